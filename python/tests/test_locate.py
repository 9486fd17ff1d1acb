from decimal import Decimal

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely

import plumb
from conftest import ROOT, square, write_map


def pairs(found):
    return list(zip(*(array.tolist() for array in found), strict=True))


def test_pairs_are_those_of_shapely():
    path = ROOT / "examples/countries.geojson"
    countries = shapely.get_parts(shapely.from_geojson(path.read_text()))
    x, y = np.random.default_rng(1).uniform([-180, -90], [180, 90], (200_000, 2)).T  # several frames, and strided
    features, rows = shapely.STRtree(shapely.points(x, y)).query(countries, predicate="intersects")
    with plumb.open(geopandas.GeoSeries(countries), memory="8MiB") as index:
        assert pairs(index.locate(x, y)) == sorted(pairs((rows, features)))


def test_results_are_ordinary_arrays(zones):
    rows, ids = zones.locate([3, 15, 10], [3, 5, 10])
    assert pairs((rows, ids)) == [(0, 1), (0, 2), (2, 1)]
    assert rows.dtype == ids.dtype == np.int64
    assert rows.flags.writeable and ids.flags.writeable


def test_one_point_and_none(zones):
    assert pairs(zones.locate(25, 5.0)) == [(0, 3)]
    rows, ids = zones.locate([], [])
    assert (len(rows), rows.dtype, len(ids), ids.dtype) == (0, np.int64, 0, np.int64)


@pytest.mark.parametrize(
    "x",
    [
        [None, 25],
        [np.inf, 25],
        np.array([np.nan, 25], "float32"),
        np.array([np.nan, 25], ">f8"),
        np.ma.array([5, 25], mask=[True, False]),
        pd.Series([None, 25], dtype="Int16", index=[7, 3]),
        pd.Series([None, 25], dtype="float64[pyarrow]"),
        pd.Series([pd.NA, 25], dtype=object),
        pl.Series([None, 25]),
        pa.chunked_array([[None], [25.0]], pa.float64()),
        [None, Decimal("25.5")],
        ["unknown", "25"],
        np.array(["unknown", 25], object),
    ],
    ids=repr,
)
def test_blank_coordinates_match_nothing(zones, x):
    with pytest.warns(plumb.Warning, match="1 row matches nothing.*row 0"):
        assert pairs(zones.locate(x, [5, 5])) == [(1, 3)]


def test_coordinates_cross_exactly(zones):
    assert pairs(zones.locate([10, np.nextafter(10, 11), -5e-324, -0.0], [5] * 4)) == [(0, 1), (3, 1)]


def test_ids_are_text_if_any_is(tmp_path):
    with plumb.open(write_map(tmp_path / "m.json", square("06037", 0, 0, 1), square(7, 2, 0, 1))) as index:
        assert pairs(index.locate([0.5, 2.5], [0.5, 0.5])) == [(0, "06037"), (1, "7")]
        assert pairs(index.locate(2.5, 0.5)) == [(0, "7")]


def test_keywords(zones):
    assert pairs(zones.locate([3, 11], [3, 5], one=True)) == [(0, 2)]
    assert pairs(zones.locate([3, 11], [3, 5], one=np.False_, nearest=None)) == [(0, 1), (0, 2)]
    assert pairs(zones.locate([11, 15], [5, 5], nearest=1.5)) == [(0, 1)]
    assert pairs(zones.locate([11, 15], [5, 5], nearest="200km")) == [(0, 1)]
    assert pairs(zones.locate([3, 16], [3, 5], within=6)) == [(0, 1), (0, 2), (1, 3), (1, 1)]
    assert pairs(zones.locate(3, 3, one=True, where="name=big")) == [(0, 1)]


@pytest.mark.parametrize(
    ("x", "keywords", "message"),
    [
        ([1, 2], {}, "x has 2 values and y has 1"),
        ([[1]], {}, r"its shape is \(1, 1\)"),
        ([1], {"nearest": "far"}, 'nearest="far": .* not a distance'),
        ([1], {"one": "perhaps"}, "give True or False"),
        ([1], {"point_crs": 4326}, "no keyword point_crs="),
        ([1], {"where": "size>1"}, "size"),
        ([1], {"format": "csv"}, "no keyword format="),
        ([1], {"count": True}, "pairs= does not go with count="),
    ],
)
def test_wrong_calls_leave_the_index_working(zones, x, keywords, message):
    with pytest.raises(plumb.Error, match=message):
        zones.locate(x, [1], **keywords)
    assert pairs(zones.locate(1, 1)) == [(0, 1)]


def test_a_refused_request_may_be_long(zones):
    with pytest.raises(plumb.Error, match="not a distance"):
        zones.locate(np.ones(500_000), np.ones(500_000), nearest="far")
    assert pairs(zones.locate(1, 1)) == [(0, 1)]


def test_warnings_point_at_the_caller_and_advise_keywords(zones):
    with pytest.warns(plumb.Warning, match='the map is in degrees and the points are not.*points_crs="') as caught:
        zones.locate([5e5], [4e6])
    assert caught[0].filename == __file__
