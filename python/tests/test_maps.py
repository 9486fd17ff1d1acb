import functools
import http.server
import pickle
import shutil
import threading

import geopandas
import pandas as pd
import pyproj
import pytest
import shapely

import plumb
from conftest import square, write_map


@pytest.fixture
def frame():
    boxes = [shapely.box(0, 0, 1, 1), shapely.box(2, 0, 3, 1)]
    return geopandas.GeoDataFrame({"code": ["007", "b"], 5: [0.1, None]}, geometry=boxes, crs=4326, index=[8, 4])


def test_build_from_a_geodataframe_keeps_its_system(frame, tmp_path, scratch):
    plumb.build(tmp_path / "z.plumb", frame.to_crs(32631), id="code")
    points = geopandas.GeoDataFrame(geometry=[shapely.Point(2.5, 0.5), shapely.Point(0.5, 0.5)], crs=4326)
    with plumb.open(tmp_path / "z.plumb") as index:
        assert (pyproj.CRS(index.crs).to_epsg(), index.features, index.fields) == (32631, 2, ["code", "5"])
        assert index.join(points)["id"].tolist() == ["b", "007"]


def test_ids_of_a_geodataframe(frame, scratch):
    with plumb.open(frame) as index:
        assert index.locate(2.5, 0.5)[1].tolist() == [1]
        assert list(scratch.iterdir()) == []
    with plumb.open(frame.rename_axis("zone"), id="zone") as index:
        assert index.locate(2.5, 0.5)[1].tolist() == [4]
    with plumb.open(frame.set_crs(None, allow_override=True)) as index:
        assert index.crs is None


def test_build_takes_several_maps_or_none(frame, tmp_path):
    path, more = tmp_path / "z.plumb", write_map(tmp_path / "--more.json", square(0, 5, 0, 1, code="c"))
    plumb.build(path)
    with plumb.open(path) as index:
        assert index.join(pd.DataFrame({"x": [1], "y": [1]}))["id"].tolist() == [pd.NA]
    with pytest.raises(plumb.Error, match="z.plumb exists; force= replaces it"):
        plumb.build(path, frame)
    plumb.build(path, frame[:1], more, frame[1:], id="code", force=True, block_size="8KiB", temp_dir=tmp_path)
    with plumb.open(path) as index:
        assert index.locate([0.5, 2.5, 5.5], [0.5] * 3)[1].tolist() == ["007", "b", "c"]


def test_failures_name_what_the_user_gave(frame, zones_path, tmp_path, scratch):
    cut_off = tmp_path / "cut.plumb"
    cut_off.write_bytes(zones_path.read_bytes()[:-5000])
    for source, keywords, message in [
        (tmp_path / "missing.gpkg", {}, "missing.gpkg: no such file"),
        (cut_off, {}, "cut.plumb: .*damaged"),
        (frame.assign(code="a"), {"id": "code"}, "^the GeoDataFrame: .*id= must name a field that is unique"),
        (frame.assign(code=[object(), 1]), {}, "the GeoDataFrame cannot be read"),
        (pd.DataFrame(), {}, "this is a DataFrame"),
        (zones_path, {"id": "name"}, "is an index, and id="),
        (zones_path, {"memory": "1KiB"}, "memory= is .* at least 8MiB"),
        (zones_path, {"force": True}, "no keyword force="),
    ]:
        with pytest.raises(plumb.Error, match=message):
            plumb.open(source, **keywords)


def test_warnings_of_a_map(frame):
    with pytest.warns(plumb.Warning, match="the GeoDataFrame: .*position"):
        plumb.open(frame.assign(id=1)).close()


def test_an_index_pickles_as_its_source(zones_path, frame, tmp_path, monkeypatch):
    monkeypatch.chdir(zones_path.parent)
    with plumb.open(zones_path.name) as index, plumb.open(frame, id="code") as of_frame:
        pickled, pickled_frame = pickle.dumps(index), pickle.dumps(of_frame)
    monkeypatch.chdir(tmp_path)
    assert len(pickled) < 300 + len(str(zones_path))
    assert pickle.loads(pickled).locate(25, 5)[1].tolist() == [3]
    assert pickle.loads(pickled_frame).locate(2.5, 0.5)[1].tolist() == ["b"]


class Ranges(http.server.BaseHTTPRequestHandler):
    def __init__(self, content, *arguments):
        self.content = content
        super().__init__(*arguments)

    def do_GET(self):
        if not self.path.startswith("/zones.plumb"):
            return self.send_error(404)
        first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
        part = self.content[first : last + 1]
        self.send_response(206)
        self.send_header("ETag", '"1"')
        self.send_header("Content-Range", f"bytes {first}-{first + len(part) - 1}/{len(self.content)}")
        self.send_header("Content-Length", str(len(part)))
        self.end_headers()
        self.wfile.write(part)


def test_an_index_at_a_url(zones_path):
    handler = functools.partial(Ranges, zones_path.read_bytes())
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        site = f"http://127.0.0.1:{server.server_port}"
        with plumb.open(f"{site}/zones.plumb?signature=secret") as index:
            assert pickle.loads(pickle.dumps(index)).locate(25, 5)[1].tolist() == [3]
            assert "secret" not in repr(index)
        with pytest.raises(plumb.Error, match="404") as failure:
            plumb.open(f"{site}/missing.plumb?signature=secret")
        assert "secret" not in str(failure.value)
        server.shutdown()


def test_points_with_a_radius_are_circles():
    depots = geopandas.GeoDataFrame({"reach": [1000]}, geometry=[shapely.Point(0, 0)], crs=4326)
    with plumb.open(depots, radius="reach") as index:
        assert index.locate([0.0089, 0.0091], [0, 0])[0].tolist() == [0]


@pytest.mark.skipif(shutil.which("cs2cs") is None, reason="needs PROJ's programs")
def test_reprojection_by_keyword(frame, tmp_path):
    plumb.build(tmp_path / "z.plumb", frame, to_crs=pyproj.CRS(3857))
    with plumb.open(tmp_path / "z.plumb") as index:
        assert index.locate(280_000, 50_000)[1].tolist() == [1]
        assert index.locate(2.5, 0.5, points_crs=4326)[1].tolist() == [1]


def test_counts_of_features_with_an_open_ring_or_no_geometry(tmp_path):
    unclosed, bare = square(1, 0, 0, 2), {**square(2, 0, 0, 2), "geometry": None}
    unclosed["geometry"]["coordinates"][0].pop()
    with plumb.open(write_map(tmp_path / "m.json", unclosed, bare)) as index:
        got = index.join(geopandas.GeoDataFrame(geometry=[shapely.Point(1, 1)]), count=True)
    assert got["count"].tolist() == [1, 0]
    assert got.geometry[0].equals(shapely.box(0, 0, 2, 2)) and got.geometry[1] is None
