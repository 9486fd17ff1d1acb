"""Writes a map or its points:  generate.py map NAME SOURCE OUT  |  generate.py points NAME MAP OUT"""

import gc
import json
import re
import sys
import tarfile
import zlib

import numpy as np

SEED = 1
POINTS = 1_000_000


def generator(label):
    """One independent random stream for each (SEED, label)."""
    return np.random.default_rng([SEED, zlib.crc32(label.encode())])


def member(tgz, name):
    with tarfile.open(tgz) as t:
        return t.extractfile("package/" + name).read()


# Each dataset yields (properties, geometry type, coordinates).


def topojson(tgz, file, layer, key):
    topo = json.loads(member(tgz, file))
    scale, shift = topo["transform"]["scale"], topo["transform"]["translate"]
    arcs = [(np.cumsum(a, axis=0) * scale + shift).tolist() for a in topo["arcs"]]

    def ring(refs):
        pts = []
        for r in refs:
            pts = pts[:-1] + (arcs[r] if r >= 0 else arcs[~r][::-1])
        return pts + pts[:1] * (4 - len(pts))  # GeoJSON wants four positions

    for g in topo["objects"][layer]["geometries"]:
        props = {"name": g["properties"]["name"], key: g.get("id")}
        if g["type"] == "Polygon":
            yield props, "Polygon", [ring(r) for r in g["arcs"]]
        elif g["type"] == "MultiPolygon":
            yield props, "MultiPolygon", [[ring(r) for r in p] for p in g["arcs"]]


def counties(src):
    return topojson(src, "counties-10m.json", "counties", "fips")


def countries(src):
    return topojson(src, "countries-10m.json", "countries", "iso")


def osmland(src):
    for line in member(src, "map.geo.json").splitlines():
        if line.startswith(b'{"type":"Feature",'):
            f = json.loads(line.rstrip(b", "))
            if f["geometry"]:
                yield {"name": f["properties"]["A3"]}, f["geometry"]["type"], f["geometry"]["coordinates"]


def admin(src):
    import netCDF4

    names = {}
    for file, code in (("countries", lambda a, b: b), ("states", lambda a, b: a + b)):
        with open(f"{src}/dcw-{file}.txt", encoding="utf-8", errors="replace") as f:
            for line in f:
                if line.strip() and line[0] != "#":
                    a, b, name = line.strip().split(None, 2)
                    names[code(a, b)] = name
    nc = netCDF4.Dataset(src + "/dcw-gmt.nc")
    nc.set_auto_maskandscale(False)
    for code in sorted((v[:-4] for v in nc.variables if v.endswith("_lon")), key=lambda c: (len(c) > 2, c)):
        lon, lat = nc[code + "_lon"], nc[code + "_lat"]
        qx, qy = lon[:], lat[:]
        xy = np.column_stack([q / v.getncattr("scale") + v.getncattr("min") for q, v in ((qx, lon), (qy, lat))])
        # lon 65535 starts a ring; lat 1 beside it marks a hole of the shell before.
        starts = np.flatnonzero(qx == 65535).tolist()
        parts = []
        for s, e in zip(starts, starts[1:] + [len(qx)], strict=False):
            r = xy[s + 1 : e]
            if len(r) == 0:
                continue
            if r[:, 0].min() >= 180:  # some entries run 0..360
                r = r - (360, 0)
            r = r.round(6).tolist()
            if r[0] != r[-1]:
                r.append(r[0])
            r += r[:1] * (4 - len(r))
            if qy[s] == 1 and parts:
                parts[-1].append(r)
            else:
                parts.append([r])
        level = "country" if len(code) == 2 else "state"
        yield {"name": names.get(code, code), "code": code, "level": level}, "MultiPolygon", parts


def clustered(rng, n, lo, hi, towns, spread, skew, rural):
    """n sites in a box: a `rural` share uniform, the rest in Gaussian towns."""
    lo, hi = np.array(lo), np.array(hi)
    centre = rng.uniform(lo, hi, (towns, 2))
    weight = rng.lognormal(0, skew, towns)
    sigma = spread * np.sqrt(weight / weight.mean())
    town = rng.choice(towns, 2 * n, p=weight / weight.sum())
    p = centre[town] + rng.normal(size=(2 * n, 2)) * sigma[town, None]
    p = np.where(rng.random((2 * n, 1)) < rural, rng.uniform(lo, hi, (2 * n, 2)), p)
    return p[((p > lo) & (p < hi)).all(axis=1)][:n]


def parcels(_):
    from scipy.spatial import Delaunay

    n = 1_000_000
    rng = generator("parcels")
    sites = clustered(rng, n, (-1, -1), (1, 1), 60, 0.012, 1.2, 0.1)
    # A frame of extra sites keeps every real cell finite.
    t = np.linspace(-1.01, 1.01, 200, endpoint=False)
    edge = np.full_like(t, 1.01)
    frame = np.concatenate([np.column_stack(s) for s in ((t, -edge), (edge, t), (-t, edge), (-edge, -t))])
    p = np.concatenate([sites, frame + rng.uniform(-1e-3, 1e-3, frame.shape)])
    tri = Delaunay(p).simplices
    a = p[tri[:, 0]]
    b, c = p[tri[:, 1]] - a, p[tri[:, 2]] - a
    bb, cc = (b * b).sum(axis=1), (c * c).sum(axis=1)
    d = 2 * (b[:, 0] * c[:, 1] - b[:, 1] * c[:, 0])
    centre = a + np.column_stack([c[:, 1] * bb - b[:, 1] * cc, b[:, 0] * cc - c[:, 0] * bb]) / d[:, None]
    vertex = (centre + (5, 52)).round(7)  # rounded once, so neighbours share it exactly
    site, corner = tri.ravel(), np.repeat(np.arange(len(tri)), 3)
    v = centre[corner] - p[site]
    order = np.lexsort((np.arctan2(v[:, 1], v[:, 0]), site))
    ends = np.cumsum(np.bincount(site, minlength=len(p))).tolist()
    vertex = vertex[corner[order]]
    for i in range(n):
        r = vertex[ends[i - 1] if i else 0 : ends[i]].tolist()
        r = [q for k, q in enumerate(r) if q != r[k - 1]]
        assert len(r) >= 3, "a cell collapsed"
        yield {"name": f"parcel {i + 1}", "zone": i % 12}, "Polygon", [r + r[:1]]


def slivers(_):
    n = 20_000
    rng = generator("slivers")

    def cuts():
        w = np.concatenate([[0], np.cumsum(rng.uniform(0.5, 1.5, n))])
        return w / w[-1]

    # Four squares of side 0.5, cut into strips whose long sides have four segments.
    for block, (cx, cy, degrees) in enumerate(
        ((10.4, 45.4, 45), (11.2, 45.4, 135), (10.4, 46.2, 25), (11.2, 46.2, 110))
    ):
        along = np.linspace(-0.25, 0.25, 5)[None, :]
        across = (cuts()[:, None] - 0.5) * 0.5 + rng.uniform(-0.01, 0.01, 5)
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        side = np.stack([cx + along * cos - across * sin, cy + along * sin + across * cos], axis=2).round(7).tolist()
        for i in range(n):
            yield (
                {"name": f"strip {block + 1}-{i + 1}", "block": block + 1},
                "Polygon",
                [side[i] + side[i + 1][::-1] + side[i][:1]],
            )
    # One full fan of triangles around a single shared vertex.
    angle = cuts()[:-1] * 2 * np.pi
    hub = [12.0, 45.8]
    rim = (hub + 0.4 * np.column_stack([np.cos(angle), np.sin(angle)])).round(7).tolist()
    for i in range(n):
        yield {"name": f"wedge {i + 1}", "block": 5}, "Polygon", [[hub, rim[i], rim[(i + 1) % n], hub]]


def fences(_):
    n = 200_000
    rng = generator("fences")
    centre = clustered(rng, n, (-124, 25), (-67, 49), 400, 0.2, 0.7, 0.1)
    radius = 0.0002 * 10 ** rng.uniform(0, 3, n)
    corners = rng.integers(8, 65, n)
    for i in range(n):
        k = corners[i]
        angle = (np.arange(k) + rng.uniform(-0.4, 0.4, k)) * (2 * np.pi / k) + rng.uniform(0, 2 * np.pi)
        a, b = rng.uniform(0, 2 * np.pi, 2)
        r = radius[i] * (
            0.75 + 0.12 * np.sin(2 * angle + a) + 0.08 * np.sin(3 * angle + b) + rng.uniform(-0.05, 0.05, k)
        )
        ring = (centre[i] + np.column_stack([r * np.cos(angle), r * np.sin(angle)])).round(7).tolist()
        yield {"name": f"fence {i + 1}", "owner": i % 1000}, "Polygon", [ring + ring[:1]]


def write_map(name, src, out):
    encode = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False, allow_nan=False, check_circular=False).encode
    for i, (props, kind, coords) in enumerate(globals()[name](src), 1):
        feature = {"type": "Feature", "id": i, "properties": props, "geometry": {"type": kind, "coordinates": coords}}
        out.write(encode(feature) + "\n")


def write_points(name, path, out):
    # All vertices in one array, with a NaN row after each ring.
    chunks = []
    with open(path, "rb") as f:
        while lines := f.readlines(1 << 24):
            text = b",".join(line[line.rindex(b'"coordinates":') + 14 : -3] for line in lines)
            chunks.append(np.fromstring(re.sub(rb"\]\]+", b",nan,nan", text).translate(None, b"[]"), sep=","))
    xy = np.concatenate(chunks).reshape(-1, 2)
    length = np.hypot(*np.diff(xy, axis=0).T)
    rng = generator(name + " points")
    half = POINTS // 2
    pick = rng.choice(np.flatnonzero(np.isfinite(length)), half)
    sigma = length[pick].clip(1e-5, 1e-2) * 10 ** rng.uniform(-1, 0, half)
    near = xy[pick] + rng.normal(size=(half, 2)) * sigma[:, None]
    lo, hi = np.nanmin(xy, axis=0), np.nanmax(xy, axis=0)
    p = np.concatenate([rng.uniform(lo, hi, (half, 2)), near.clip(lo, hi)])[rng.permutation(POINTS)]
    out.write("x,y\n")
    out.writelines(f"{x!r},{y!r}\n" for x, y in (p.round(7) + 0.0).tolist())


if __name__ == "__main__":
    gc.disable()
    what, name, src, path = sys.argv[1:]
    with open(path, "w", encoding="utf-8") as out:
        {"map": write_map, "points": write_points}[what](name, src, out)
