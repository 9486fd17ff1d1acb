package cell

import (
	"math"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/exact"
)

// Contains reports whether the cell is an area and covers (x, y). It decodes only the two
// edges over x, unless the point is on the x of a vertex or nearly on an edge: then it decodes
// the cell into scratch.
func (c Cell) Contains(x, y float64, scratch *Shape) bool {
	floorLen, n := int(c[1]), int(c[1])+int(c[2])
	if floorLen == n {
		return false
	}
	var ax, ay, bx, by, cx, cy, dx, dy float64 // the floor's edge, and the ceiling's
	floor, ceiling := 0, floorLen              // the vertices that start them
	// Both chains are halved in one loop, with no branch on x.
	switch {
	case floorLen == 1 || n-floorLen == 1:
	case c[0]&flagUnscaled != 0:
		if x < c.float(headerSize) || x > c.float(headerSize+8) {
			return false
		}
		xs := c[headerSize+16:]
		for floors, ceilings := floorLen-1, n-floorLen-1; floors|ceilings > 1; floors, ceilings = floors-floors>>1, ceilings-ceilings>>1 {
			floor += floors >> 1 & -base.Bit(xs.float(8*(floor+floors>>1)) <= x)
			ceiling += ceilings >> 1 & -base.Bit(xs.float(8*(ceiling+ceilings>>1)) <= x)
		}
		ax, bx, ay, by = xs.float(8*floor), xs.float(8*floor+8), xs.float(8*(n+floor)), xs.float(8*(n+floor)+8)
		cx, dx, cy, dy = xs.float(8*ceiling), xs.float(8*ceiling+8), xs.float(8*(n+ceiling)), xs.float(8*(n+ceiling)+8)
	default:
		var v view
		v.open(c)
		width, mask, xs, power := v.xWidth, v.xMask, v.xs, v.power
		toX := func(i int) float64 { return float64(v.baseX+c.offset(xs+i*width, mask)) / power }
		toY := func(i int) float64 { return float64(v.baseY+c.offset(v.ys+i*v.yWidth, v.yMask)) / power }
		if x < toX(-2) || x > toX(-1) {
			return false
		}
		// This may be one off beside a vertex, and the edges then fail the test of x below.
		limit := int64(math.Floor(x*power)) - v.baseX
		for floors, ceilings := floorLen-1, n-floorLen-1; floors|ceilings > 1; floors, ceilings = floors-floors>>1, ceilings-ceilings>>1 {
			floor += floors >> 1 & -base.Bit(c.offset(xs+(floor+floors>>1)*width, mask) <= limit)
			ceiling += ceilings >> 1 & -base.Bit(c.offset(xs+(ceiling+ceilings>>1)*width, mask) <= limit)
		}
		ax, bx, ay, by = toX(floor), toX(floor+1), toY(floor), toY(floor+1)
		cx, dx, cy, dy = toX(ceiling), toX(ceiling+1), toY(ceiling), toY(ceiling+1)
	}
	over, sure := exact.QuickTurn(bx-ax, by-ay, x-ax, y-ay)
	under, alsoSure := exact.QuickTurn(dx-cx, dy-cy, x-cx, y-cy)
	if sure && alsoSure && ax < x && x < bx && cx < x && x < dx {
		return base.Bit(over > 0)&base.Bit(under < 0) != 0
	}
	c.Decode(scratch)
	return scratch.Contains(Point{x, y})
}
