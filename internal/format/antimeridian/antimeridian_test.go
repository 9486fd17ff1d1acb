package antimeridian

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkt"
)

func TestCut(t *testing.T) {
	for in, want := range map[string]string{
		// Drawn for a flat map.
		"POLYGON ((-180 -90,180 -90,180 90,-180 90,-180 -90))":      "",
		"POLYGON ((-180 -23,180 -23,180 23,-180 23,-180 -23))":      "",
		"POLYGON ((-180 -80,0 -70,180 -80,180 -90,-180 -90))":       "",
		"POLYGON ((100 0,300 0,300 10,100 0))":                      "",
		"LINESTRING (-180 0,180 0)":                                 "",
		"MULTIPOINT ((170 0),(-170 0))":                             "",
		"LINESTRING (170 0,-170 10,-160 10)":                        "MULTILINESTRING ((170 0,180 5),(-180 5,-170 10,-160 10))",
		"POLYGON ((170 0,-180 0,-180 9,170 0))":                     "POLYGON ((180 9,170 0,180 0,180 9))",
		"POLYGON ((-120 70,0 70,120 70,-120 70))":                   "POLYGON ((-180 70,-120 70,0 70,120 70,180 70,180 90,-180 90,-180 70))",
		"POLYGON ((180 -80,0 -70,-180 -80,180 -80))":                "POLYGON ((180 -80,0 -70,-180 -80,-180 -90,180 -90,180 -80))",
		"POLYGON ((-120 60,0 60,120 60),(-120 80,0 80,120 80))":     "POLYGON ((-180 60,-120 60,0 60,120 60,180 60,180 80,120 80,0 80,-120 80,-180 80,-180 60))",
		"POLYGON ((170 0,-170 0,-170 9,170 9),(171 1,172 1,171 2))": "MULTIPOLYGON (((180 9,170 9,170 0,180 0,180 9),(171 1,172 1,171 2)),((-180 0,-170 0,-170 9,-180 9,-180 0)))",
	} {
		geometry, _, err := new(wkt.Decoder).Decode([]byte(in))
		if err != nil {
			t.Fatal(err)
		}
		if jumps := Survey(geometry) == Jumps; jumps != (want != "") {
			t.Errorf("%s: jumps is %v", in, jumps)
		}
		if want == "" {
			want = in
		}
		var out source.Output
		if wkt.Write(&out, Cut(geometry)); string(out.Text) != want || Survey(Cut(geometry)) != Plain {
			t.Errorf("%s was cut to %s", in, out.Text)
		}
	}
}

// A polygon that is moved across the meridian and cut holds the points that it held before.
func TestCutKeepsWhatIsInside(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	star := func(least, most float64) (ring orb.Ring) {
		for i := range 24 {
			sin, cos := math.Sincos(float64(i) * math.Pi / 12)
			radius := least + (most-least)*random.Float64()
			ring = append(ring, orb.Point{radius * cos, radius * sin})
		}
		return append(ring, ring[0])
	}
	for range 300 {
		polygon, shift := orb.Polygon{star(12, 60), star(2, 10)}, 140+80*random.Float64()
		move := func(p orb.Point) orb.Point { return orb.Point{math.Remainder(p[0]+shift, 360), p[1]} }
		moved := polygon.Clone()
		for _, ring := range moved {
			for i := range ring {
				ring[i] = move(ring[i])
			}
		}
		pieces := Cut(orb.MultiPolygon{moved}).(orb.MultiPolygon)
		for range 100 {
			p := orb.Point{20 * random.NormFloat64(), 20 * random.NormFloat64()}
			if got := planar.MultiPolygonContains(pieces, move(p)); got != planar.PolygonContains(polygon, p) {
				t.Fatalf("%v in %v: got %v", move(p), moved, got)
			}
		}
	}
}
