"""An open index, and the ways to get one."""

from __future__ import annotations

import os
import sys
import threading
import weakref
from collections.abc import Mapping
from typing import Self, Unpack

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from ._columns import Points, answers_of, geometry_columns, points_of, points_of_arrays
from ._errors import Error, warn
from ._maps import Map, Start
from ._options import BuildOptions, JoinOptions, LocateOptions, OpenOptions, Path, Setting, TrackOptions, settings_of
from ._tables import Native, Table, table_of
from ._worker import Body, Message, Reply, Worker


def build(path: Path, /, *maps: Map, **options: Unpack[BuildOptions]) -> None:
    """Writes a new index of map files and GeoDataFrames. It appears whole or not at all."""
    start = Start.of("build", [path, *maps], options)
    worker = Worker()
    try:
        _heed(start.send(worker).message)
    finally:
        worker.stop()


def open(source: Map, /, **options: Unpack[OpenOptions]) -> Index:
    """Opens an index, given its path or URL, or indexes a map file or a GeoDataFrame on the fly."""
    index = Index(Start.of("open", [source], options))
    try:
        _heed(index._facts())
    except BaseException:
        index.close()
        raise
    return index


class Index:
    """An open index, from `plumb.open`. It keeps a process until it is closed or collected.

    Threads may share it, and their calls take turns. After a fork, unpickling or Ctrl-C,
    the next call starts a new process, which opens the source again.
    """

    __module__ = "plumb"

    def __init__(self, start: Start) -> None:
        self._start = start
        self._lock = threading.RLock()  # guards the rest, and each call to the worker
        self._worker: Worker | None = None
        self._opened: Message = {}
        self._closed = False
        _indexes.add(self)

    def locate(
        self, x: ArrayLike, y: ArrayLike, **options: Unpack[LocateOptions]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64] | NDArray[np.object_]]:
        """Returns the row and the feature's id of each match, rows ascending.

        x and y are numbers, or arrays of one length. The ids are int64 if all those of the
        index are integers, and otherwise str.
        """
        settings = settings_of({**options, "pairs": True})
        answers = answers_of(self._ask("locate", settings, points_of_arrays(x, y), name="x and y"))
        rows, ids = (np.require(column.to_numpy(), requirements="W") for column in answers.columns[:2])
        return rows, ids

    def join(self, table: Native, /, **options: Unpack[JoinOptions]) -> Native:
        """Returns each row of a table with the id and properties of each feature that contains it, or blanks.

        The result is a table of the same kind, with the same types and pandas index. With count,
        sum, mean, min or max, it has a row for each feature instead.
        """
        return self._answer("locate", table_of(table), options)

    def track(self, table: Native, /, by: str, **options: Unpack[TrackOptions]) -> Native:
        """Follows the movers that the column `by` names, through the rows in order.

        Returns a row once for each feature that its mover has left or entered. No mover is kept between calls.
        """
        if by is None:
            raise Error("by= must name the column that tells the movers apart")
        return self._answer("track", table_of(table), {"by": by, **options})

    @property
    def crs(self) -> str | None:
        """The map's coordinate system as PROJ reads it, or None if it is unknown."""
        return self._facts().get("crs")

    @property
    def fields(self) -> list[str]:
        """The names of the features' properties."""
        return list(self._facts().get("fields", []))

    @property
    def features(self) -> int:
        """The number of features."""
        return self._facts().get("features", 0)

    def close(self) -> None:
        """Ends the process, once any call on another thread has returned."""
        with self._lock:
            self._closed = True
            if self._worker is not None:
                self._worker.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type[Index], tuple[Start]]:
        return Index, (self._start,)

    def __repr__(self) -> str:
        source = self._start.arguments[0]
        name = repr(source.partition("?")[0]) if isinstance(source, str) else "a GeoDataFrame"
        return f"<{'closed ' if self._closed else ''}plumb.Index of {name}>"

    def _answer(self, do: str, table: Table[Native], options: Mapping[str, object]) -> Native:
        points, settings = self._points_in(table, settings_of(options))
        drawable = table.geometry() is not None
        reply = self._ask(do, settings, points, name="the table", names=table.names, geometry=drawable)
        answers = answers_of(reply)
        if reply.message.get("standalone"):
            return table.like(answers, self.crs)
        rows = answers.column(0).to_numpy()
        each_once = len(rows) == table.length and bool((rows[1:] > rows[:-1]).all())
        return table.beside(None if each_once else rows, answers.remove_column(0))

    def _points_in(self, table: Table[Native], settings: list[Setting]) -> tuple[Points, list[Setting]]:
        """Encodes just the columns that a query reads. The engine says which, and how to name them in the settings."""
        given = {name for name, _ in settings}
        geometry, declared = (None, None) if given & {"x", "y"} else (table.geometry(), table.geo_metadata())
        located = geometry is not None or declared is not None
        found = self._call({"do": "columns", "names": table.names, "settings": settings, "located": located}).message
        settings, others = found.get("settings", []), found.get("others", [])

        if geometry is not None:
            columns = geometry_columns(geometry, None if "points-crs" in given else self.crs, taken=table.names)
            plain = columns.num_columns == 2
            if plain:
                settings = [*settings, *zip("xy", columns.column_names, strict=True)]
        elif declared is not None:
            place, metadata = declared
            columns, plain = pa.table({table.names[place]: table.column(place)}, metadata={b"geo": metadata}), False
        else:
            columns = pa.table({table.names[place]: table.column(place) for place in found["coordinates"]})
            plain = found.get("plain", False)
        for place in others:
            if table.names[place] not in columns.column_names:
                columns = columns.append_column(table.names[place], table.column(place))
        return points_of(columns, plain and not others), settings

    def _ask(self, do: str, settings: list[Setting], points: Points, **more: object) -> Reply:
        return self._call({"do": do, "settings": settings, "encoding": points.encoding, **more}, points.body)

    def _call(self, request: Mapping[str, object], body: Body = ()) -> Reply:
        with self._lock:
            reply = self._running().call(request, body)
        _heed(reply.message)
        return reply

    def _facts(self) -> Message:
        with self._lock:
            self._running()
            return self._opened

    def _running(self) -> Worker:
        """Returns the process, and starts one if there is none. The lock must be held."""
        if self._closed:
            raise Error("the index is closed")
        if self._worker is not None and self._worker.running:
            return self._worker
        worker = Worker()
        self._opened = self._start.send(worker).message
        if "error" in self._opened:
            worker.stop()
            _heed(self._opened)
        self._worker = worker
        return worker


def _heed(message: Message) -> None:
    for warning in message.get("warnings", []):
        warn(warning)
    if "error" in message:
        raise Error(message["error"])


_indexes: weakref.WeakSet[Index] = weakref.WeakSet()


def _renew_locks() -> None:
    """Frees, in the child of a fork, the locks of threads that are not there."""
    for index in list(_indexes):
        index._lock = threading.RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_renew_locks)
