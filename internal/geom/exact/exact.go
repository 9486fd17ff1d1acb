// Package exact holds the geometric predicates. For all finite inputs, subnormals
// included, each gives the sign that real arithmetic would.
//
// A predicate tries float64 with a bound on its error, then sums of float64 that
// round nothing, then math/big where those could overflow or underflow. Products are
// wrapped in float64(), which forbids the compiler to fuse them with an addition.
package exact

import (
	"cmp"
	"math"

	"github.com/paulmach/orb"
)

// A Point is an x and a y.
type Point = orb.Point

// IsFinite reports whether neither coordinate is NaN or infinite.
func IsFinite(p Point) bool { return p[0]-p[0] == 0 && p[1]-p[1] == 0 }

const (
	// With u = 2^-53, each product of two differences carries three roundings and their
	// difference a fourth, so the sign is safe beyond (3u + O(u²))(|l| + |r|).
	crossError = 0x1p-51
	// A product that underflows is off by at most 2^-1075. Differences never are.
	underflow = 0x1p-1000
)

// Side is +1 if p is left of the line a→b (above it, when a is left of b), -1 if it is
// right of it and 0 if it is on it.
func Side(a, b, p Point) int { return Turn(a, b, a, p) }

// QuickTurn is the first stage of Turn and Side, small enough to be inlined. It takes the
// two vectors, each coordinate one rounded difference. If sure, turn has the right sign and
// is not zero. An overflow makes the bound infinite or NaN, and so is never sure.
func QuickTurn(ux, uy, vx, vy float64) (turn float64, sure bool) {
	l, r := float64(ux*vy), float64(uy*vx)
	return l - r, math.Abs(l-r) > crossError*(math.Abs(l)+math.Abs(r))+underflow
}

// Turn is the sign of the cross product (b-a) × (d-c). For edges that run left to
// right, it is +1 when c→d is the steeper.
func Turn(a, b, c, d Point) int {
	switch turn, sure := QuickTurn(b[0]-a[0], b[1]-a[1], d[0]-c[0], d[1]-c[1]); {
	case !sure:
		return turnExact(a, b, c, d)
	case turn > 0:
		return 1
	}
	return -1
}

// An Edge runs from A to B, with A strictly left of B; or it is the single point A == B.
// Its methods take an x within its closed range.
type Edge struct{ A, B Point }

// Level is the edge that is the one point p.
func Level(p Point) Edge { return Edge{p, p} }

// exactly returns the edge's y at x where no arithmetic is needed for it.
func (e Edge) exactly(x float64) (y float64, ok bool) {
	if x == e.B[0] {
		return e.B[1], true
	}
	return e.A[1], x == e.A[0] || e.A[1] == e.B[1]
}

// Estimate returns a y within slack of the edge's y at x. Both are finite, or slack is +Inf.
func (e Edge) Estimate(x float64) (y, slack float64) {
	if y, ok := e.exactly(x); ok {
		return y, 0
	}
	dx, dy := e.B[0]-e.A[0], e.B[1]-e.A[1]
	rise := float64((x - e.A[0]) / dx * dy)
	y = e.A[1] + rise
	// rise carries five roundings and y one more; the quotient may underflow before dy
	// scales it. The constants leave room for the rounding of y ± slack.
	slack = 0x1p-50*math.Abs(rise) + 0x1p-51*math.Abs(y) + underflow*(1+math.Abs(dy))
	if !(slack <= math.MaxFloat64 && dx <= math.MaxFloat64) {
		return e.A[1], math.Inf(1)
	}
	return y, slack
}

// Above is +1 if the edge passes above p, -1 if below, 0 if through it.
func (e Edge) Above(p Point) int {
	if y, ok := e.exactly(p[0]); ok {
		return cmp.Compare(y, p[1])
	}
	return -Side(e.A, e.B, p)
}

// CompareAt is the sign of e's y less f's y, at x.
func CompareAt(e, f Edge, x float64) int {
	if y, ok := f.exactly(x); ok {
		return e.Above(Point{x, y})
	}
	if y, ok := e.exactly(x); ok {
		return -f.Above(Point{x, y})
	}
	ey, eSlack := e.Estimate(x)
	fy, fSlack := f.Estimate(x)
	switch {
	case ey-eSlack > fy+fSlack:
		return 1
	case ey+eSlack < fy-fSlack:
		return -1
	case e == f:
		return 0
	}
	return compareAtExact(e, f, x)
}

// CompareSlopes is the sign of e's slope less f's. A single point counts as equal to any.
func CompareSlopes(e, f Edge) int { return Turn(f.A, f.B, e.A, e.B) }

// Y returns the edge's y at x, within one unit in the last place, and exactly where a
// float64 can hold it.
func (e Edge) Y(x float64) float64 {
	y, slack := e.Estimate(x)
	if slack == 0 {
		return y
	}
	return refineY(e, x)
}

// rankShift is how many low bits of a float64 Rank gives up, so that an estimate
// nearly always settles it.
const rankShift = 64 - RankBits

// RankBits is the width of a Rank.
const RankBits = 44

// Rank maps the edge's exact y at x to an integer that never falls as that y rises.
func (e Edge) Rank(x float64) uint64 {
	y, slack := e.Estimate(x)
	lo := Ordered(max(y-slack, min(e.A[1], e.B[1]))) >> rankShift
	hi := Ordered(min(y+slack, max(e.A[1], e.B[1]))) >> rankShift
	for lo < hi {
		mid := (lo + hi + 1) / 2
		if e.Above(Point{x, FromOrdered(mid << rankShift)}) >= 0 {
			lo = mid
		} else {
			hi = mid - 1
		}
	}
	return lo
}

// Ordered maps floats to integers of the same order. Both zeros give one value.
func Ordered(v float64) uint64 {
	bits := math.Float64bits(v + 0)
	return bits ^ (uint64(int64(bits)>>63) | 1<<63)
}

// FromOrdered undoes Ordered.
func FromOrdered(u uint64) float64 {
	return math.Float64frombits(u ^ (uint64(int64(^u)>>63) | 1<<63))
}
