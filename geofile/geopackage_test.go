package geofile

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/crs"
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
		INSERT INTO gpkg_geometry_columns VALUES ('my "towns"', 'GEOM', 7), ('named', 'geom', -1), ('view', 'geom', 0), ('wrong', 'geom', 0), ('dropped', 'geom', 0);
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
	if link := filepath.Join(t.TempDir(), "link.gpkg"); os.Symlink(path, link) == nil {
		readPath(t, link, MapOptions{Layer: `my "towns"`}).want(t, towns...)
	}
	must(0, db.Close())

	r := readPath(t, path, MapOptions{Layer: `MY "towns"`})
	r.want(t, towns...)
	if r.wantCRS(t, "EPSG:25832", true); r.IDs() != fromKey {
		t.Errorf("ids came from %q", r.IDs())
	}
	readPath(t, path, MapOptions{}).wantError(t, `4 layers: my "towns", named, view, wrong`)
	readPath(t, path, MapOptions{Layer: "named"}).want(t, `a {"Id":"a"} -`)
	readPath(t, path, MapOptions{Layer: "named", IDField: "fid"}).want(t, `1 {"Id":"a"} -`)
	readPath(t, path, MapOptions{Layer: "named", IDs: fromKey}).want(t, `1 {"Id":"a"} -`)
	readPath(t, path, MapOptions{Layer: "view"}).want(t, `1 {"fid":1} -`)
	readPath(t, path, MapOptions{Layer: "wrong"}).wantError(t, "feature 1: fid 4: the geometry's GeoPackage header is damaged")
	if r := readPath(t, path, MapOptions{Layer: `my "towns"`, IDs: fromMember}); !r.features[0].ID.IsZero() {
		t.Errorf("a row number stood in for a GeoJSON id: %s", r)
	}
	if files := must(os.ReadDir(folder)); len(files) != 1 {
		t.Errorf("reading left files behind: %v", files)
	}
}

// geoPackage returns the path of a file whose one layer, t, is in system 7. The script makes t.
func geoPackage(t *testing.T, script string) string {
	path := filepath.Join(t.TempDir(), "map.gpkg")
	db := must(sql.Open("sqlite", path))
	defer db.Close()
	must(db.Exec(`PRAGMA encoding = 'UTF-16'; PRAGMA synchronous = OFF;
		CREATE TABLE gpkg_spatial_ref_sys (srs_id INTEGER, organization, organization_coordsys_id, definition, definition_12_063);
		CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
		INSERT INTO gpkg_geometry_columns VALUES ('t', 'geom', 7);` + script))
	return path
}

func TestGeoPackageSystems(t *testing.T) {
	for entry, want := range map[string]string{
		`'NONE', 7, 'PROJCS["a",AUTHORITY["EPSG","2263"]]', 'PROJCRS["b",ID["EPSG",25832]]'`: "EPSG:25832",
		`'NONE', 7, 'PROJCS["a",AUTHORITY["EPSG","2263"]]', 'undefined'`:                     "EPSG:2263",
		`'esri', 102003, 'undefined', 'undefined'`:                                           "ESRI:102003",
		`'GDAL', 99999, 'LOCAL_CS["Undefined SRS"]', 'undefined'`:                            "",
	} {
		r := readPath(t, geoPackage(t, `CREATE TABLE t (geom); INSERT INTO gpkg_spatial_ref_sys VALUES (7, `+entry+`)`), MapOptions{})
		r.want(t)
		r.wantWarning(t, "")
		if system, _ := r.CRS(); crs.Code(system) != want {
			t.Errorf("%s: got %q, want %q", entry, system, want)
		}
	}
	readPath(t, geoPackage(t, `CREATE TABLE t (geom)`), MapOptions{}).wantWarning(t, "entry 7 of gpkg_spatial_ref_sys is missing")
}

func TestGeoPackageBlobs(t *testing.T) {
	const point, nan = "0101000000000000000000F03F0000000000000040", "000000000000F87F"
	path := geoPackage(t, `CREATE TABLE t (fid INTEGER PRIMARY KEY, geom, name TEXT(9)); INSERT INTO t VALUES
		(1, x'4750000000000007`+point+`', 'Zürich'),
		(2, x'4750000907000000`+strings.Repeat(nan, 8)+point+`', ''),
		(3, x'47500011070000000101000000`+nan+nan+`', NULL),
		(4, x'4750000108000000`+point+`', NULL)`)
	r := readPath(t, path, MapOptions{})
	r.want(t, `1 {"name":"Zürich"} POINT (1 2)`, `2 {"name":""} POINT (1 2)`, `3 {"name":null} MULTIPOINT EMPTY`, `4 {"name":null} POINT (1 2)`)
	r.wantWarning(t, "feature 3 names the coordinate system 8 and its layer 7")

	readText(t, zipped("a.gpkg", string(must(os.ReadFile(path))), "a.gpkg-wal", "edits"), MapOptions{}).wantWarning(t, "its .gpkg-wal file")
	readPath(t, geoPackage(t, `CREATE TABLE t (geom); INSERT INTO t VALUES (x'4750002107000000')`), MapOptions{}).wantError(t, "extended")
	readPath(t, geoPackage(t, `CREATE TABLE t (shape)`), MapOptions{}).wantError(t, "layer t: its geometry column geom is missing")
}

func TestGeoPackageViewsTakeTheirKeyFromTheFirstColumn(t *testing.T) {
	const table = `CREATE TABLE u (n INTEGER, name TEXT, geom); INSERT INTO u VALUES (8, 'a', NULL), ('none', 'b', NULL);`
	readPath(t, geoPackage(t, table+`CREATE VIEW t AS SELECT n, geom FROM u`), MapOptions{}).want(t, `8 {"n":8} -`, `- {"n":"none"} -`)
	readPath(t, geoPackage(t, table+`CREATE VIEW t AS SELECT name, geom FROM u`), MapOptions{}).want(t, `- {"name":"a"} -`, `- {"name":"b"} -`)
}
