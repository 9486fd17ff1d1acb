package geojson

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/testkit/maptest"
)

// spell fills in a point for @P and a polygon for @A.
var spell = strings.NewReplacer("@P", `{"type":"Point","coordinates":[1,2]}`, "@A", `{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1]]]}`).Replace

const point, area = " POINT (1 2)", " POLYGON ((0 0,1 0,0 1))"

func read(t testing.TB, text, layer string) maptest.Reading {
	t.Helper()
	return maptest.Read(t, layer, func(sink *source.Sink) error { return Read(strings.NewReader(spell(text)), sink) })
}

func TestAttributesBesideTheGeometryAreKept(t *testing.T) {
	for text, want := range map[string]string{
		`{"ward":11,"geometry":@A,"name":"West"}`:                             `- {"ward":11,"name":"West"}` + area,
		`{"id":7,"type":"park","geometry":@A}`:                                `7 {"type":"park"}` + area,
		`{"type":"Polygon","geometry":@A}`:                                    `- {"type":"Polygon"}` + area,
		`{"features":["pool"],"coordinates":[2,1],"geometry":@A}`:             `- {"features":["pool"],"coordinates":[2,1]}` + area,
		`{"properties":3,"geometry":@A}`:                                      `- {"properties":3}` + area,
		`{"a":1,"b":2,"properties":{"a":3},"geometry":@A}`:                    `- {"a":3,"a_2":1,"b":2}` + area,
		`{"type":"Feature","name":"West","bbox":[0,0,1,1],"geometry":@A}`:     `- {"name":"West"}` + area,
		`{"title":"foreign","type":"Feature","properties":{},"geometry":@A}`:  `- {}` + area,
		`{"name":"Well","type":"Point","coordinates":[1,2]}`:                  `- {"name":"Well"}` + point,
		`{"n":1,"centre":@P,"the_geom":@A}`:                                   `- {"n":1,"centre":{"type":"Point","coordinates":[1,2]}}` + area,
		`{"geo_shape":{"type":"Feature","geometry":@A,"properties":{}}}`:      `- -` + area,
		`{"n":1,"outline":"POLYGON ((0 0,1 0,0 1))"}`:                         `- {"n":1}` + area,
		`{"geom":"0101000000000000000000F03F0000000000000040"}`:               `- -` + point,
		`{"shape":"{\"type\":\"Point\",\"coordinates\":[1,2]}"}`:              `- -` + point,
		`{"n":1} {"n":2,"outline":null} {"outline":@A}`:                       "- {\"n\":1} -\n- {\"n\":2} -\n- -" + area,
		`{"geometry":@P} @A`:                                                  "- -" + point + "\n- -" + area,
		`{"doors":[{"at":@P}],"geometry":@A}`:                                 `- {"doors":[{"at":{"type":"Point","coordinates":[1,2]}}]}` + area,
		`[{"n":1,"geometry":null},{"n":2,"geometry":@A}]`:                     "- {\"n\":1} -\n- {\"n\":2}" + area,
		`{"features":[{"n":1,"geom":@A}]} {"features":[{"n":2,"geom":null}]}`: `- {"n":1}` + area + "\n- {\"n\":2} -",
	} {
		read(t, text, "").Want(want)
	}
}

func TestRowsInsideAWrapper(t *testing.T) {
	const rows, first, second = `[{"n":1,"geometry":@A},{"n":2,"geometry":@P}]`, `- {"n":1}` + area, `- {"n":2}` + point
	for _, wrapper := range []string{
		`{"count":2,"results":ROWS}`,
		`{"fields":[{"id":"n"}],"result":{"records":ROWS,"links":[]},"success":true}`,
		`{"objects":ROWS,"meta":{"next":null}}`,
		`{"data":{"type":"FeatureCollection","features":ROWS}}`,
		`{"layers":[{"featureSet":{"features":ROWS}}]}`,
	} {
		text := strings.Replace(wrapper, "ROWS", rows, 1)
		read(t, text, "").Want(first, second).WantWarning("")
		read(t, text+"\n"+text, "").Want(first, second, first, second)
	}
	read(t, `{"data":{"crs":"EPSG:2263","features":`+rows+`}}`, "").WantCRS("EPSG:2263")
	read(t, `{"rows":`+rows+`} {"error":"too many requests"}`, "").WantError(`no array of rows at "rows"`)
	read(t, `{"extent":@A,"rows":`+rows+`}`, "").WantWarning("its member rows has rows with geometry")
	read(t, `{"extent":@A,"rows":`+rows+`}`, "rows").Want(first, second)
}

func TestALayerChoosesAnArrayOrAColumn(t *testing.T) {
	const two = `{"parks":[{"geom":@A}],"more":{"wells":[{"at":@P}]}}`
	read(t, two, "").WantError("2 layers: parks, more.wells")
	read(t, two, "more.wells").Want("- -" + point).WantWarning("")
	read(t, two, "lakes").WantError(`no layer "lakes"`)
	read(t, `{"a":@A,"b":"LINESTRING (0 0,1 1)"}`, "").WantWarning("several geometries: a, b; the one read is a")
	read(t, `{"a":"POLYGON EMPTY","b":@P}`, "b").Want(`- {"a":"POLYGON EMPTY"}` + point)
	read(t, `{"type":"Feature","geometry":@P}`, "b").WantWarning(`the layer "b" is ignored`)

	// The second array lies beyond what the survey sees.
	long := `{"parks":[{"geom":@A,"text":"` + strings.Repeat("x", surveyBytes+1<<20) + `"}],"wells":[{"geom":@P}]}`
	read(t, long, "").WantWarning("only the rows of parks are read; wells has rows")
	read(t, long, "wells").Want("- -" + point)
}

func TestAFirstPageDrawsAWarning(t *testing.T) {
	const features = `"features":[{"type":"Feature","geometry":@P}]`
	for member, want := range map[string]string{
		`"exceededTransferLimit":true`:                `its "exceededTransferLimit" says`,
		`"properties":{"exceededTransferLimit":true}`: "the map is incomplete",
		`"numberMatched":5,"numberReturned":1`:        "only 1 of the 5 features",
		`"total":1,"_links":{"next":"?offset=1"}`:     "",
		`"total":900`: "",
		`"totalFeatures":1,"exceededTransferLimit":true`: "incomplete",
		`"totalFeatures":2`: "only 1 of the 2 features",
		`"links":[{"rel":"self"},{"rel":"next","href":"?page"}]`: `its "next"`,
		`"next":"/v1/features?after=1"`:                          `its "next"`,
		`"meta":{"pagination":{"has_more":true}}`:                `its "has_more"`,
		`"exceededTransferLimit":false,"next":null`:              "",
		`"totalFeatures":"unknown","links":[{"rel":"self"}]`:     "",
		`"numberMatched":1,"links":[{"rel":"next"}]`:             "",
	} {
		read(t, `{"type":"FeatureCollection",`+member+`,`+features+`}`, "").WantWarning(want)
		read(t, `{`+features+`,`+member+`}`, "").WantWarning(want)
		read(t, `{`+member+`,"rows":[{"geom":@P}]}`, "").WantWarning(want)
	}
	read(t, `{"exceededTransferLimit":true,`+features+`} {`+features+`}`, "").WantWarning("")
	read(t, `{"numberMatched":2,`+features+`} {"numberMatched":2,`+features+`}`, "").WantWarning("")
}

func TestRepliesThatAreNoMapAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		`{"error":{"code":499,"message":"Token Required"}}`:     `error reply, which says "Token Required"`,
		`{"code":"NotFound","description":"No such\nlayer"}`:    `says "No such layer"`,
		`{"type":"about:blank","detail":"Slow down"}`:           `says "Slow down"`,
		`{"currentVersion":11.1,"type":"Feature Layer","id":0}`: "describes an ArcGIS service",
		`{"osm3s":{},"elements":[{"geometry":[{"lat":1}]}]}`:    "Overpass",
		`[{"lon":1,"lat":2}]`:                                   "has no geometry",
	} {
		read(t, text, "").WantError(want)
	}
}

func TestAFeatureOnAPipeComesOutBeforeTheNextArrives(t *testing.T) {
	for _, line := range []string{`{"type":"Feature","geometry":@P}`, `{"n":1,"geometry":null}`, `{"geom":@A}`, `{"geom":@P}`, `@A`} {
		delivered := false
		waiting := readerFunc(func([]byte) (int, error) {
			if !delivered {
				t.Errorf("%s: more was read first", line)
			}
			return 0, io.EOF
		})
		sink := &source.Sink{Feature: func(plumb.Feature) error { delivered = true; return nil }}
		if err := Read(io.MultiReader(strings.NewReader(spell(line)+"\n"), waiting), sink); err != nil {
			t.Error(err)
		}
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// FuzzLayouts checks that what is read does not depend on how the text arrives.
func FuzzLayouts(f *testing.F) {
	f.Add(spell(`{"meta":{"next":"a"},"data":{"rows":[{"a":1,"properties":{"a":2},"shape":@A},{"shape":"POINT (1 2)"}]}}`))
	f.Add(`{"transform":{"scale":[1,2],"translate":[3,4]},"fields":[{"name":"d","type":"esriFieldTypeDate"}],"spatialReference":{"wkid":102100},` +
		`"features":[{"attributes":{"d":5},"geometry":{"rings":[[[0,0],[9,0],[0,9]],[[1,1],[1,1],[0,1]]]}},{"geometry":{"x":1,"y":2}}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		whole := maptest.Read(t, "", func(sink *source.Sink) error { return Read(strings.NewReader(text), sink) })
		pieces := maptest.Read(t, "", func(sink *source.Sink) error { return Read(iotest.OneByteReader(strings.NewReader(text)), sink) })
		if whole.Err == nil {
			pieces.Want(maptest.Lines(whole.Features))
		}
	})
}
