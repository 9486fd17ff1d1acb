package geofile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"weak"

	"github.com/paulmach/orb"
	"golang.org/x/text/encoding/unicode"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/source"
)

func TestGeoJSONShapes(t *testing.T) {
	const feature = `{"type":"Feature","id":7,"properties":{"a":1},"geometry":` + onePoint + "}"
	const line = `7 {"a":1} POINT (1 2)`
	for text, want := range map[string]string{
		feature: line,
		`{"geometry":{"coordinates":[1,2],"type":"Point"},"properties":{"a":1},"id":7,"type":"Feature"}`: line,
		`{"features":[` + feature + `],"x":{"features":[1]},"type":"FeatureCollection"}`:                 line,
		"[" + feature + "," + feature + "]":                                                                                                 line + "\n" + line,
		"\x1e" + feature + "\n\x1e" + feature + "\n":                                                                                        line + "\n" + line,
		"\ufeff" + feature + ",\r\n\r\n\ufeff" + feature:                                                                                    line + "\n" + line,
		must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(feature)):                                                 line,
		`{"id":{"a":1},"properties":"any","features":[` + feature + `],"type":"FeatureCollection"}`:                                         line,
		`{"id":[1],"type":"Point","coordinates":[1,2]}`:                                                                                     "- - POINT (1 2)",
		`{"type":"Feature","geometry":` + onePoint + `,"geometry":null}`:                                                                    "- - -",
		`{"type":"FeatureCollection","features":[]}`:                                                                                        "",
		`{"t\u0079pe":"Point","coordinates":[1e0,-2.5E+1,null,4]}`:                                                                          "- - POINT (1 -25)",
		`{"type":"Point","coordinates":[]}`:                                                                                                 "- - MULTIPOINT EMPTY",
		`{"type":"Polygon","coordinates":null}`:                                                                                             "- - POLYGON EMPTY",
		`{"type":"MultiPoint","coordinates":[[1,2],[3,4]]}`:                                                                                 "- - MULTIPOINT ((1 2),(3 4))",
		`{"coordinates":[[],[[1,2]],[]],"type":"MultiLineString"}`:                                                                          "- - MULTILINESTRING (EMPTY,(1 2),EMPTY)",
		`{"coordinates":[[],[[]],[[[1,2]],[]],[]],"type":"MultiPolygon"}`:                                                                   "- - MULTIPOLYGON (EMPTY,(EMPTY),((1 2),EMPTY),EMPTY)",
		`{"geometries":[` + onePoint + `],"type":"GeometryCollection"}`:                                                                     "- - GEOMETRYCOLLECTION (POINT (1 2))",
		`{"type":"Feature","coordinates":"here","properties":null,"features":1,"geometry":null}`:                                            "- - -",
		`{"type":"Feature","geometry":null,"properties":{ "z" : 1.50, "a": [ "\u00e9\n", true, {} ], "n": NaN, "w": "caf` + "\xe9" + `" }}`: `- {"z":1.50,"a":["\u00e9\n",true,{}],"n":null,"w":"café"} -`,
	} {
		// Padding lets the fast paths run, and single bytes stop them.
		readText(t, text, MapOptions{}).want(t, want)
		readStream(t, iotest.OneByteReader(strings.NewReader(text)), MapOptions{}).want(t, want)
		if text[0] != 0xfe {
			readText(t, text+strings.Repeat(" ", 200), MapOptions{}).want(t, want)
		}
	}
}

func TestGeoJSONFaults(t *testing.T) {
	for text, want := range map[string]string{
		onePoint + "\n" + `{"type":"Point","coordinates":[4]}`: "map: feature 1: line 2: a position has fewer than two numbers",
		`{"type":"Point","coordinates":[NaN,1]}`:               "not a finite number: NaN",
		`{"type":"Point","coordinates":[1e999,1]}`:             "not a finite number: 1e999",
		`{"type":"Point","coordinates":["1",1]}`:               "expected a number",
		`{"type":"LineString","coordinates":[[1,2],[3,4],]}`:   "a comma comes just before ']'",
		`{"type":"LineString","coordinates":[[1,2][3,4]]}`:     "expected ','",
		`{"type":"LineString","coordinates":[[1,2],[]]}`:       "empty position",
		`{"type":"LineString","coordinates":[[1,2],[[3,4]]]}`:  "mix numbers and arrays",
		`{"type":"Polygon","coordinates":[[1,2]]}`:             "must be nested 3 deep, not 2",
		`{"type":"Polygon","coordinates":[[[[[1,2]]]]]}`:       "nested deeper",
		`{"id":true,"geometry":null}`:                          "an id must be",
		`{"properties":1,"geometry":null,"type":"Feature"}`:    "properties must be an object",
		`{"type":"Point","coordinates":["1","2"]}`:             "expected a number in coordinates, found text in quotes",
		"{\n// wards\n": "line 2: expected a name in double quotes, found a comment",
		"\x1e{\"type\":\"Point\",\n\x1e" + onePoint:                 "line 2: expected a name in double quotes, but the next record starts",
		"{\"name\":\"\x95\\\x8e\xa6\"}":                             "a string is not UTF-8",
		`{"type":"Polygon"}`:                                        `no "coordinates"`,
		`{"type":"Circle"}`:                                         `"Circle" is not a GeoJSON type`,
		`{"type":"Topology"}`:                                       `no "objects"`,
		`{"name":"x"}`:                                              "not GeoJSON",
		`{"type":"Feature","geom":null}`:                            `no "geometry"`,
		`{"type":"Feature","id":[1],"geometry":null}`:               "an id must be",
		`{"type":"Feature","properties":[1],"geometry":null}`:       "properties must be an object",
		`{"type":"Feature","properties":{"a":01}}`:                  `"01" is not a JSON value`,
		`{"type":"Feature","properties":{"a":"\x"}}`:                "an escape",
		`{"features":[{"type":"FeatureCollection","features":[]}]}`: "cannot stand here",
		`{"features":[` + onePoint + `,{"type":"Poi`:                "feature 1: line 1: expected the end of a string",
		`{"x":` + strings.Repeat("[", 1000):                         "limit of 64 levels",
		strings.Repeat(`{"geometries":[`, 1000):                     "limit of 64 levels",
		`{"coordinates":[` + strings.Repeat("1", 5000):              "limit of 2048 characters",
		`{"properties":{"a":"` + strings.Repeat("x", 65<<20):        "limit of 64 MiB",
	} {
		readText(t, text+strings.Repeat(" ", 200), MapOptions{}).wantError(t, want)
	}
}

func TestGeoJSONCoordinateSystem(t *testing.T) {
	member := func(name string) string { return `"crs":{"type":"name","properties":{"name":"` + name + `"}}` }
	point := func(name string) string { return `{"type":"Point",` + member(name) + `,"coordinates":[1,2]}` }
	readText(t, onePoint, MapOptions{}).wantCRS(t, "EPSG:4326", false)
	readText(t, onePoint+`{"type":"Point","coordinates":[431954,5412300]}`, MapOptions{}).wantCRS(t, "", false)
	readText(t, `{"features":[`+onePoint+"],"+member("urn:ogc:def:crs:EPSG::25832")+"}", MapOptions{}).wantCRS(t, "EPSG:25832", true)
	readText(t, point("EPSG:4326")+point("urn:ogc:def:crs:OGC:1.3:CRS84"), MapOptions{}).wantCRS(t, "EPSG:4326", true)
	readText(t, point("EPSG:4326")+point("EPSG:3857"), MapOptions{}).wantError(t, "feature 1: line 1: the file mixes two coordinate systems")
	readText(t, point("my own grid"), MapOptions{}).wantWarning(t, "not understood")
}

func TestGeoJSONCoordinatesAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	number := func() string {
		f := random.NormFloat64() * math.Pow10(random.IntN(12)-4)
		return strconv.FormatFloat(f, "fffffe"[random.IntN(6)], random.IntN(22)-1, 64)
	}
	forms := []string{"[%s,%s]", "[%s,%s]", "[%s,%s]", " [ %s, %s ]", "[%s,%s,0]", "\n[\n%s ,  %s]\n"}
	var rings []string
	for _, length := range []int{4, 255, 256, 257, 40_000, 5} {
		positions := make([]string, length)
		for i := range positions {
			positions[i] = fmt.Sprintf(forms[random.IntN(len(forms))], number(), number())
		}
		rings = append(rings, "["+strings.Join(positions, ",")+"]")
	}
	coordinates := "[" + strings.Join(rings, ",") + "]"
	var want orb.Polygon
	must(0, json.Unmarshal([]byte(coordinates), &want))

	// Twice, to see that the second feature takes none of the first's memory.
	r := readText(t, strings.Repeat(`{"type":"Polygon","coordinates":`+coordinates+"}\n"+onePoint, 2), MapOptions{})
	if r.err != nil || !orb.Equal(r.features[0].Geometry, want) || !orb.Equal(r.features[2].Geometry, want) {
		t.Errorf("the polygon differs from what encoding/json reads; error: %v", r.err)
	}
}

func TestGeoJSONMemoryIsThatOfTheVertices(t *testing.T) {
	const rings, length = 50, 10_000
	ring := "[" + strings.Repeat("[-114.05190414404143,36.84327416903169],", length-1) + "[0,0]]"
	text := `{"type":"Polygon","coordinates":[` + strings.Repeat(ring+",", rings-1) + ring + "]}"
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r := readText(t, text, MapOptions{})
	runtime.ReadMemStats(&after)
	if each := (after.TotalAlloc - before.TotalAlloc) / (rings * length); r.err != nil || each > 18 {
		t.Errorf("allocated %d bytes a vertex; error: %v", each, r.err)
	}
}

func TestReadersKeepNoFeatureAlive(t *testing.T) {
	large := orb.Polygon{make(orb.Ring, 10_000)}
	features := slices.Repeat([]plumb.Feature{{Geometry: large}}, 3)
	for _, format := range allFormats {
		text, _ := written(WriteOptions{Format: format}, features...)
		var first weak.Pointer[orb.Point]
		seen := 0
		m := must(ReadMap(t.Context(), strings.NewReader(text), "map", &MapOptions{TempDir: t.TempDir()}))
		defer m.Close()
		for f, err := range m.Features() {
			must(0, err)
			if seen++; seen == 1 {
				first = weak.Make(&f.Geometry.(orb.Polygon)[0][0])
			} else if runtime.GC(); seen == 3 && first.Value() != nil {
				t.Errorf("%s: the first feature is alive at the third", format)
			}
		}
	}
}

func TestDecodeFeature(t *testing.T) {
	const line = `{"type":"Feature","id":"a\"b","properties":{"n":1},"geometry":{"type":"LineString","coordinates":[[-0,5e-324],[0.1,1e+21]]}}`
	if got := AppendFeature([]byte("> "), must(DecodeFeature([]byte(line)))); string(got) != "> "+line {
		t.Errorf("got %s", got)
	}
	for _, text := range []string{"", line + line, "{"} {
		if _, err := DecodeFeature([]byte(text)); err == nil {
			t.Errorf("%q was taken for one feature", text)
		}
	}
}

// FuzzGeoJSON sets the scanner's fast paths, which need a full window, against its careful ones.
func FuzzGeoJSON(f *testing.F) {
	f.Add(`{"type":"Feature","id":1,"properties":{"a":["\u00e9",-1e5,{}]},"geometry":{"type":"Polygon","coordinates":[[[0,0.5],[ 1.25, -2 ],[3e1,4,5]],[]]}}`)
	f.Add(`{"features":[{"geometries":[{"coordinates":[[[[1,2]]],[]],"type":"MultiPolygon"}],"type":"GeometryCollection"}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		var outputs [2][]byte
		var errs [2]error
		text += strings.Repeat(" ", 200)
		for i, in := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			errs[i] = geojson.Read(in, &source.Sink{Feature: func(feature plumb.Feature) error {
				line := AppendFeature(nil, feature)
				if outputs[i] = append(outputs[i], line...); !json.Valid(line) {
					t.Errorf("not JSON: %q", line)
				}
				return nil
			}})
		}
		if !bytes.Equal(outputs[0], outputs[1]) || (errs[0] == nil) != (errs[1] == nil) {
			t.Errorf("fast: %s, %v\ncareful: %s, %v", outputs[0], errs[0], outputs[1], errs[1])
		}
	})
}

func BenchmarkGeoJSON(b *testing.B) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, vertices := range []int{8, 10_000} {
		var text []byte
		for id := range 200_000 / vertices {
			text = fmt.Appendf(text, `{"type":"Feature","id":%d,"properties":{"name":"area %[1]d"},"geometry":{"type":"Polygon","coordinates":[[`, id)
			for range vertices {
				text = fmt.Appendf(text, "[%v,%v],", float64(random.IntN(1e9))/1e7, float64(random.IntN(9e8))/1e7)
			}
			text = append(text[:len(text)-1], "]]}}\n"...)
		}
		b.Run(fmt.Sprintf("vertices=%d", vertices), func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				for _, err := range must(ReadMap(b.Context(), bytes.NewReader(text), "map", nil)).Features() {
					must(0, err)
				}
			}
		})
	}
}

func TestTextBeforeGeoJSONIsNamed(t *testing.T) {
	for _, before := range []string{"// parks\n", "/* parks,\n 2024 */\r\n", "```json\n", "# parks\n\n"} {
		for _, text := range []string{onePoint, `{"type":"Feature","properties":{"a":1},"geometry":` + onePoint + "}\n", "{\n \"type\": \"FeatureCollection\",\n \"features\": []\n}"} {
			readText(t, before+text, MapOptions{}).wantError(t, "comes before its JSON")
		}
	}
}
