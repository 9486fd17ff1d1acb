"""Columns on their way to the engine and back."""

from __future__ import annotations

import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from ._errors import Error
from ._tables import array_of, converting, wkb_of
from ._worker import Body, Reply

if TYPE_CHECKING:
    import geopandas

_NUMBER = struct.Struct("<Q")


@dataclass(frozen=True)
class Points:
    """The body of a query: pairs of float64 or, where the engine must read cells, a Parquet file."""

    encoding: str
    body: Body


def pairs_of(x: NDArray[np.generic], y: NDArray[np.generic]) -> Points:
    pairs = np.empty((len(x), 2), "<f8")
    pairs[:, 0], pairs[:, 1] = x, y
    return Points("pairs", [pairs.reshape(-1).view(np.uint8).data])


def points_of(columns: pa.Table, plain: bool) -> Points:
    """Encodes the columns that a query reads. plain says that they are just x and y."""
    if plain and all(pa.types.is_floating(kind) or pa.types.is_integer(kind) for kind in columns.schema.types):
        x, y = (column.to_numpy() for column in columns.columns)  # a null becomes NaN
        return pairs_of(x, y)
    import pyarrow.parquet

    sink = pa.BufferOutputStream()
    with converting("the table"):
        pyarrow.parquet.write_table(columns, sink, compression="none", use_dictionary=False, write_statistics=False)
    return Points("parquet", [memoryview(sink.getvalue()).cast("B")])


def points_of_arrays(x: ArrayLike, y: ArrayLike) -> Points:
    xs, ys = _sequence_of(x, "x"), _sequence_of(y, "y")
    if len(xs) != len(ys):
        raise Error(f"x has {len(xs)} values and y has {len(ys)}")
    if isinstance(xs, np.ndarray) and isinstance(ys, np.ndarray):
        return pairs_of(xs, ys)
    return points_of(pa.table({"x": xs, "y": ys}), plain=True)


def _sequence_of(values: ArrayLike, name: str) -> NDArray[np.generic] | pa.Array | pa.ChunkedArray:
    """Returns a NumPy array if that holds the values as numbers, and otherwise an Arrow array."""
    with converting(name):
        array = np.atleast_1d(np.asanyarray(values))
        if array.ndim > 1:
            raise Error(f"{name} must be a number or have one dimension, and its shape is {array.shape}")
        if array.dtype.kind in "fiu" and not isinstance(array, np.ma.MaskedArray):
            return array
        return array_of(array)


def geometry_columns(geometry: geopandas.GeoSeries, map_crs: str | None, taken: list[str]) -> pa.Table:
    """Returns a GeoSeries in the map's system: as x and y if no geometry has two vertices, and otherwise as WKB.

    The columns have none of the taken names. GeoPandas brings PROJ with it, so this needs none of PROJ's programs.
    """
    import shapely

    if map_crs and geometry.crs and not geometry.crs.equals(map_crs, ignore_axis_order=True):
        try:
            geometry = geometry.to_crs(map_crs)
        except RuntimeError as cause:
            raise Error(f"the points cannot be put into the map's coordinate system: {cause}") from cause
    coordinates, owners = shapely.get_coordinates(np.asarray(geometry.array), return_index=True)
    if (owners[1:] == owners[:-1]).any():
        name = _unused("geometry", taken)
        column: dict[str, object] = {"encoding": "WKB", "geometry_types": [], "crs": None}
        geo = {"version": "1.1.0", "primary_column": name, "columns": {name: column}}
        return pa.table({name: wkb_of(geometry)}, metadata={"geo": json.dumps(geo)})
    if len(owners) < len(geometry):  # some are missing or empty
        present, coordinates = coordinates, np.full((len(geometry), 2), np.nan)
        coordinates[owners] = present
    return pa.table({_unused("x", taken): coordinates[:, 0], _unused("y", taken): coordinates[:, 1]})


def _unused(name: str, taken: list[str]) -> str:
    while name in taken:
        name += "_"
    return name


def answers_of(reply: Reply) -> pa.Table:
    """Lays Arrow arrays over the batches of a reply, with no copy."""
    columns = reply.message["columns"]
    types = [pa.type_for_alias(column["type"]) for column in columns]
    chunks: list[list[pa.Array]] = [[] for _ in columns]
    for batch in reply.batches:
        (length,) = _NUMBER.unpack_from(batch)
        buffers = _buffers_of(batch)
        for kind, arrays in zip(types, chunks, strict=True):
            arrays.append(pa.Array.from_buffers(kind, length, [next(buffers) for _ in range(kind.num_buffers)]))
    whole = [pa.chunked_array(arrays, kind) for kind, arrays in zip(types, chunks, strict=True)]
    return pa.Table.from_arrays(whole, [column["name"] for column in columns])


def _buffers_of(batch: bytearray) -> Iterator[pa.Buffer]:
    whole, at = pa.py_buffer(batch), _NUMBER.size
    while at < len(batch):
        (size,) = _NUMBER.unpack_from(batch, at)
        at += _NUMBER.size
        yield whole.slice(at, size)
        at += size + -size % 8
