"""Exact point-in-polygon joins for NumPy arrays and for pandas, GeoPandas, Polars and Arrow tables.

    with plumb.open("zones.gpkg") as index:
        rows, ids = index.locate(x, y)
        tagged = index.join(trips)

The work is done by the plumb command, which this package carries. Keywords are named as its flags are.
"""

from ._errors import Error, Warning
from ._index import Index, build, open

__all__ = ["Error", "Index", "Warning", "build", "open"]
