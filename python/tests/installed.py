"""Tries the package that is installed in the given folder, with NumPy and pyarrow alone. .ci/python runs it."""

import subprocess
import sys
from pathlib import Path


class NoOptionalLibraries:
    def find_spec(self, name, path, target=None):
        if name in ("pandas", "geopandas", "shapely", "pyproj", "polars"):
            raise ModuleNotFoundError(name)


def main(folder):
    import pyarrow.csv

    import plumb

    package = Path(plumb.__file__).parent
    assert package == folder / "plumb"
    assert all((package / name).is_file() for name in ("py.typed", "bin/LICENSE", "bin/THIRD_PARTY_NOTICES.txt"))

    plumb.build("world.plumb", "examples/countries.geojson", force=True)
    with plumb.open("world.plumb") as index:
        assert index.locate([27.48], [-29.31])[1].tolist() == [426]
        tagged = index.join(pyarrow.csv.read_csv("examples/cities.csv")).to_pylist()
    assert {"city": "Maseru", "lon": 27.48, "lat": -29.31, "id": 426, "name": "Lesotho"} in tagged
    assert subprocess.check_output([folder / "bin/plumb", "--version"]).startswith(b"plumb v")


if __name__ == "__main__":
    sys.meta_path.insert(0, NoOptionalLibraries())
    main(Path(sys.argv[1]))
