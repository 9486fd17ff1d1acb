package raster

import (
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
)

func band(x0, x1, y0, y1 float64) *plumb.Cell {
	return &plumb.Cell{ID: plumb.IntID(1), MinX: x0, MaxX: x1, Floor: []orb.Point{{-100, y0}, {100, y0}}, Ceiling: []orb.Point{{-100, y1}, {100, y1}}}
}

func TestSideWallsLeaveNoTrace(t *testing.T) {
	c := NewCanvas(orb.Bound{Max: orb.Point{32, 32}}, 32)
	c.Draw(band(4, 15.3, 4.5, 20.5), ColourOf(plumb.IntID(1)))
	c.Draw(band(15.3, 28, 4.5, 20.5), ColourOf(plumb.IntID(1)))
	at := func(x, y int) color.NRGBA { return c.Image().NRGBAAt(x, 31-y) }
	fill := at(8, 10)
	if fill.A != 255 || at(15, 10) != fill || at(4, 10) != fill {
		t.Errorf("the fill is %v, but %v at the seam and %v at the side", fill, at(15, 10), at(4, 10))
	}
	if at(8, 20).G >= fill.G-30 {
		t.Errorf("the ceiling is %v on %v", at(8, 20), fill)
	}
	if at(2, 4).A != 0 || at(8, 25).A != 0 {
		t.Errorf("outside are %v and %v", at(2, 4), at(8, 25))
	}
}

func TestTinyCellShows(t *testing.T) {
	c := NewCanvas(orb.Bound{Max: orb.Point{8, 8}}, 8)
	c.Draw(band(3.5, 3.5001, 3.5, 3.5001), ColourOf(plumb.IntID(1)))
	if c.Image().NRGBAAt(3, 4).A == 0 {
		t.Error("it does not")
	}
}

func TestExtremeCoordinates(t *testing.T) {
	values := []float64{-math.MaxFloat64, -1e200, -1e17, -1, -1e-320, 0, 1e-300, 0.1, 0.5, 1, 1 + 1e-15, 1e17, 1e200, math.MaxFloat64}
	random := rand.New(rand.NewPCG(1, 2))
	pick := func() float64 { return values[random.IntN(len(values))] }
	for _, side := range []float64{1e-300, 1, 1e300} {
		c := NewCanvas(orb.Bound{Max: orb.Point{side, side}}, 16)
		for range 20_000 {
			xs := []float64{pick(), pick(), pick(), pick()}
			slices.Sort(xs)
			c.Draw(&plumb.Cell{MinX: xs[1], MaxX: xs[2],
				Floor: []orb.Point{{xs[0], pick()}, {xs[3], pick()}}, Ceiling: []orb.Point{{xs[1], pick()}, {xs[2], pick()}}}, NoValue)
		}
		if slices.ContainsFunc(c.ink, func(ink float32) bool { return math.IsNaN(float64(ink)) }) {
			t.Errorf("a box of %v has ink that is no number", side)
		}
	}
}
