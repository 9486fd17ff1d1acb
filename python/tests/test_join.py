import io

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from pandas.testing import assert_frame_equal

import plumb
from conftest import by_command

TRIPS = {"lon": [3.0, 15.0, 25.0], "lat": [3.0, 5.0, 5.0], "fare": [1, 2, 4]}


@pytest.fixture(scope="module")
def many():
    random = np.random.default_rng(2)
    x, y = random.uniform([-2, -1], [32, 11], (40_000, 2)).T
    return pa.table({"Name": random.integers(0, 50, len(x)), "lon": x, "lat": y, "fare": random.normal(9, 3, len(x))})


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"one": True},
        {"nearest": "100km", "fields": ["rate", "name"]},
        {"unmatched": "drop"},
        {"unmatched": "only"},
        {"pairs": True},
        {"count": True},
        {"where": ["rate>=1.5", "open=true"], "prefix": "zone_"},
        {"within": "300km", "fields": "name"},
        {"within": 2, "pairs": True},
        {"sum": ["fare", "Name"], "mean": "fare", "min": "fare", "max": "lon", "one": True},
        {"x": "LAT", "y": "2"},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:.*look swapped")
def test_join_gives_what_the_command_gives(command, zones, zones_path, many, keywords, tmp_path):
    want = by_command(command, "locate", zones_path, many, keywords, tmp_path)
    want = want.select([name for name in want.column_names if name != "geometry"])
    got = zones.join(many, **keywords)
    got.validate(full=True)
    assert (got.column_names, got.schema.types) == (want.column_names, want.schema.types)
    assert got.to_pydict() == want.to_pydict()


def test_values_and_types_of_fields(zones):
    got = zones.join(pa.table(TRIPS)).drop_columns(["lon", "lat"])
    assert got.to_pydict() == {
        "fare": [1, 1, 2, 4],
        "id": [1, 2, None, 3],
        "name": ["big", 'smäll "one"', None, ""],
        "rate": [1.5, 2.0, None, None],
        "seats": [2**60, 4, None, None],
        "open": [True, False, None, None],
        "tags": ['["a",1]', None, None, None],
    }


def test_pandas_keeps_its_types_and_index(zones):
    trips = pd.DataFrame(TRIPS, index=pd.MultiIndex.from_tuples([("b", 1), ("b", 1), ("a", 2)], names=["k", "n"]))
    trips["kind"] = pd.Categorical(["x", "y", "x"])
    trips["when"] = pd.date_range("2026-01-01", periods=3, tz="Asia/Tokyo")
    trips[7] = [object(), {1}, None]
    before = trips.copy()
    got = zones.join(trips)
    assert_frame_equal(got[trips.columns], trips.iloc[[0, 0, 1, 2]])
    assert got["seats"].tolist() == [2**60, 4, pd.NA, pd.NA]
    assert got.dtypes[["id", "rate", "open"]].tolist() == ["Int64", "float64", "boolean"]

    each_once = zones.join(trips, one=True)
    assert_frame_equal(each_once[trips.columns], trips)
    each_once.iloc[0, 0] = each_once.iloc[0, -4] = 99.0
    assert_frame_equal(trips, before)


def test_polars_keeps_its_types(zones):
    trips = pl.DataFrame(TRIPS).with_columns(
        kind=pl.Series(["x", "y", "x"], dtype=pl.Enum(["y", "x"])), stops=pl.Series([[1], [], None])
    )
    got = zones.join(trips, fields="name")
    assert got.drop("id", "name").equals(trips[[0, 0, 1, 2]])
    assert got.schema == {**trips.schema, "id": pl.Int64, "name": pl.String}
    assert got["id"].to_list() == [1, 2, None, 3]


@pytest.mark.parametrize("make", [pa.table, pa.record_batch])
def test_arrow_keeps_its_types(zones, make):
    columns = {**TRIPS, "kind": pa.array(["x", "y", "x"]).dictionary_encode(), "note": pa.array("abc", "string_view")}
    columns["stops"] = pa.array([["a"], None, ["b", "c"]], pa.list_(pa.string_view()))
    trips = make(columns, metadata={"source": "meters"})
    got = zones.join(trips, fields=[])
    assert type(got) is type(trips)
    assert got.schema.equals(trips.schema.append(pa.field("id", pa.int64())), check_metadata=True)
    assert got["note"].to_pylist() == list("aabc")
    assert got["stops"].to_pylist() == [["a"], ["a"], None, ["b", "c"]]
    assert zones.join(trips[:1], unmatched="only").num_rows == 0


def geo_frame(columns):
    return geopandas.GeoDataFrame(columns, geometry=geopandas.points_from_xy(columns["lon"], columns["lat"]), crs=4326)


@pytest.mark.parametrize("make", [pd.DataFrame, geo_frame, pl.DataFrame, pa.table, pa.record_batch])
def test_an_empty_table_gives_an_empty_table_of_the_same_types(zones, make):
    full, empty = zones.join(make(TRIPS)), zones.join(make(TRIPS)[:0])
    assert type(empty) is type(full) is type(make(TRIPS))
    if isinstance(full, pd.DataFrame):
        assert_frame_equal(empty, full[:0])
    else:
        assert len(empty) == 0 and empty.schema == full.schema


def test_columns_with_no_values(zones):
    assert len(zones.join(pd.DataFrame(columns=["lon", "lat"]))) == 0
    with pytest.warns(plumb.Warning, match="2 rows match nothing"):
        assert zones.join(pd.DataFrame({"lon": [None, None], "lat": [1, 2]}))["id"].isna().all()


@pytest.mark.parametrize(
    "columns",
    [
        {"stop_lat": [5], "stop_lon": [25]},
        {"Longitude": ["25°30'E"], "Latitude": ["5,5"]},
        {"lon": pd.Categorical([25.0]), "lat": [5]},
        {"latitudeE7": [50_000_000], "longitudeE7": [250_000_000]},
        {"point": ["(5.5 N, 25.5 E)"]},
        {"shape": ["POINT (25 5)"]},
        {"wkt": ["POINT (25 5)"]},
        {"geom": [shapely.Point(25, 5).wkb]},
        {"geometry": geopandas.points_from_xy([25], [5])},
        {"lon": [25], "lat": [5], "x": [25], "y": [5]},
    ],
    ids=lambda columns: " ".join(columns),
)
def test_coordinates_are_found_as_in_a_file(zones_path, columns, scratch):
    with plumb.open(zones_path) as zones:
        assert zones.join(pd.DataFrame({"note": ["n"], **columns}))["id"].tolist() == [3]


@pytest.mark.parametrize(
    ("table", "keywords", "message"),
    [
        (pd.DataFrame({"a": [1], "b": [1]}), {}, 'the columns are "a", "b"; name the coordinates with x= and y='),
        (pd.DataFrame(TRIPS), {"x": "east"}, 'there is no column "east"'),
        (pd.DataFrame(TRIPS), {"fields": ["a,b"]}, 'the map has no field "a,b"'),
        (pd.DataFrame({**TRIPS, "x": [9, 9, 9], "y": [1, 1, 1]}), {}, "the coordinates could be"),
        (pd.DataFrame({"geom": [b"\1\1\0"]}), {}, "^the table: .*WKB"),
        (geopandas.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)]), {}, "^the table: .*Polygon, where points are"),
        (pl.LazyFrame(TRIPS), {}, "this is a polars.*LazyFrame"),
    ],
)
def test_wrong_calls(zones, table, keywords, message):
    with pytest.raises(plumb.Error, match=message):
        zones.join(table, **keywords)


def test_one_named_column_may_hold_the_point(zones):
    assert zones.join(pd.DataFrame({"pickup": ["POINT (25 5)"]}), x="pickup", y="pickup")["id"].tolist() == [3]


def test_coordinates_may_be_members_of_a_struct(zones):
    trips = pl.DataFrame({"place": [{"lon": 25.0, "lat": 5.0}]})
    assert zones.join(trips, x="place.lon", y="place.lat")["id"].to_list() == [3]
    with pytest.raises(plumb.Error, match="place.east"):
        zones.join(trips, x="place.east", y="place.lat")


def test_a_geodataframe_is_put_into_the_system_of_the_map(zones, monkeypatch):
    monkeypatch.setenv("PATH", "")  # PROJ's programs are not needed
    trips = geo_frame(TRIPS).to_crs(3857).rename_geometry("place").assign(lon=0.0)
    got = zones.join(trips, one=True)
    assert got["id"].tolist() == [2, pd.NA, 3]
    assert_frame_equal(got[trips.columns], trips)
    assert (got.crs, got.geometry.name) == (trips.crs, "place")
    assert zones.join(trips, one=True, x="fare", y="lat")["id"].tolist() == [1, 1, 1]


@pytest.mark.parametrize("odd", [None, shapely.Point(), shapely.LineString([(1, 1), (2, 2)])], ids=str)
@pytest.mark.parametrize("point", [shapely.Point(25, 5, 100), shapely.MultiPoint([(25, 5)])], ids=str)
def test_a_geometry_that_is_no_point_matches_nothing(zones, odd, point):
    with pytest.warns(plumb.Warning, match="1 row matches nothing"):
        assert zones.join(geopandas.GeoDataFrame(geometry=[point, odd]))["id"].tolist() == [3, pd.NA]


def test_other_geometries_are_put_into_the_system_of_the_map_too():
    box = geopandas.GeoSeries([shapely.box(0, 0, 2, 2)], crs=4326)
    trips = geopandas.GeoDataFrame(geometry=[shapely.Point(1, 1), shapely.MultiPoint([(1, 1), (2, 2)])], crs=4326)
    with plumb.open(box.to_crs(3857)) as index, pytest.warns(plumb.Warning, match="row 1, whose geometry is not one"):
        assert index.join(trips)["id"].tolist() == [0, pd.NA]


def test_an_arrow_table_read_from_geoparquet(zones):
    file = io.BytesIO()
    geo_frame(TRIPS).rename_geometry("place").assign(lon=0.0).to_parquet(file)
    assert zones.join(pq.read_table(file), one=True)["id"].to_pylist() == [2, None, 3]


@pytest.mark.parametrize("make", [pd.DataFrame, geo_frame, pl.DataFrame, pa.table, pa.record_batch])
def test_aggregates_leave_out_blanks(zones, make):
    trips = make({**TRIPS, "fare": [1.5, 2.0, None]})
    got = zones.join(trips, sum="fare", mean="fare", fields=[])
    assert type(got) is type(trips)
    got = pa.table(got.drop(columns="geometry") if make is geo_frame else got)
    assert got.to_pydict() == {
        "id": [1, 2, 3],
        "count": [1, 1, 1],
        "sum_fare": [1.5, 1.5, 0],
        "mean_fare": [1.5, 1.5, None],
    }
    assert list(pa.array(zones.join(trips[:0], sum="fare")["count"]).to_pylist()) == [0, 0, 0]


def test_counts_of_a_geodataframe_can_be_drawn(zones):
    got = zones.join(geo_frame(TRIPS), count=True, fields=[])
    assert got["count"].tolist() == [1, 1, 1]
    assert got.geometry.bounds["minx"].tolist() == [0, 2, 20]
    assert got.crs.equals(4326, ignore_axis_order=True)
