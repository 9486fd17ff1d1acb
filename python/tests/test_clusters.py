"""Joins on Dask and Spark, on this machine and on loopback alone."""

import contextlib
import signal
import sys

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal

from conftest import examples_of


@pytest.fixture
def trips():
    x, y = np.random.default_rng(3).uniform([0, 0], [30, 10], (3000, 2)).T
    return pd.DataFrame({"trip": range(len(x)), "lon": x, "lat": y})


def listening_addresses():
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = []
    for process in processes:
        with contextlib.suppress(psutil.Error):  # it has just ended
            sockets += process.net_connections()
    return {socket.laddr.ip.removeprefix("::ffff:") for socket in sockets if socket.status == psutil.CONN_LISTEN}


def run_example(of, **names):
    """Returns the result of the manual's example that has some word."""
    (example,) = (example for example in examples_of("docs/python.md") if of in example)
    exec(example, names)
    return names["tagged"]


def test_dask(zones, trips):
    from distributed import Client, LocalCluster

    # With no dashboard the scheduler still has an HTTP port, which must be told to stay on loopback too.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
    )
    with cluster, Client(cluster):
        got = run_example("map_partitions", index=zones, trips=trips)
        assert listening_addresses() == {"127.0.0.1"}
    assert_frame_equal(got, zones.join(trips))


@pytest.fixture
def ctrl_c_restored():
    """Spark takes Ctrl-C over, and does not give it back when it stops."""
    handler = signal.getsignal(signal.SIGINT)
    yield
    signal.signal(signal.SIGINT, handler)


def test_spark(zones, trips, monkeypatch, tmp_path, ctrl_c_restored):
    sql = pytest.importorskip("pyspark.sql")
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    monkeypatch.chdir(tmp_path)
    settings = {"spark.ui.enabled": "false", "spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    with sql.SparkSession.builder.master("local[2]").config(map=settings).getOrCreate() as spark:
        got = run_example("mapInArrow", index=zones, trips=trips, spark=spark).toArrow()
        assert listening_addresses() == {"127.0.0.1"}
    want = zones.join(pa.table(trips))
    order = [("trip", "ascending"), ("id", "ascending")]
    assert got.sort_by(order).to_pydict() == want.sort_by(order).to_pydict()
