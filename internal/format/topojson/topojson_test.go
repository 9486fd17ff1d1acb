package topojson

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/testkit/maptest"
)

func read(t testing.TB, text, layer string) maptest.Reading {
	t.Helper()
	return maptest.Read(t, layer, func(sink *source.Sink) error { return Read(strings.NewReader(text), sink) })
}

const twoArcs = `"arcs":[[[0,0],[4,0,9],[0,4]],[[0,0],[0,4]]]`

func topology(object string) string { return `{"objects":{"a":` + object + `},` + twoArcs + `}` }

func TestAFileFromGeo2topo(t *testing.T) {
	text, err := os.ReadFile("testdata/geo2topo.topojson")
	if err != nil {
		t.Fatal(err)
	}
	read(t, string(text), "").Want(
		`- {"id":11,"name":"Zürich & <co>","code":"007","area":1.5,"open":true,"tags":{"a":[1]}} POLYGON ((4 0,4 4,0 4,0 0,4 0),(1 1,1 2,2 2,1 1))`,
		`- {"id":12,"name":"Isles","code":null,"area":-2.25,"open":false,"tags":null} MULTIPOLYGON (((4 0,8 0,8 4,4 4,4 0)),((10 10,11 10,11 11.5,10 10)))`,
		`- {"id":13,"name":"Roads"} MULTILINESTRING ((0 5,1 6),(2 5,3 6))`,
		`- {"id":14,"name":"Both"} GEOMETRYCOLLECTION (POINT (1 2),LINESTRING (0 7,1 8))`,
		`- {"id":15,"name":"Wells"} MULTIPOINT ((1 2),(3 4))`)
}

func TestObjects(t *testing.T) {
	for object, want := range map[string]string{
		`{"type":"Polygon","id":"06","arcs":[[0,-2]]}`:   "06 - POLYGON ((0 0,4 0,0 4,0 0))",
		`{"type":"LineString","arcs":[1,1.0]}`:           "- - LINESTRING (0 0,0 4,0 0,0 4)",
		`{"type":"MultiPolygon","arcs":[]}`:              "- - MULTIPOLYGON EMPTY",
		`{"geometries":[{"type":null,"properties":{}}]}`: "- {} -",
		`{"type":"GeometryCollection","geometries":[]}`:  "",
	} {
		read(t, topology(object), "").Want(want)
	}
	for object, want := range map[string]string{
		`{"type":"Polygon","arcs":[[-3]]}`:    "feature 0: the \"arcs\" of a Polygon: it refers to arc 2, and the topology has 2",
		`{"type":"Polygon","arcs":[0]}`:       "an array of arc numbers",
		`{"type":"Polygon","arcs":[[0.5]]}`:   "the number of an arc",
		`{"type":"Polygon"}`:                  `no "arcs"`,
		`{"type":"Point","coordinates":[1]}`:  "fewer than two",
		`{"type":"Sphere"}`:                   "not a TopoJSON type",
		strings.Repeat(`{"geometries":[`, 99): "limit of 64 levels",
	} {
		read(t, topology(object), "").WantError(want)
	}
	read(t, topology(`{"type":null}`)+"{}", "").WantError("the end of the file")
}

func TestTheTransformMayComeLastAndLeavesPointsAbsolute(t *testing.T) {
	read(t, `{"crs":"EPSG:2263",`+twoArcs+`,"objects":{"a":{"geometries":[{"type":"LineString","arcs":[-1]},{"type":"MultiPoint","coordinates":[[2,2],[2,2]]}]}},
		"transform":{"scale":[0.5,2],"translate":[10,20]}}`, "").
		Want("- - LINESTRING (12 28,12 20,10 20)", "- - MULTIPOINT ((11 24),(11 24))").WantCRS("EPSG:2263")
}

func TestALayerChoosesAnObject(t *testing.T) {
	text := topology(`{"type":null,"id":1},"States":{"type":null,"id":2},"c":{"type":null,"id":3}`)
	read(t, text, "").WantError("3 layers: a, States, c")
	read(t, text, "states").Want("2 - -")
}

func TestALargeTopologyGoesThroughScratchFiles(t *testing.T) {
	const count = spoolMemory/offsetSize + 1000
	var arcs, lines []string
	for i := range count {
		arcs, lines = append(arcs, fmt.Sprintf("[[%d,0],[%[1]d,1]]", i)), append(lines, fmt.Sprintf(`{"type":"LineString","arcs":[%d]}`, ^(i*7%count)))
	}
	text := `{"objects":{"a":{"geometries":[` + strings.Join(lines, ",") + `]}},"arcs":[` + strings.Join(arcs, ",") + `]}`
	r := read(t, text, "")
	if r.Err != nil || len(r.Features) != count {
		t.Fatalf("got %d features and %v", len(r.Features), r.Err)
	}
	for i, f := range r.Features {
		if x := float64(i * 7 % count); !orb.Equal(f.Geometry, orb.LineString{{x, 1}, {x, 0}}) {
			t.Fatalf("feature %d is %v", i, f.Geometry)
		}
	}
	maptest.Read(t, "", func(sink *source.Sink) error {
		sink.TempDir = "testdata/missing"
		return Read(strings.NewReader(text), sink)
	}).WantError("making a scratch file")
}

func FuzzRead(f *testing.F) {
	f.Add(topology(`{"geometries":[{"type":"MultiPolygon","id":1,"properties":{"a":1},"arcs":[[[0,-2]]]},` +
		`{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[1,2]}]}]}`))
	f.Add(`{"transform":{"scale":[1e300,2],"translate":[1,2]},` + topology(`{"type":"LineString","arcs":[0]}`)[1:])
	f.Fuzz(func(t *testing.T, text string) { read(t, text, "") })
}
