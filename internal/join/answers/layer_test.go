package answers

import (
	"strings"
	"testing"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/testkit/maptest"
)

func TestLayersHaveTypedColumnsAndPoints(t *testing.T) {
	const matched = `- {"Name":"@a, b","x":-1.5,"y":2.0,"id":7,"map_name":"=Zoë","size":-1.5,"distance":0.5} POINT (-1.5 2)` + "\n"
	const blank = `- {"Name":"007","x":null,"y":null,"id":null,"map_name":null,"size":null,"distance":null} `
	for format, noPoint := range map[Format]string{FlatGeobuf: "MULTIPOINT EMPTY", GeoPackage: "-"} {
		file, warnings := answer(t, spreadsheet, Layout{Format: format, CRS: "EPSG:4326", TempDir: t.TempDir()})
		m, err := geofile.ReadMap(t.Context(), strings.NewReader(file), "answers", &geofile.MapOptions{IDs: geofile.Positions})
		if err != nil || warnings != nil {
			t.Fatal(err, warnings)
		}
		defer m.Close()
		var features []plumb.Feature
		for f, err := range m.Features() {
			if features = append(features, f); err != nil {
				t.Fatal(err)
			}
		}
		system, _ := m.CRS()
		if got, want := maptest.Lines(features), matched+matched+blank+noPoint; got != want || system != "EPSG:4326" {
			t.Errorf("%s: got, in %q,\n%s\nwant\n%s", FormatNames[format], system, got, want)
		}
	}
}
