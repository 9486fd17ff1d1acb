"""The tests run the package in src/, on the command that PLUMB_BINARY names or else on one that Go builds."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import plumb

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session", autouse=True)
def command(tmp_path_factory):
    if "PLUMB_BINARY" not in os.environ:
        os.environ["PLUMB_BINARY"] = str(tmp_path_factory.mktemp("bin") / "plumb.exe")
        subprocess.run(["go", "build", "-o", os.environ["PLUMB_BINARY"], "./cmd/plumb"], cwd=ROOT, check=True)
    os.environ["PYTHONPATH"] = str(ROOT / "python/src")  # for the processes that tests start
    return os.environ["PLUMB_BINARY"]


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A shell starts a background job with SIGINT ignored, and Python then leaves it so."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder for the scratch files of new processes, which must be empty in the end."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    assert list(folder.iterdir()) == []


def as_flags(keywords):
    for name, given in keywords.items():
        for value in given if isinstance(given, list) else [given]:
            yield f"--{name.replace('_', '-')}={str(value).lower() if value is True else value}"


def by_command(command, verb, index, table, keywords, folder):
    """Returns what the command makes of a table as Parquet."""
    pq.write_table(table, folder / "in.parquet")
    call = [command, verb, index, folder / "in.parquet", "-o", folder / "out.parquet", *as_flags(keywords)]
    subprocess.run(call, check=True)
    return pq.read_table(folder / "out.parquet")


def examples_of(page):
    return re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)


def square(id, west, south, side, **properties):
    ring = [[west, south], [west + side, south], [west + side, south + side], [west, south + side], [west, south]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "id": id, "properties": properties, "geometry": geometry}


def write_map(path, *features):
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.fixture(scope="session")
def zones_map(tmp_path_factory):
    """Zone 2 lies within zone 1, and zone 3 apart."""
    return write_map(
        tmp_path_factory.mktemp("maps") / "zones.geojson",
        square(1, 0, 0, 10, name="big", rate=1.5, seats=2**60, open=True, tags=["a", 1]),
        square(2, 2, 2, 2, name='smäll "one"', rate=2, seats=4, open=False),
        square(3, 20, 0, 10, name="", rate=None),
    )


@pytest.fixture(scope="session")
def zones_path(command, zones_map):
    path = zones_map.with_suffix(".plumb")
    plumb.build(path, zones_map)
    return path


@pytest.fixture
def zones(zones_path):
    with plumb.open(zones_path) as index:
        yield index
