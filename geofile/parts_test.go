package geofile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAFolderOfPartsIsOneMap(t *testing.T) {
	folder := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(folder, name)
		os.MkdirAll(filepath.Dir(path), 0o777)
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	write("state=6/part-0.csv", "id,wkt\nb,SRID=4326;POINT(3 4)\n")
	write("state=41/part-0.csv", "wkt,id\nPOINT(1 2),a\n")
	write("_SUCCESS", "")
	r := readPath(t, folder, MapOptions{})
	r.want(t, `a {"id":"a","state":41} POINT (1 2)`, `b {"id":"b","state":6} POINT (3 4)`)
	r.wantCRS(t, "EPSG:4326", true)
	r.wantWarning(t, "")

	readPath(t, folder, MapOptions{IDField: "state"}).want(t, `41 {"id":"a","state":41} POINT (1 2)`, `6 {"id":"b","state":6} POINT (3 4)`)

	write("state=7/part-0.csv", "id,wkt\nc,SRID=3857;POINT(5 6)\n")
	readPath(t, folder, MapOptions{}).wantError(t, "part-0.csv: the file mixes two coordinate systems")
}
