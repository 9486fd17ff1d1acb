package geopackage

import "strings"

// metadataTables makes a database a GeoPackage 1.3, with the tables and the two undefined systems that the standard requires.
const metadataTables = `
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10300;
CREATE TABLE gpkg_spatial_ref_sys (
	srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
	organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
	table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
	last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
	min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_geometry_columns (
	table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
	geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
	z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
CREATE TABLE gpkg_extensions (
	table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
	UNIQUE (table_name, column_name, extension_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
	('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
	('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
`

// identifier quotes a name as standard SQL does, which is how other programs expect to find it in a schema.
func identifier(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// indexName is what the standard calls the R-tree of a geometry column.
func indexName(table, geometry string) string { return "rtree_" + table + "_" + geometry }

// indexTriggers returns the statements that keep the R-tree right when a program edits the layer.
// They call spatial functions that only such a program has, so they are made last.
func indexTriggers(table, key, geometry string) []string {
	index := indexName(table, geometry)
	key, geometry = identifier(key), identifier(geometry)
	oldKey, newKey, shape := "OLD."+key, "NEW."+key, "NEW."+geometry
	var (
		filled    = "(" + shape + " NOTNULL AND NOT ST_IsEmpty(" + shape + "))"
		empty     = "(" + shape + " ISNULL OR ST_IsEmpty(" + shape + "))"
		sameRow   = oldKey + " = " + newKey + " AND "
		movedRow  = oldKey + " != " + newKey + " AND "
		removeOld = "DELETE FROM " + identifier(index) + " WHERE id = " + oldKey + ";"
		removeAll = "DELETE FROM " + identifier(index) + " WHERE id IN (" + oldKey + ", " + newKey + ");"
		add       = "INSERT OR REPLACE INTO " + identifier(index) + " VALUES (" + newKey + "," +
			"ST_MinX(" + shape + "), ST_MaxX(" + shape + "),ST_MinY(" + shape + "), ST_MaxY(" + shape + "));"
	)
	trigger := func(suffix, event, condition, action string) string {
		return "CREATE TRIGGER " + identifier(index+"_"+suffix) + " AFTER " + event + " ON " + identifier(table) +
			" WHEN " + condition + " BEGIN " + action + " END"
	}
	return []string{
		trigger("insert", "INSERT", filled, add),
		trigger("update1", "UPDATE OF "+geometry, sameRow+filled, add),
		trigger("update2", "UPDATE OF "+geometry, sameRow+empty, removeOld),
		trigger("update3", "UPDATE", movedRow+filled, removeOld+" "+add),
		trigger("update4", "UPDATE", movedRow+empty, removeAll),
		trigger("delete", "DELETE", "OLD."+geometry+" NOTNULL", removeOld),
	}
}
