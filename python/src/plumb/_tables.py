"""One face for each kind of table. A library is imported only by whoever made such a table."""

from __future__ import annotations

import json
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Generic, TypeVar, cast

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ._errors import Error

if TYPE_CHECKING:
    import geopandas
    import pandas
    import polars

Native = TypeVar("Native")
Rows = NDArray[np.int64]


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Is isinstance for the classes of a module that may not be installed."""
    loaded = sys.modules.get(module)
    return any(isinstance(value, getattr(loaded, name, ())) for name in classes)


@contextmanager
def converting(what: str) -> Iterator[None]:
    """Turns another library's refusal of the user's data into an Error."""
    try:
        yield
    except (pa.ArrowException, ValueError, TypeError, OverflowError) as cause:
        raise Error(f"{what} cannot be read: {cause}") from cause


class Table(ABC, Generic[Native]):
    """A user's table, which is never changed."""

    def __init__(self, native: Native, names: list[str], length: int) -> None:
        self.native, self.names, self.length = native, names, length

    @abstractmethod
    def column(self, place: int) -> pa.Array | pa.ChunkedArray: ...

    @abstractmethod
    def beside(self, rows: Rows | None, added: pa.Table) -> Native:
        """Returns those rows, or all if they are None, with more columns."""

    @abstractmethod
    def like(self, other: pa.Table, crs: str | None) -> Native:
        """Returns another table as this kind. Any geometry is a last column of WKB in that system."""

    def geometry(self) -> geopandas.GeoSeries | None:
        """Returns the active geometry of a GeoDataFrame."""
        return None

    def geo_metadata(self) -> tuple[int, bytes] | None:
        """Returns the place of the geometry and the metadata of GeoParquet, if the table was read from that."""
        return None


class ArrowTable(Table["pa.Table | pa.RecordBatch"]):
    def __init__(self, native: pa.Table | pa.RecordBatch) -> None:
        super().__init__(native, native.schema.names, native.num_rows)

    def column(self, place: int) -> pa.Array | pa.ChunkedArray:
        return self.native.column(place)

    def beside(self, rows: Rows | None, added: pa.Table) -> pa.Table | pa.RecordBatch:
        own = self.native.columns if rows is None else [_take(column, rows) for column in self.native.columns]
        schema = pa.schema([*self.native.schema, *added.schema], self.native.schema.metadata)
        return self.like(pa.Table.from_arrays([*own, *added.columns], schema=schema), None)

    def like(self, other: pa.Table, crs: str | None) -> pa.Table | pa.RecordBatch:
        if isinstance(self.native, pa.Table):
            return other
        columns = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in other.columns]
        return pa.RecordBatch.from_arrays(columns, schema=other.schema)

    def geo_metadata(self) -> tuple[int, bytes] | None:
        text = (self.native.schema.metadata or {}).get(b"geo")
        if text is None:
            return None
        with converting("the table's geo metadata"):
            primary = json.loads(text).get("primary_column")
        return (self.names.index(primary), text) if primary in self.names else None


def _take(column: pa.Array | pa.ChunkedArray, rows: Rows) -> pa.Array | pa.ChunkedArray:
    """Takes rows from any column. pyarrow cannot take from views, which Polars and DuckDB make."""
    plain = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}.get(str(column.type))
    if plain is not None:
        return column.cast(plain).take(rows).cast(column.type)
    try:
        return column.take(rows)
    except pa.ArrowNotImplementedError:  # as for views within lists: put slices together, which is slower
        runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
        whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        return pa.concat_arrays([whole.slice(run[0] if len(run) else 0, len(run)) for run in runs])


class PolarsTable(Table["polars.DataFrame"]):
    def __init__(self, native: polars.DataFrame) -> None:
        super().__init__(native, native.columns, native.height)

    def column(self, place: int) -> pa.Array:
        return self.native.to_series(place).to_arrow()

    def beside(self, rows: Rows | None, added: pa.Table) -> polars.DataFrame:
        return (self.native if rows is None else self.native[rows]).hstack(self.like(added, None))

    def like(self, other: pa.Table, crs: str | None) -> polars.DataFrame:
        import polars

        return polars.DataFrame(other)


class PandasTable(Table["pandas.DataFrame"]):
    def __init__(self, native: pandas.DataFrame) -> None:
        names = ["_".join(map(str, name)).rstrip("_") if isinstance(name, tuple) else str(name) for name in native]
        super().__init__(native, names, len(native))

    def column(self, place: int) -> pa.Array | pa.ChunkedArray:
        series = self.native.iloc[:, place]
        if series.dtype.name == "geometry":
            return wkb_of(series)
        with converting(f"the column {self.names[place]!r}"):
            return array_of(series)

    def beside(self, rows: Rows | None, added: pa.Table) -> pandas.DataFrame:
        result = self.native.copy() if rows is None else self.native.take(rows)
        for name, series in _to_pandas(added).items():
            result[name] = series.array  # by position, since labels may repeat
        return result

    def like(self, other: pa.Table, crs: str | None) -> pandas.DataFrame:
        frame = _to_pandas(other)
        if not pa.types.is_binary(other.schema.types[-1]):
            return frame
        import geopandas
        import shapely

        name = other.column_names[-1]
        # GEOS refuses the rings that a map leaves open. From version 2.1, Shapely can close them.
        closes_rings = tuple(map(int, shapely.__version__.split(".")[:2])) >= (2, 1)
        shapes = shapely.from_wkb(frame[name], on_invalid="fix" if closes_rings else "warn")
        frame[name] = geopandas.GeoSeries(shapes, crs=crs)
        return geopandas.GeoDataFrame(frame, geometry=name)

    def geometry(self) -> geopandas.GeoSeries | None:
        if not is_instance(self.native, "geopandas", "GeoDataFrame"):
            return None
        return getattr(self.native, "geometry", None)


def _to_pandas(table: pa.Table) -> pandas.DataFrame:
    """Gives each column a type that can be blank, so that it does not depend on which rows match."""
    import pandas

    nullable = {pa.int64(): pandas.Int64Dtype(), pa.bool_(): pandas.BooleanDtype()}
    return table.to_pandas(types_mapper=nullable.get, use_threads=False)


def wkb_of(geometry: pandas.Series) -> pa.Array:
    import shapely

    return pa.array(shapely.to_wkb(np.asarray(geometry.array)), pa.binary())


def array_of(values: object) -> pa.Array | pa.ChunkedArray:
    """Converts a sequence. One that mixes types, as a spreadsheet's column may, becomes text for the engine to read."""
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    if is_instance(values, "polars", "Series"):
        return cast("polars.Series", values).to_arrow()
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        cells = cast("list[object]", values)
        return pa.array([str(cell) if _is_present(cell) else None for cell in cells], pa.string())


def _is_present(cell: object) -> bool:
    return bool(pa.scalar(cell, from_pandas=True).is_valid)


def table_of(native: Native) -> Table[Native]:
    if isinstance(native, pa.Table | pa.RecordBatch):
        return ArrowTable(native)
    if is_instance(native, "pandas", "DataFrame"):
        return PandasTable(native)
    if is_instance(native, "polars", "DataFrame"):
        return cast("Table[Native]", PolarsTable(cast("polars.DataFrame", native)))
    kind = type(native)
    raise Error(
        "the table must be a DataFrame of pandas, GeoPandas or Polars, or a Table or RecordBatch of pyarrow; "
        f"this is a {kind.__module__}.{kind.__qualname__}"
    )
