import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import plumb
from conftest import by_command

FIXES = {"van": ["a", "b", "a", "a"], "lon": [3.0, 25.0, 10.5, 25.0], "lat": [3.0, 5.0, 5.0, 5.0]}
EVENTS = [("enter", 1), ("enter", 2), ("enter", 3), ("exit", 1), ("exit", 2), ("enter", 3)]


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_events_come_in_the_kind_of_table_given(zones, make):
    got = zones.track(make(FIXES), by="van", fields=["name"])
    assert type(got) is type(make(FIXES))
    columns = pa.table(got).to_pydict()
    assert list(columns)[:6] == ["van", "lon", "lat", "event", "id", "name"]
    assert list(zip(columns["event"], columns["id"], strict=True)) == EVENTS
    assert len(zones.track(make(FIXES)[:0], by="van")) == 0


@pytest.mark.parametrize(
    "seen",
    [
        [0, 1, 2.5, 60],
        pd.to_datetime([0, 1000, 2500, 60_000], unit="ms"),
        pd.to_datetime([0, 1000, 2500, 60_000], unit="ms", utc=True).tz_convert("Asia/Tokyo"),
        [f"2026-01-01T00:{time}Z" for time in ("00:00", "00:01", "00:02.5", "01:00")],
    ],
    ids=["seconds", "naive", "zoned", "text"],
)
def test_dwell_and_margin_on_a_geodataframe(zones, seen):
    places = geopandas.points_from_xy(FIXES["lon"], FIXES["lat"], crs=4326).to_crs(3857)
    fixes = geopandas.GeoDataFrame(
        {"x": pd.Categorical(FIXES["van"]), "seen": seen}, geometry=places, index=list("pqrs")
    )
    got = zones.track(fixes, "x", time="seen", margin=1)
    exits = got[got["event"] == "exit"]
    assert list(exits[["id", "dwell"]].itertuples(name=None)) == [("r", 2, 2.5), ("s", 1, 60)]


@pytest.mark.parametrize("keywords", [{}, {"pairs": True}, {"time": "t", "margin": "50km"}], ids=str)
def test_track_gives_what_the_command_gives(command, zones, zones_path, keywords, tmp_path):
    random = np.random.default_rng(4)
    x, y = random.uniform([-2, -1], [32, 11], (20_000, 2)).T
    fixes = pa.table({"event": random.integers(0, 30, len(x)), "x": x, "y": y, "t": np.arange(len(x))})
    want = by_command(command, "track", zones_path, fixes, {"by": "event", **keywords}, tmp_path)
    got = zones.track(fixes, by="event", **keywords)
    assert got.column_names == want.column_names
    assert got.to_pydict() == want.to_pydict()


def test_wrong_calls_and_skipped_rows(zones):
    fixes = pd.DataFrame(FIXES)
    for keywords, message in [
        ({"by": "truck"}, 'by="truck": there is no column'),
        ({"by": None}, "by= must name"),
        ({"by": "van", "one": True}, "no keyword one="),
    ]:
        with pytest.raises(plumb.Error, match=message):
            zones.track(fixes, **keywords)
    with pytest.raises(plumb.Error, match="no keyword by="):
        zones.join(fixes, by="van")
    with pytest.warns(plumb.Warning, match="row 1 is skipped because it has no mover"):
        assert len(zones.track(fixes.assign(van=[1, np.nan, 1, 1]), by="van")) == 5
