"""The life of the process that an index keeps."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import plumb
from conftest import square, write_map

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and signals")


def workers(parent=None):
    children = psutil.Process(parent).children()
    return [child for child in children if child.name().startswith(os.path.basename(os.environ["PLUMB_BINARY"]))]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_one_process_serves_every_call_until_close(zones_map, scratch):
    index = plumb.open(zones_map)
    (worker,) = workers()
    for _ in range(3):
        index.locate(1, 1)
    assert workers() == [worker]
    index.close()
    index.close()
    assert workers() == []
    with pytest.raises(plumb.Error, match="closed"):
        index.locate(1, 1)


def test_no_process_outlives_its_use(zones_path, tmp_path):
    plumb.open(zones_path).locate(1, 1)
    plumb.build(tmp_path / "empty.plumb")
    with pytest.raises(plumb.Error):
        plumb.open(tmp_path / "missing")
    assert workers() == []


def test_a_process_that_was_killed_is_replaced(zones):
    (worker,) = workers()
    worker.kill()
    wait_until(lambda: has_ended(worker) and worker.num_threads() <= 1)
    assert zones.locate(25, 5)[1].tolist() == [3]


def test_a_missing_command(zones_path, monkeypatch):
    monkeypatch.setenv("PLUMB_BINARY", str(zones_path.with_name("nothing")))
    with pytest.raises(plumb.Error, match="cannot be started"):
        plumb.open(zones_path)


def check_calls(index, seed):
    random = np.random.default_rng(seed)
    for size in (1, 300, 50_000) * 3:
        x = random.choice([1.0, 25.0], size)
        rows, ids = index.locate(x, np.ones(size))
        assert np.array_equal(rows, np.arange(size)) and np.array_equal(ids, np.where(x == 1, 1, 3))


def test_threads_share_an_index(zones):
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(check_calls, [zones] * 6, range(6)))


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_while_another_thread_is_in_a_call(zones):
    (worker,) = workers()
    worker.suspend()
    with ThreadPoolExecutor(1) as pool:
        busy = pool.submit(zones.locate, np.ones(200_000), np.ones(200_000))
        wait_until(lambda: any(thread.name == "plumb sender" for thread in threading.enumerate()))
        child = multiprocessing.get_context("fork").Process(target=lambda: (check_calls(zones, 1), zones.close()))
        child.start()
        child.join(60)
        worker.resume()
        assert child.exitcode == 0
        assert len(busy.result()[0]) == 200_000
    assert workers() == [worker]


@posix_only
def test_ctrl_c_stops_a_call_and_the_index_goes_on(zones_path, scratch):
    class Interrupting(bytearray):
        """Presses Ctrl-C when the first batch of answers has come."""

        def __init__(self, length):
            if length > 10_000:
                signal.raise_signal(signal.SIGINT)
            super().__init__(length)

    with plumb.open(zones_path, memory="8MiB") as index:
        with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr("plumb._worker.bytearray", Interrupting, raising=False)
            index.locate(np.ones(2_000_000), np.ones(2_000_000))
        assert workers() == []
        assert [thread for thread in threading.enumerate() if thread.name == "plumb sender"] == []
        check_calls(index, 1)


def start_python(code, *arguments):
    call = [sys.executable, "-c", "import plumb, sys\n" + code, *arguments]
    return subprocess.Popen(call, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)


@posix_only
def test_ctrl_c_between_calls_leaves_the_process_alone(zones_path):
    code = """
import signal
signal.signal(signal.SIGINT, lambda *_: None)
index = plumb.open(sys.argv[1])
for _ in range(2):
    print(index.locate(25, 5)[1], flush=True)
    input()
"""
    with start_python(code, zones_path) as python:
        python.stdout.readline()
        before = workers(python.pid)
        os.killpg(python.pid, signal.SIGINT)
        os.write(python.stdin.fileno(), b"\n")
        assert python.stdout.readline() == b"[3]\n"
        assert workers(python.pid) == before
        python.communicate(b"\n")
    assert python.returncode == 0 and has_ended(before[0])


@posix_only
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_build_that_is_cut_short_leaves_nothing(tmp_path, scratch, ending):
    folder, endless = tmp_path / "out", tmp_path / "endless.geojsonl"
    folder.mkdir()
    os.mkfifo(endless)
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); plumb.build(*sys.argv[1:])"
    with start_python(code, folder / "z.plumb", endless) as python, open(endless, "w") as pipe:
        pipe.write('{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}\n' * 20_000)
        pipe.flush()
        (worker,) = workers(python.pid)
        python.send_signal(signal.Signals[ending])
        python.wait(60)
        wait_until(lambda: has_ended(worker))
    assert list(folder.iterdir()) == []


def test_an_open_index_keeps_its_state_beside_a_writer(command, zones_map, tmp_path):
    path, more = tmp_path / "z.plumb", write_map(tmp_path / "more.json", square("new", 20, 0, 10, rate="high"))
    plumb.build(path, zones_map)
    with plumb.open(path) as before:
        assert before.locate(25, 5)[1].tolist() == [3]
        subprocess.run([command, "put", path, more], check=True)
        with plumb.open(path) as after:
            assert after.locate(25, 5)[1].tolist() == ["3", "new"]
        assert before.locate(25, 5)[1].tolist() == [3]
