"""Prints PROJ's copy of the EPSG dataset as JSON lines, from which a test makes registry.zip:

    go test ./internal/crs -run TestWriteRegistry -write-registry NEW_PYTHON,OLD_PYTHON

Each Python needs pyproj. The present file is from PROJ 9.8.1 (conda-forge) and 9.1.1 (Debian 12).
The dataset is owned by IOGP (https://epsg.org/terms-of-use.html).
"""

import json
import sqlite3
from pathlib import Path

import pyproj

# Current systems come before withdrawn ones, and flat ones before those with a height.
SYSTEMS = """
WITH flat AS (
  SELECT auth_name, code, coordinate_system_auth_name AS cs_auth, coordinate_system_code AS cs, 1 AS angles
    FROM geodetic_crs WHERE type LIKE 'geographic%'
  UNION ALL
  SELECT auth_name, code, coordinate_system_auth_name, coordinate_system_code, 0 FROM projected_crs
), units AS (
  SELECT flat.code,
         CASE WHEN NOT angles THEN u.conv_factor WHEN u.name LIKE 'degree%' THEN 'deg' ELSE 'angle' END AS unit
    FROM flat
    JOIN axis ON axis.coordinate_system_auth_name = cs_auth AND axis.coordinate_system_code = cs
     AND coordinate_system_order = 1
    JOIN unit_of_measure u ON u.auth_name = axis.uom_auth_name AND u.code = axis.uom_code
   WHERE flat.auth_name = 'EPSG'
)
SELECT c.code, compound_crs.horiz_crs_code, unit, c.name, c.table_name
  FROM crs_view c
  LEFT JOIN compound_crs ON compound_crs.auth_name = 'EPSG' AND compound_crs.code = c.code
  JOIN units ON units.code = coalesce(compound_crs.horiz_crs_code, c.code)
 WHERE c.auth_name = 'EPSG'
 ORDER BY c.deprecated, c.type = 'geographic 3D', CAST(c.code AS INTEGER)
"""
ALIASES = "SELECT alt_name FROM alias_name WHERE table_name = ? AND auth_name = 'EPSG' AND code = ? AND source = ?"


def definitions(code: int) -> list[str]:
    """Returns the system in each dialect that can express it."""
    system = pyproj.CRS.from_epsg(code)
    texts = [system.to_json()]
    for dialect in "WKT2_2019", "WKT1_GDAL", "WKT1_ESRI":
        try:
            texts.append(system.to_wkt(dialect) or "")
        except pyproj.exceptions.CRSError:
            continue
    return [text for text in texts if text]


def main() -> None:
    database = sqlite3.connect((Path(pyproj.datadir.get_data_dir()) / "proj.db").as_uri() + "?mode=ro", uri=True)
    for code, horizontal, unit, name, table in database.execute(SYSTEMS).fetchall():
        esri, former = (
            [alias for (alias,) in database.execute(ALIASES, (table, code, source))] for source in ("ESRI", "EPSG")
        )
        print(
            json.dumps(
                {
                    "code": str(code),
                    "horizontal": str(horizontal or ""),
                    "unit": str(unit),
                    "name": name,
                    "esriNames": esri,
                    "otherNames": former,
                    "definitions": [] if horizontal else definitions(code),
                }
            )
        )


if __name__ == "__main__":
    main()
