package distance

import (
	"math"
	"math/big"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
)

// Plane is the Euclidean distance from a point. For all finite coordinates it is right to one part
// in 10^7, and as a rule to the last digit or two. One beyond the largest float64 is +Inf.
type Plane orb.Point

func (p Plane) From() orb.Point { return orb.Point(p) }

func (p Plane) Around(distance float64) cell.Bound { return around(orb.Point(p), distance, distance) }

func (p Plane) ToBound(b *cell.Bound, _ float64) float64 {
	return toStretchedBound(orb.Point(p), b, 1, 1)/padding - 4*math.SmallestNonzeroFloat64
}

func (p Plane) ToEdge(a, b orb.Point, _ float64) float64 {
	d := roughDistance(orb.Point(p), a, b)
	// It is off by a few roundings of the way to a. That is too much only very near a long edge.
	way := math.Abs(a[0]-p[0]) + math.Abs(a[1]-p[1])
	size := way + math.Abs(b[0]-a[0]) + math.Abs(b[1]-a[1])
	if d > way*0x1p-26 && d > 0x1p-900 && size < 0x1p1000 {
		return d
	}
	return exactDistance(orb.Point(p), a, b)
}

// roughDistance is that from p to an edge, in plain float64.
func roughDistance(p, a, b orb.Point) float64 {
	ax, ay, length := a[0]-p[0], a[1]-p[1], math.Hypot(b[0]-a[0], b[1]-a[1])
	ux, uy := (b[0]-a[0])/length, (b[1]-a[1])/length
	switch along := -(ax*ux + ay*uy); {
	case !(along > 0):
		return math.Hypot(ax, ay)
	case along >= length:
		return math.Hypot(b[0]-p[0], b[1]-p[1])
	}
	return math.Abs(ax*uy - ay*ux)
}

// exactPrecision holds any sum of products of differences of float64, with no rounding.
const exactPrecision = 4400

type bigVector [2]*big.Float

func bigFloat() *big.Float { return new(big.Float).SetPrec(exactPrecision) }

func fromTo(a, b orb.Point) (v bigVector) {
	for i := range v {
		v[i] = bigFloat().Sub(big.NewFloat(b[i]), big.NewFloat(a[i]))
	}
	return v
}

func (u bigVector) dot(v bigVector) *big.Float {
	return bigFloat().Add(bigFloat().Mul(u[0], v[0]), bigFloat().Mul(u[1], v[1]))
}

// exactDistance rounds only in its last steps.
func exactDistance(p, a, b orb.Point) float64 {
	edge, fromA, fromB := fromTo(a, b), fromTo(a, p), fromTo(b, p)
	square := new(big.Float).SetPrec(64)
	switch {
	case edge.dot(fromA).Sign() <= 0:
		square.Set(fromA.dot(fromA))
	case edge.dot(fromB).Sign() >= 0:
		square.Set(fromB.dot(fromB))
	default:
		cross := edge.dot(bigVector{fromA[1], bigFloat().Neg(fromA[0])})
		square.Quo(square.Mul(cross, cross), edge.dot(edge))
	}
	d, _ := square.Sqrt(square).Float64()
	return d
}
