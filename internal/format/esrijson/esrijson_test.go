package esrijson_test

import (
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/testkit/maptest"
)

func read(t *testing.T, text string) maptest.Reading {
	t.Helper()
	return maptest.Read(t, "", func(sink *source.Sink) error { return geojson.Read(strings.NewReader(text), sink) })
}

// set returns a feature set of one feature, with members before it.
func set(members, geometry string) string {
	return `{` + members + `"features":[{"attributes":{"n":1},"geometry":` + geometry + `}]}`
}

func TestGeometries(t *testing.T) {
	const shell, hole, island = `[[0,0],[0,9],[9,0],[0,0]]`, `[[1,1],[2,1],[1,2],[1,1]]`, `[[20,0],[20,1],[21,0],[20,0]]`
	for geometry, want := range map[string]string{
		`null`:                                  "-",
		`{"x":1,"y":2,"z":3}`:                   "POINT (1 2)",
		`{"x":"NaN","y":"NaN"}`:                 "MULTIPOINT EMPTY",
		`{"x":null}`:                            "MULTIPOINT EMPTY",
		`{"hasM":true,"points":[[1,2,null]]}`:   "MULTIPOINT ((1 2))",
		`{"paths":[[[1,2],[3,4]]]}`:             "LINESTRING (1 2,3 4)",
		`{"paths":[[[1,2]],[[3,4]]]}`:           "MULTILINESTRING ((1 2),(3 4))",
		`{"rings":[]}`:                          "POLYGON EMPTY",
		`{"xmin":0,"ymin":1,"xmax":2,"ymax":3}`: "POLYGON ((0 1,2 1,2 3,0 3,0 1))",
		`{"rings":[` + hole + `,[],` + island + `,` + shell + `]}`: "MULTIPOLYGON (((20 0,20 1,21 0,20 0)),((0 0,0 9,9 0,0 0),(1 1,2 1,1 2,1 1)))",
	} {
		read(t, set("", geometry)).Want(`- {"n":1} ` + want).WantWarning("")
	}
	read(t, `{"rings":[`+shell+`],"spatialReference":{"wkid":2263}}`).Want("- - POLYGON ((0 0,0 9,9 0,0 0))").WantCRS("EPSG:2263")
	read(t, `{"features":[{"attributes":{"n":1}}]}`).Want(`- {"n":1} -`).WantWarning(`no "geometry" member`)
	for geometry, want := range map[string]string{
		`{"curveRings":[[[0,0],{"c":[[1,1],[1,0]]}]]}`: "curves are not supported",
		`{"x":1}`:           `"y" is missing`,
		`{"x":"1","y":2}`:   `"x" is missing or is not a number`,
		`{"rings":[[1,2]]}`: `"rings" are not laid out`,
	} {
		read(t, set("", geometry)).WantError(want)
	}
}

func TestSpatialReference(t *testing.T) {
	for reference, want := range map[string]string{
		`{"wkid":102100}`:                   "EPSG:3857",
		`{"wkid":102718,"latestWkid":2263}`: "EPSG:2263",
		`{"wkid":102003}`:                   "ESRI:102003",
		`{"wkt":"GEOGCS[\"WGS 84\",AUTHORITY[\"EPSG\",\"4326\"]]"}`: "EPSG:4326",
	} {
		read(t, set(`"spatialReference":`+reference+",", "null")).WantCRS(want)
		read(t, `{"features":[],"spatialReference":`+reference+`}`).WantCRS(want)
	}
	read(t, set(`"spatialReference":{"wkt":"?"},`, "null")).WantWarning("not understood")
	read(t, set(`"spatialReference":{"wkid":4326},`, `{"x":1,"y":2,"spatialReference":{"wkid":3857}}`)).WantError("mixes two")
}

func TestDatesBecomeText(t *testing.T) {
	read(t, `{"fields":[{"name":"a","type":"esriFieldTypeDate"},{"name":"b","type":"esriFieldTypeDate"}],
		"features":[{"attributes":{"a":1709168523500,"b":null,"c":1709168523500},"geometry":null}]}`).
		Want(`- {"a":"2024-02-29T01:02:03.5Z","b":null,"c":1709168523500} -`)
}

func TestQuantizedCoordinates(t *testing.T) {
	const transform = `"transform":{"originPosition":"upperLeft","scale":[0.5,2,0,0],"translate":[100,50,0,0]}`
	read(t, set(transform+",", `{"paths":[[[2,1],[2,1]],[[0,0]]]}`)).Want(`- {"n":1} MULTILINESTRING ((101 48,102 46),(100 50))`)
	read(t, set(strings.Replace(transform, "upper", "lower", 1)+",", `{"x":2,"y":1}`)).Want(`- {"n":1} POINT (101 52)`)
	read(t, `{"features":[{"geometry":{"x":2,"y":1}}],`+transform+`}`).WantError("comes after the features")
}
