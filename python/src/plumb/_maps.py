"""The call that opens or builds an index."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from ._errors import Error
from ._options import Path, Setting, settings_of
from ._tables import converting, is_instance
from ._worker import Reply, Worker

if TYPE_CHECKING:
    import geopandas

Map: TypeAlias = "Path | geopandas.GeoDataFrame | geopandas.GeoSeries"


@dataclass(frozen=True)
class Start:
    """All that a new process needs, in any folder. It is what an index pickles as."""

    command: str
    arguments: tuple[str | bytes, ...]  # paths and URLs, and GeoDataFrames as GeoParquet
    settings: tuple[Setting, ...]

    @classmethod
    def of(cls, command: str, arguments: Sequence[Map], keywords: Mapping[str, object]) -> Start:
        return cls(command, tuple(map(_argument_of, arguments)), tuple(settings_of(keywords)))

    def send(self, worker: Worker) -> Reply:
        arguments = [{"path": given} if isinstance(given, str) else {"size": len(given)} for given in self.arguments]
        request = {"do": self.command, "arguments": arguments, "settings": self.settings}
        return worker.call(request, [given for given in self.arguments if isinstance(given, bytes)])


def _argument_of(source: Map) -> str | bytes:
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        return path if "://" in path else os.path.abspath(os.path.expanduser(path))
    if is_instance(source, "geopandas", "GeoSeries"):
        return _geoparquet_of(source.to_frame("geometry"))
    if is_instance(source, "geopandas", "GeoDataFrame"):
        return _geoparquet_of(source)
    raise Error(f"a map must be a path, a URL, a GeoDataFrame or a GeoSeries; this is a {type(source).__name__}")


def _geoparquet_of(frame: geopandas.GeoDataFrame) -> bytes:
    if not hasattr(frame, "geometry"):
        raise Error("the GeoDataFrame has no active geometry; set_geometry chooses one")
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named:  # the levels of its index that have names are fields too
        frame = frame.reset_index(named)
    file = io.BytesIO()
    with converting("the GeoDataFrame"):
        frame.rename(columns=str).to_parquet(file, index=False, compression=None)
    return file.getvalue()
