package geofile

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"
)

func TestGeoPackage(t *testing.T) {
	const point = `x'47500001000000000101000000000000000000F03F0000000000000040'`
	folder := t.TempDir()
	path := filepath.Join(folder, "map.gpkg")
	db := must(sql.Open("sqlite", path))
	must(db.Exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;
		CREATE TABLE gpkg_spatial_ref_sys (srs_id INTEGER, organization, organization_coordsys_id, definition);
		INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'epsg', 25832, 'undefined');
		CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
		INSERT INTO gpkg_geometry_columns VALUES ('my "towns"', 'GEOM', 7), ('named', 'geom', -1), ('view', 'geom', 0), ('wrong', 'geom', 0);
		CREATE TABLE "my ""towns""" (fid INTEGER PRIMARY KEY, z TEXT, geom POINT, big BOOLEAN, seen DATETIME, area REAL, raw BLOB);
		INSERT INTO "my ""towns""" VALUES (5, '007', ` + point + `, 1, '2024-02-29T01:02:03.000Z', 2, x'00ff'), (9, NULL, NULL, 0, NULL, NULL, NULL);
		CREATE TABLE named (fid INTEGER PRIMARY KEY, geom, Id TEXT);
		INSERT INTO named VALUES (1, NULL, 'a');
		CREATE VIEW view AS SELECT fid, geom FROM named;
		CREATE TABLE wrong (fid INTEGER PRIMARY KEY, geom);
		INSERT INTO wrong VALUES (3, NULL), (4, x'4750000f00000000')`))
	towns := []string{`5 {"z":"007","big":true,"seen":"2024-02-29T01:02:03.000Z","area":2.0,"raw":"AP8="} POINT (1 2)`,
		`9 {"z":null,"big":false,"seen":null,"area":null,"raw":null} -`}
	// The rows are still in the log of the program that has the file open.
	readPath(t, path, MapOptions{Layer: `my "towns"`}).want(t, towns...)
	must(0, db.Close())

	r := readPath(t, path, MapOptions{Layer: `MY "towns"`})
	r.want(t, towns...)
	if r.wantCRS(t, "EPSG:25832", true); r.IDs() != fromKey {
		t.Errorf("ids came from %q", r.IDs())
	}
	readPath(t, path, MapOptions{}).wantError(t, `choose one with --layer: my "towns", named, view, wrong`)
	readPath(t, path, MapOptions{Layer: "named"}).want(t, `a {"Id":"a"} -`)
	readPath(t, path, MapOptions{Layer: "named", IDField: "fid"}).want(t, `1 {"Id":"a"} -`)
	readPath(t, path, MapOptions{Layer: "named", IDs: fromKey}).want(t, `1 {"Id":"a"} -`)
	readPath(t, path, MapOptions{Layer: "view"}).want(t, `- {"fid":1} -`)
	readPath(t, path, MapOptions{Layer: "wrong"}).wantError(t, "feature 1: fid 4: the geometry's GeoPackage header is damaged")
	if r := readPath(t, path, MapOptions{Layer: `my "towns"`, IDs: fromMember}); !r.features[0].ID.IsZero() {
		t.Errorf("a row number stood in for a GeoJSON id: %s", r)
	}
	if files := must(os.ReadDir(folder)); len(files) != 1 {
		t.Errorf("reading left files behind: %v", files)
	}
}
