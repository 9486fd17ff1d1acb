"""Times the Python package beside Shapely and GeoPandas, and checks that they find the same pairs.

    python bench/python.py FOLDER [NAME ...]

FOLDER has NAME.geojsonl and NAME.points.csv, as ./compare makes them.
"""

import argparse
import json
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import geopandas
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

import plumb

Result = TypeVar("Result")
SINGLE_CALLS = 2000


def timed(work: Callable[[], Result], passes: int) -> tuple[list[float], Result]:
    seconds = []
    for _ in range(passes):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return seconds, result


def read_map(path: Path) -> geopandas.GeoDataFrame:
    """Reads a map without its ids, so that both sides name a feature by its position."""
    lines = path.read_bytes().splitlines()
    properties = pd.DataFrame(json.loads(line)["properties"] for line in lines).drop(columns="id", errors="ignore")
    return geopandas.GeoDataFrame(properties, geometry=shapely.from_geojson(lines), crs=4326)


def in_order(rows: ArrayLike, features: ArrayLike) -> np.ndarray:
    return np.sort(np.asarray(rows, np.int64) << 32 | np.asarray(features, np.int64))


def spread(seconds: list[float]) -> str:
    return f"{statistics.median(seconds):.3f} ({min(seconds):.3f} to {max(seconds):.3f})"


def report(
    name: str, contest: str, ours: list[float], theirs: list[float], pairs: np.ndarray, rivals: np.ndarray
) -> None:
    if not np.array_equal(pairs, rivals):
        raise SystemExit(f"{name}, {contest}: {len(np.setxor1d(pairs, rivals))} pairs differ")
    ratio = statistics.median(theirs) / statistics.median(ours)
    print(f"| {name} | {contest} | {spread(ours)} | {spread(theirs)} | {ratio:.1f} | {len(pairs)} |", flush=True)


def compare(folder: Path, name: str, scratch: Path, passes: int, rows: int) -> float:
    """Prints the contests on one map, and returns the median seconds of a call for one point."""
    zones = read_map(folder / f"{name}.geojsonl")
    table = pd.read_csv(folder / f"{name}.points.csv", nrows=rows, float_precision="round_trip")
    x, y = table["x"].to_numpy(), table["y"].to_numpy()
    trips = geopandas.GeoDataFrame(table, geometry=shapely.points(x, y), crs=4326)
    plumb.build(scratch / name, zones)

    with plumb.open(scratch / name) as index:
        # The tree and the rival's points are made before the clock starts.
        tree, points = shapely.STRtree(zones.geometry), np.asarray(trips.geometry)
        ours, found = timed(lambda: index.locate(x, y), passes)
        theirs, queried = timed(lambda: tree.query(points, predicate="intersects"), passes)
        report(name, "`locate`, `STRtree.query`", ours, theirs, in_order(*found), in_order(*queried))

        # Both keep the rows that match nothing. sjoin keeps its tree after the first pass.
        ours, joined = timed(lambda: index.join(trips), passes)
        theirs, sjoined = timed(lambda: geopandas.sjoin(trips, zones, how="left"), passes)
        ids, rivals = joined["id"].dropna(), sjoined["index_right"].dropna()
        report(name, "`join`, `sjoin`", ours, theirs, in_order(ids.index, ids), in_order(rivals.index, rivals))

        inside = iter(np.resize(found[0], SINGLE_CALLS))
        singles, _ = timed(lambda: index.locate(x[row := next(inside)], y[row]), SINGLE_CALLS)
    return statistics.median(singles)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=["counties", "parcels", "fences"])
    parser.add_argument("--passes", type=int, default=7)
    parser.add_argument("--rows", type=int, default=1_000_000)
    asked = parser.parse_args()

    print(f"Shapely {shapely.__version__}, GEOS {shapely.geos_version_string}, GeoPandas {geopandas.__version__}")
    print(f"Seconds for up to {asked.rows} points: the median of {asked.passes} passes, and their range.\n")
    print("| Map | Calls | plumb | Rival | Times as fast | Pairs, the same for both |\n" + "| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        singles = {name: compare(asked.folder, name, Path(scratch), asked.passes, asked.rows) for name in asked.names}
    print("\nOne point a call:", ", ".join(f"{name} {seconds * 1000:.2f} ms" for name, seconds in singles.items()))


if __name__ == "__main__":
    main()
