// Package distance measures distances from one point: in the plane, or on the Earth.
package distance

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
)

// A Metric measures from a fixed point.
type Metric interface {
	// From returns that point.
	From() orb.Point
	// ToEdge returns the distance to an edge, or any greater one if that is over limit.
	ToEdge(a, b orb.Point, limit float64) float64
	// ToBound returns a distance that no edge within a bound is nearer than. The closer that is
	// to the truth, the less a search reads, but over limit it does not matter.
	ToBound(b *cell.Bound, limit float64) float64
	// Around returns a box that holds all points within a distance.
	Around(distance float64) cell.Bound
}

// ToShape is ToEdge for the nearest of a shape's edges.
func ToShape(m Metric, s *cell.Shape, limit float64) float64 {
	least := math.Inf(1)
	for _, chain := range s.Chains() {
		if len(chain) == 1 {
			least = min(least, m.ToEdge(chain[0], chain[0], min(limit, least)))
		}
		for i := 1; i < len(chain); i++ {
			a, b := chain[i-1], chain[i]
			if a[0] == b[0] && a[1] > b[1] { // an edge that two features share gives both one distance
				a, b = b, a
			}
			least = min(least, m.ToEdge(a, b, min(limit, least)))
		}
	}
	return least
}

// padding covers the error of a distance, which is far more than that of the box around it.
const padding = 1 + 0x1p-20

func around(p orb.Point, dx, dy float64) cell.Bound {
	const least = 4 * math.SmallestNonzeroFloat64
	dx, dy = dx*padding+math.Abs(p[0])*0x1p-50+least, dy*padding+math.Abs(p[1])*0x1p-50+least
	return cell.Box(p[0]-dx, p[1]-dy, p[0]+dx, p[1]+dy)
}

// gap is how far v is outside a range.
func gap(v, lo, hi float64) float64 { return max(lo-v, v-hi, 0) }

// corners returns those of a bound, anticlockwise from the lower left.
func corners(b *cell.Bound) [4]orb.Point {
	return [4]orb.Point{{b.X0, b.Lo}, {b.X1, b.LoAt(b.X1)}, {b.X1, b.HiAt(b.X1)}, {b.X0, b.Hi}}
}

func holds(b *cell.Bound, x, y float64) bool {
	return b.X0 <= x && x <= b.X1 && !(y < b.LoAt(x)) && !(y > b.HiAt(x))
}

// toStretchedBound returns at most the distance to a bound, in a plane whose axes have been
// stretched by two factors.
func toStretchedBound(p orb.Point, b *cell.Bound, stretchX, stretchY float64) float64 {
	lo, hi := b.Ys()
	toBox := math.Hypot(gap(p[0], b.X0, b.X1)*stretchX, gap(p[1], lo, hi)*stretchY)
	if b.LoSlope == 0 && b.HiSlope == 0 || holds(b, p[0], p[1]) {
		return toBox
	}
	around, size := corners(b), 0.0
	for i, c := range around {
		around[i] = orb.Point{(c[0] - p[0]) * stretchX, (c[1] - p[1]) * stretchY}
		size = max(size, (math.Abs(c[0])+math.Abs(p[0]))*stretchX, (math.Abs(c[1])+math.Abs(p[1]))*stretchY)
	}
	least := math.Inf(1)
	for i := range around {
		least = min(least, roughDistance(orb.Point{}, around[i], around[(i+1)%4]))
	}
	if least -= size*0x1p-45 + 0x1p-1000; least > toBox { // which it is not after an overflow
		return least
	}
	return toBox
}
