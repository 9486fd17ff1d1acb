package geofile_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/plumb/plumb/geofile"
)

func ExampleOpenMap() {
	m, err := geofile.OpenMap(context.Background(), "../examples/countries.geojson", &geofile.MapOptions{IDField: "name"})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	for f, err := range m.Features() {
		if err != nil {
			log.Fatal(err)
		}
		if strings.HasPrefix(f.ID.String(), "Ch") {
			fmt.Println(f.ID, f.Geometry.GeoJSONType())
		}
	}
	// Output:
	// Chad Polygon
	// Chile MultiPolygon
	// China MultiPolygon
}

func ExampleWriteMap() {
	const table = "id;name;WKT\n7;Yard;POLYGON ((0 0, 4 0, 0 3, 0 0))\n"
	m, err := geofile.ReadMap(context.Background(), strings.NewReader(table), "yards.csv", nil)
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	if err := geofile.WriteMap(os.Stdout, m.Features(), nil); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"type":"Feature","id":7,"properties":{"id":"7","name":"Yard"},"geometry":{"type":"Polygon","coordinates":[[[0,0],[4,0],[0,3],[0,0]]]}}
}
