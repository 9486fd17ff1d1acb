"""Has pyarrow judge plumb's copies of Parquet files.

every_type.py write FOLDER      writes a file for each way of storing a table of every type
every_type.py compare FOLDER    compares each with NAME.copy, which has four columns more
"""

import datetime
import decimal
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

ADDED = {"text": "a", "yes": True, "count": -7, "real": 0.5}


def categories(places: list[int | None], ordered: bool) -> pa.Array:
    return pa.DictionaryArray.from_arrays(
        pa.array(places, pa.int8()), ["low", "unused", "mid", "high"], ordered=ordered
    )


def every_type() -> pa.Table:
    arrays = [pa.nulls(3), pa.array([True, None, False]), categories([3, None, 0], True), categories([None] * 3, False)]

    def add(first: object, last: object, *types: pa.DataType) -> None:
        arrays.extend(pa.array([first, None, last], t) for t in types)

    for bits in 8, 16, 32, 64:
        add(-(2 ** (bits - 1)), 5, pa.type_for_alias(f"int{bits}"))
        add(2**bits - 1, 5, pa.type_for_alias(f"uint{bits}"))
    add(0.0, -2.5, pa.float32(), pa.float64())
    arrays.append(pa.array([1.5, None, -2], pa.float32()).cast(pa.float16()))
    for unit in "s", "ms", "us", "ns":
        add(
            90,
            -1,
            pa.duration(unit),
            *(pa.timestamp(unit, zone) for zone in (None, "UTC", "Europe/Amsterdam", "+05:30")),
        )
    add(1, 86399, pa.time32("s"), pa.time32("ms"), pa.time64("us"), pa.time64("ns"))
    add(datetime.date(1900, 1, 1), datetime.date(2030, 1, 1), pa.date32(), pa.date64())
    add(
        decimal.Decimal("-1.25"),
        decimal.Decimal(3),
        pa.decimal32(5, 2),
        pa.decimal64(12, 2),
        pa.decimal128(30, 4),
        pa.decimal256(60, 10),
    )
    add("é", "", pa.string(), pa.large_string(), pa.string_view())
    add('{"a": 1}', "[]", pa.json_())
    add(b"\xff" * 16, b"\0" * 16, pa.binary(), pa.large_binary(), pa.binary_view(), pa.binary(16), pa.uuid())
    add([1, None], [], pa.list_(pa.duration("s")), pa.large_list(pa.int8()), pa.list_(pa.timestamp("ms", "Asia/Tokyo")))
    add([None], [], pa.list_(pa.null()))
    add([[1], [], None], [[2, 3]], pa.list_(pa.list_(pa.uint16())))
    add(
        [("k", 1), ("l", None)],
        [],
        pa.map_(pa.string(), pa.duration("ms")),
        pa.map_(pa.string(), pa.int8(), keys_sorted=True),
    )
    add(
        {"z": 1, "a": [{"b": "c"}]},
        {"z": None},
        pa.struct({"z": pa.duration("us"), "a": pa.list_(pa.struct({"b": pa.large_string()}))}),
    )
    pairs = pa.array([[1, 2], [3, 4], [5, 6]], pa.list_(pa.float32(), 2))
    arrays += [pairs, pa.ExtensionArray.from_storage(pa.fixed_shape_tensor(pa.float32(), [2]), pairs)]
    arrays.append(pa.ListArray.from_arrays([0, 2, 2, 3], categories([2, 0, 3], True)))
    arrays.append(pa.array([7, None, 7]).dictionary_encode())
    table = pa.table({f"c{i}": array for i, array in enumerate(arrays)})
    return table.append_column(
        pa.field("never null", pa.int16(), False, {"unit": "m", "PARQUET:field_id": "9"}),
        pa.array([1, 2, 3], pa.int16()),
    )


def write(folder: Path) -> None:
    table = every_type()
    pq.write_table(table, folder / "usual.parquet")
    pq.write_table(table.slice(0, 0), folder / "empty.parquet")
    pq.write_table(
        table, folder / "bare.parquet", store_schema=False, store_decimal_as_integer=True, compression="zstd"
    )
    pq.write_table(
        table, folder / "older.parquet", use_compliant_nested_type=False, use_deprecated_int96_timestamps=True
    )
    pq.write_table(
        pa.concat_tables([table] * 700), folder / "long.parquet", data_page_version="2.0", data_page_size=200
    )


def compare(original: Path, copy: Path) -> None:
    given, written = pq.read_table(original), pq.read_table(copy, page_checksum_verification=True)
    for field in given.schema:
        assert field.equals(written.field(field.name), check_metadata=True), (
            f"{copy.name}: {field} became {written.field(field.name)}"
        )
        assert given[field.name].equals(written[field.name]), f"{copy.name}: the values of {field} differ"
    assert written.select(list(ADDED)).to_pylist() == [ADDED] * len(given), f"{copy.name}: the added columns differ"
    if len(given) == 0:
        return
    before, after = (pq.read_metadata(path).row_group(0) for path in (original, copy))
    bounded = 0
    for i in range(before.num_columns):
        was, now = before.column(i).statistics, after.column(i).statistics
        assert before.column(i).physical_type == after.column(i).physical_type
        if now and now.has_min_max and was and was.has_min_max:
            bounded += 1
            assert repr((was.min_raw, was.max_raw)) == repr((now.min_raw, now.max_raw)), (
                f"{copy.name}: {was} became {now}"
            )
    assert bounded > 30, f"{copy.name}: only {bounded} columns have bounds"


if __name__ == "__main__":
    if sys.argv[1] == "write":
        write(Path(sys.argv[2]))
    else:
        for path in Path(sys.argv[2]).glob("*.parquet"):
            compare(path, path.with_suffix(".copy"))
