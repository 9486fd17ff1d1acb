"""The process that does the work, and the frames that pass to and from it.

The Go package internal/worker describes the protocol.
"""

import contextlib
import json
import os
import struct
import subprocess
import sys
import threading
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import TypeAlias, TypedDict, cast

from ._errors import Error

_FRAME = struct.Struct("<II")  # its kind, and the length of what follows
_MESSAGE, _DATA = 1, 2
_MAX_DATA = 1 << 19
_LEAST_PIPE = 4096  # bytes that a pipe holds on any system
_SECONDS_TO_STOP = 5

Body: TypeAlias = Sequence[bytes | memoryview]
"""The bytes that follow a request, in pieces whose items are single bytes."""


class Column(TypedDict):
    name: str
    type: str


class Message(TypedDict, total=False):
    """What ends a reply. Which members it has depends on the request."""

    error: str
    warnings: list[str]
    features: int
    fields: list[str]
    crs: str
    coordinates: list[int]
    plain: bool
    settings: list[tuple[str, str]]
    others: list[int]
    columns: list[Column]
    standalone: bool


@dataclass(frozen=True)
class Reply:
    batches: list[bytearray]
    message: Message


def command_path() -> str:
    """Returns the command that the wheel carries, or the one that PLUMB_BINARY names."""
    carried = Path(__file__).with_name("bin") / ("plumb.exe" if sys.platform == "win32" else "plumb")
    return os.environ.get("PLUMB_BINARY") or str(carried)


class Worker:
    """One process, which serves one call at a time.

    It ends when it is stopped or collected, or when its input closes, as it does if Python is killed.
    """

    def __init__(self) -> None:
        with _starting:
            self._pipes = _Pipes(_start_process())
            self._finalizer = weakref.finalize(self, self._pipes.close)
            _workers.add(self)

    @property
    def running(self) -> bool:
        return self._finalizer.alive and self._pipes.process.poll() is None

    def stop(self) -> None:
        self._finalizer()

    def disown(self) -> None:
        """Lets go of a process that is the parent's, in the child of a fork."""
        if self._finalizer.detach():
            self._pipes.disown()

    def call(self, request: Mapping[str, object], body: Body = ()) -> Reply:
        """Returns the reply, even if it reports an error. Any exception, Ctrl-C too, stops the process."""
        try:
            self._pipes.send(_frames_of(request, body))
            return self._pipes.receive()
        except (EOFError, OSError) as cause:
            self.stop()
            raise Error(f"plumb's process ended early, with status {self._pipes.process.returncode}") from cause
        except BaseException:
            self.stop()
            raise


def _start_process() -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(
            [command_path(), "worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,  # out of the reach of a Ctrl-C that is meant for other code
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as cause:
        raise Error(f"the plumb command cannot be started: {cause}") from cause


def _frames_of(request: Mapping[str, object], body: Body) -> Body:
    text = json.dumps(request).encode()
    frames: list[bytes | memoryview] = [_FRAME.pack(_MESSAGE, len(text)) + text]
    for piece in body:
        for start in range(0, len(piece), _MAX_DATA):
            data = memoryview(piece)[start : start + _MAX_DATA]
            frames += [_FRAME.pack(_DATA, len(data)), data]
    return [*frames, _FRAME.pack(_DATA, 0)]


class _Pipes:
    """The two ends of a process. They have no buffers, so a fork copies no unsent bytes and no held lock."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self.process = process
        self._requests, self._replies = cast(FileIO, process.stdin), cast(FileIO, process.stdout)
        self._sender: threading.Thread | None = None
        if sys.platform == "linux":
            import fcntl

            with contextlib.suppress(OSError):  # wide pipes are only faster, and a user may have just so many
                for pipe in (self._requests, self._replies):
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _MAX_DATA)

    def send(self, frames: Body) -> None:
        """Sends a long request from a thread, since the answers start to come before it is all taken."""
        if sum(map(len, frames)) <= _LEAST_PIPE:
            self._write([b"".join(frames)])
            return
        sender = threading.Thread(target=self._write, args=(frames,), name="plumb sender", daemon=True)
        sender.start()
        self._sender = sender

    def _write(self, frames: Body) -> None:
        # If the process has ended or the pipe is closed, the side that receives will say so.
        with contextlib.suppress(OSError, ValueError):
            for frame in frames:
                rest = memoryview(frame)
                while rest:
                    rest = rest[self._requests.write(rest) :]

    def receive(self) -> Reply:
        batches = []
        kind, length = _FRAME.unpack(self._read(_FRAME.size))
        while kind == _DATA:
            batches.append(self._read(length))
            kind, length = _FRAME.unpack(self._read(_FRAME.size))
        if kind != _MESSAGE:
            raise Error(f"{command_path()} is not the plumb command of this package")
        reply = Reply(batches, json.loads(self._read(length)))
        self._await_sender()
        return reply

    def _read(self, length: int) -> bytearray:
        data = bytearray(length)
        rest = memoryview(data)
        while rest:
            count = self._replies.readinto(rest)
            if not count:
                raise EOFError
            rest = rest[count:]
        return data

    def _await_sender(self) -> None:
        if self._sender is not None:
            self._sender.join(_SECONDS_TO_STOP)
            self._sender = None

    def close(self) -> None:
        """Lets the process remove its scratch files and end, and kills it if it will not."""
        self._replies.close()
        if sys.platform != "win32":  # there this kills, and closing the pipes must do
            self.process.terminate()
        self._await_sender()
        self._requests.close()
        try:
            self.process.wait(_SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def disown(self) -> None:
        self._requests.close()
        self._replies.close()
        self.process.returncode = 0  # so that Popen neither waits for it nor warns of it


_workers: "weakref.WeakSet[Worker]" = weakref.WeakSet()
# A fork waits for this, so that its child holds no pipe that is not yet among those of _workers.
_starting = threading.Lock()


def _disown_all() -> None:
    _starting.release()
    for worker in list(_workers):
        worker.disown()


if sys.platform != "win32":
    os.register_at_fork(before=_starting.acquire, after_in_parent=_starting.release, after_in_child=_disown_all)
