package wkt

import (
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/format/source"
)

func text(geometry orb.Geometry) string {
	var out source.Output
	Write(&out, geometry)
	return string(out.Text)
}

var dialects = map[string]string{
	"point(1 2)":                                                                     "POINT (1 2)",
	" SRID=4326; POINTM( +1.e1\t-.5 NaN )":                                           "POINT (10 -0.5)",
	"POINT ZM EMPTY":                                                                 "MULTIPOINT EMPTY",
	"MULTIPOINT (1 2, (3 4), EMPTY)":                                                 "MULTIPOINT ((1 2),(3 4))",
	"LINESTRING (1 2 3, 4 5 6 7)":                                                    "LINESTRING (1 2,4 5)",
	"POLYGON Z((0 0 1,1 0 1 , 0 1 1))":                                               "POLYGON ((0 0,1 0,0 1))",
	"LINESTRING (1 2, 3 4 5, 6 7 NULL 8)":                                            "LINESTRING (1 2,3 4,6 7)",
	"LINESTRING ZM (1 2 NaN NaN, 3 4 5 6)":                                           "LINESTRING (1 2,3 4)",
	"TRIANGLE M ((0 0 1,1E0 0 1,0 1 1))":                                             "POLYGON ((0 0,1 0,0 1))",
	"POLYHEDRALSURFACE (((0 0,1 0,0 1)))":                                            "MULTIPOLYGON (((0 0,1 0,0 1)))",
	"MULTICURVE ((1 2,3 4), COMPOUNDCURVE EMPTY)":                                    "MULTILINESTRING ((1 2,3 4),EMPTY)",
	"MULTIPOLYGON (EMPTY, ((1 2)))":                                                  "MULTIPOLYGON (EMPTY,((1 2)))",
	"TIN Z (((0 0 0,1 0 0,0 1 0)))":                                                  "MULTIPOLYGON (((0 0,1 0,0 1)))",
	"GEOMETRYCOLLECTION (GEOMETRYCOLLECTION EMPTY, MULTILINESTRING ((1 2)))":         "GEOMETRYCOLLECTION (GEOMETRYCOLLECTION EMPTY,MULTILINESTRING ((1 2)))",
	"MULTISURFACE (CURVEPOLYGON (COMPOUNDCURVE ((0 0,1 0),(1 0,0 1))), ((5 5,6 6)))": "MULTIPOLYGON (((0 0,1 0,0 1)),((5 5,6 6)))",
}

func TestDialects(t *testing.T) {
	var d Decoder
	for in, want := range dialects {
		geometry, srid, err := d.Decode([]byte(in))
		if _, begins := Begins([]byte(in)); err != nil || text(geometry) != want || !begins || (srid == 4326) != strings.Contains(in, "SRID") {
			t.Errorf("%s: got %v, %d, %v", in, geometry, srid, err)
		}
	}
	for _, name := range []string{"Point Reyes (north)", "Polygon (WKT)", "Point (lon lat)", "Triangle (2020)", "Tin"} {
		if _, ok := Begins([]byte(name)); ok {
			t.Errorf("%q was taken for WKT", name)
		}
	}
}

func TestFaults(t *testing.T) {
	for in, want := range map[string]string{
		"POINT (1 2) x":                            "character 13: expected the end",
		"POINT (1 2,3 4)":                          "2 positions",
		"POINT (1 2 3 4 5)":                        "expected ',' or ')'",
		"POLYGON ((0 0,1 0 1 1,0 1))":              "character 22: some positions have two numbers and some four",
		"POINT (1 2 north)":                        "Z or M is not a number: north",
		"POINT (inf 2)":                            "not a finite number",
		"POLYGON ((1 2,3":                          "cut off",
		"LINESTRING (1,5 2,5)":                     "expected a number",
		"MULTIPOLYGON (POINT (1 2))":               "a Point where a Polygon belongs",
		"CURVEPOLYGON (CIRCULARSTRING (0 0,1 1))":  "curves are not supported",
		strings.Repeat("GEOMETRYCOLLECTION(", 999): "limit of 64 levels",
	} {
		if _, _, err := new(Decoder).Decode([]byte(in)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", in, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for in := range dialects {
		f.Add(in)
	}
	f.Fuzz(func(t *testing.T, in string) {
		var d Decoder
		if geometry, _, err := d.Decode([]byte(in)); err == nil {
			if again, _, err := d.Decode([]byte(text(geometry))); err != nil || text(again) != text(geometry) {
				t.Errorf("%s came back as %v, %v", text(geometry), again, err)
			}
		}
	})
}
