-- Makes registry.tsv.gz from PROJ's copy of the EPSG dataset (owned by IOGP,
-- https://epsg.org/terms-of-use.html) and of Esri's names for its systems:
--
--   sqlite3 -tabs /usr/share/proj/proj.db < registry.sql | gzip -9n > registry.tsv.gz
--
-- Columns: code, code of the horizontal part if that is another, unit ("deg", or
-- metres per unit, or 0 for other angles), name, Esri's names.
WITH flat AS (
  SELECT auth_name, code, coordinate_system_auth_name AS cs_auth, coordinate_system_code AS cs, 1 AS angles
    FROM geodetic_crs WHERE type LIKE 'geographic%'
  UNION ALL
  SELECT auth_name, code, coordinate_system_auth_name, coordinate_system_code, 0 FROM projected_crs
), units AS (
  SELECT flat.code, CASE WHEN NOT angles THEN u.conv_factor WHEN u.name LIKE 'degree%' THEN 'deg' ELSE 0 END AS unit
    FROM flat
    JOIN axis ON axis.coordinate_system_auth_name = cs_auth AND axis.coordinate_system_code = cs AND coordinate_system_order = 1
    JOIN unit_of_measure u ON u.auth_name = axis.uom_auth_name AND u.code = axis.uom_code
   WHERE flat.auth_name = 'EPSG'
)
SELECT c.code, compound_crs.horiz_crs_code, unit, c.name,
       (SELECT group_concat(alt_name, char(9)) FROM alias_name a
         WHERE a.table_name = c.table_name AND a.auth_name = 'EPSG' AND a.code = c.code AND source = 'ESRI')
  FROM crs_view c
  LEFT JOIN compound_crs ON compound_crs.auth_name = 'EPSG' AND compound_crs.code = c.code
  JOIN units ON units.code = coalesce(compound_crs.horiz_crs_code, c.code)
 WHERE c.auth_name = 'EPSG'
 ORDER BY c.deprecated, c.type = 'geographic 3D', CAST(c.code AS INTEGER);
