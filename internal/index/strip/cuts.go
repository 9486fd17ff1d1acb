package strip

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
)

// A Grain says how an index is best cut near a point, if it is to be cut into so many strips: at
// an upright wall between x0 and x1, or else along a line of some slope.
type Grain func(near orb.Point, x0, x1 float64, strips int) (wall float64, isWall bool, slope float64)

// A cut is a line: the points whose weighted coordinates sum to at. The zero value puts all on one side.
type cut struct{ xWeight, yWeight, at float64 }

func (c *cut) sum(x, y float64) float64 { return c.xWeight*x + c.yWeight*y }

func (c *cut) side(x, y float64) int { return base.Bit(c.sum(x, y) >= c.at) }

// oversample is the points of the sample for each strip.
const oversample = 32

// chooseCuts returns about count cuts as an implicit search tree: the root is at 1, and the children
// of i are at 2i and 2i+1. Walls are seldom in the very middle, so it has a level to spare.
func chooseCuts(points []orb.Point, rows []uint32, box orb.Bound, grain Grain, count int) []cut {
	if count == 1 {
		return make([]cut, 1)
	}
	var sample []orb.Point
	for i := range count * oversample {
		at := base.Spread(i, len(rows))
		if p := points[rows[at]]; p[0] >= box.Min[0] && p[0] <= box.Max[0] && p[1] >= box.Min[1] && p[1] <= box.Max[1] {
			sample = append(sample, p)
		}
	}
	cuts := make([]cut, 2*count)
	var divide func(node int, sample []orb.Point)
	divide = func(node int, sample []orb.Point) {
		if node >= len(cuts) || len(sample) <= oversample*4/3 {
			return
		}
		cuts[node] = chooseCut(sample, grain, count)
		lower := 0
		for lower < len(sample) && cuts[node].side(sample[lower][0], sample[lower][1]) == 0 {
			lower++
		}
		divide(2*node, sample[:lower])
		divide(2*node+1, sample[lower:])
	}
	divide(1, sample)
	return cuts
}

// chooseCut returns a cut through about the middle of a sample, which it sorts across that cut.
func chooseCut(sample []orb.Point, grain Grain, strips int) cut {
	sortAcross := func(c cut) {
		slices.SortFunc(sample, func(a, b orb.Point) int { return cmp.Compare(c.sum(a[0], a[1]), c.sum(b[0], b[1])) })
	}
	n := len(sample)
	sortAcross(cut{xWeight: 1})
	wall, isWall, slope := grain(sample[n/2], sample[n/4][0], sample[n-1-n/4][0], strips)
	if isWall {
		return cut{xWeight: 1, at: wall}
	}
	c := cut{xWeight: -slope, yWeight: 1}
	sortAcross(c)
	if c.at = c.sum(sample[n/2][0], sample[n/2][1]); c.side(sample[n/8][0], sample[n/8][1]) == 1 { // the points lie along it
		sortAcross(cut{xWeight: 1})
		return cut{xWeight: 1, at: sample[n/2][0]}
	}
	return c
}
