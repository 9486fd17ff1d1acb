package oracle

import (
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"
)

// A Grid places small integers in the plane, so that the same coincidences can be tried
// where float64 is exact, where it rounds, and where it underflows and overflows.
type Grid struct {
	Name string
	At   func(n int) float64
}

var Grids = []Grid{
	{"integers", func(n int) float64 { return float64(n) }},
	{"decimals", func(n int) float64 { return float64(5_200_000+n) / 1e5 }},
	{"thirds", func(n int) float64 { return float64(n-50) / 3 }},
	{"projected", func(n int) float64 { return float64(200_000_000+4*n) / 10 }},
	{"neighbouring floats", func(n int) float64 { return 1 + float64(n)*0x1p-52 }},
	{"subnormal", func(n int) float64 { return float64(n-50) * math.SmallestNonzeroFloat64 }},
	{"huge", func(n int) float64 { return float64(n-700) * 2e305 }},
}

func (g Grid) Point(x, y int) orb.Point { return orb.Point{g.At(x), g.At(y)} }

// Path returns vertices within a square, which repeat, double back and line up.
func (g Grid) Path(rng *rand.Rand, x, y, size int) []orb.Point {
	path := make([]orb.Point, []int{1, 2, 3, 4, 5, 6, 9, 14}[rng.IntN(8)])
	dx, dy, upright := 0, 0, rng.IntN(3) == 0
	for i := range path {
		if !upright || rng.IntN(2) == 0 {
			dx = rng.IntN(size + 1)
		} else if upright {
			dy = rng.IntN(size + 1)
		}
		if !upright {
			dy = rng.IntN(size + 1)
		}
		path[i] = g.Point(x+dx, y+dy)
	}
	return path
}

// Ribbon returns a long ring: two wavering chains from left to right, which may touch and cross.
func (g Grid) Ribbon(rng *rand.Rand, x, y, size int) orb.Ring {
	var floor, ceiling orb.Ring
	for dx, dy := 0, size/2; dx <= size && len(floor) < 90; dx += rng.IntN(3) {
		dy = min(max(dy+rng.IntN(5)-2, 0), size)
		floor, ceiling = append(floor, g.Point(x+dx, y+dy)), append(ceiling, g.Point(x+dx+rng.IntN(2), y+dy+rng.IntN(4)))
	}
	ceiling.Reverse()
	return append(floor, ceiling...)
}

// Tangle returns a geometry of any kind somewhere in a world of a given width, up to 1,000.
func (g Grid) Tangle(rng *rand.Rand, world int) orb.Geometry {
	x, y, size := rng.IntN(world), rng.IntN(world), []int{1, 2, 3, 5, 20, world / 3}[rng.IntN(6)]
	polygon := func() (p orb.Polygon) {
		for range 1 + rng.IntN(5)/3 + rng.IntN(9)/8 {
			p = append(p, g.Path(rng, x, y, size))
		}
		return p
	}
	switch rng.IntN(16) {
	case 0:
		return orb.LineString(g.Path(rng, x, y, size))
	case 1:
		return orb.MultiPolygon{polygon(), polygon()}
	case 2:
		return orb.Collection{g.Point(x, y), polygon(), orb.Collection{orb.MultiLineString{g.Path(rng, x, y, size)}}}
	case 3:
		return orb.Polygon{g.Ribbon(rng, x, y, size)}
	case 4:
		return []orb.Geometry{nil, orb.Polygon{}, orb.Polygon{{}}, orb.MultiPoint{g.Point(x, y)}}[rng.IntN(4)]
	}
	return polygon()
}

// Tile returns a geometry for a key. Those of different keys touch and never cross, but two
// for one key may. They are the wedges of fans, and flat and slanted bricks in rows: whole,
// halved, notched, or only a line.
func Tile(rng *rand.Rand, key int) orb.Geometry {
	if key%5 == 0 {
		hub := float64(key/1000*200 + 100)
		x, y := float64(-100-400*rng.IntN(2)), float64(key/5)
		return orb.Polygon{{{-300, hub}, {x, y}, {x, y + 1}}}
	}
	row, column := key/5, key%5
	left, right := 0, 1000
	if row%7 > 0 { // most rows are cut into four, at places that many rows share
		left, right = 250*(column-1)+row%3*40, 250*column+row%3*40
	} else if column > 1 {
		return nil
	}
	at := func(x, y int) orb.Point { return orb.Point{float64(x), float64(4*row + y + row/100*x)} }
	middle := left + 1 + rng.IntN(right-left-1)
	switch rng.IntN(5) {
	case 0:
		return orb.Polygon{{at(left, 0), at(right, 0), at(middle, 4)}}
	case 1:
		return orb.Polygon{{at(left, 0), at(right, 0), at(right, 2), at(middle, 2), at(middle, 4), at(left, 4)}}
	case 2:
		return orb.LineString{at(left, 1), at(middle, 1), at(middle, 3), at(right, 2)}
	}
	return orb.Polygon{{at(left, 0), at(right, 0), at(right, 4), at(left, 4)}}
}

// Near returns a point on a vertex or an edge of g, or one float64 or a short way off it.
func Near(rng *rand.Rand, g orb.Geometry) (p orb.Point) {
	seen := 0
	var q orb.Point
	Paths(g, func(path []orb.Point, _ bool) {
		for i := range path {
			if seen++; rng.IntN(seen) == 0 {
				p, q = path[i], path[(i+1+rng.IntN(2))%len(path)]
			}
		}
	})
	t := []float64{0, 0, 0.5, 0.25, rng.Float64()}[rng.IntN(5)]
	for axis := range p {
		if t > 0 && p[axis] != q[axis] && rng.IntN(8) > 0 {
			p[axis] = p[axis]*(1-t) + q[axis]*t
		}
		if rng.IntN(5) == 0 {
			p[axis] = math.Nextafter(p[axis], math.Inf(rng.IntN(2)*2-1))
		}
	}
	return p
}
