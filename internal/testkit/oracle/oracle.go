// Package oracle is for tests: the rules for answers as brute force in rational arithmetic,
// sharing no code with the index, and generators of awkward geometry.
package oracle

import (
	"math/big"

	"github.com/paulmach/orb"
)

func rat(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// YAt returns the y of the line through a and b, which is not vertical, at x.
func YAt(a, b orb.Point, x float64) *big.Rat {
	y := new(big.Rat).Sub(rat(x), rat(a[0]))
	y.Mul(y, new(big.Rat).Sub(rat(b[1]), rat(a[1])))
	y.Quo(y, new(big.Rat).Sub(rat(b[0]), rat(a[0])))
	return y.Add(y, rat(a[1]))
}

// edges visits those of a path that reach x, left end first.
func edges(path []orb.Point, closed bool, x float64, visit func(a, b orb.Point)) {
	for i, a := range path {
		b := path[min(i+1, len(path)-1)]
		if closed && i == len(path)-1 {
			b = path[0]
		}
		if a[0] > b[0] {
			a, b = b, a
		}
		if a[0] <= x && x <= b[0] {
			visit(a, b)
		}
	}
}

// Contains reports whether p is in g or on its boundary, by the even-odd rule.
func Contains(g orb.Geometry, p orb.Point) bool {
	switch g := g.(type) {
	case orb.Polygon:
		inside, boundary := false, false
		for _, ring := range g {
			edges(ring, true, p[0], func(a, b orb.Point) {
				side := 0
				switch {
				case min(a[1], b[1]) > p[1]:
					side = 1
				case max(a[1], b[1]) < p[1]:
					side = -1
				case a[0] != b[0]:
					side = YAt(a, b, p[0]).Cmp(rat(p[1]))
				}
				boundary, inside = boundary || side == 0, inside != (side > 0 && p[0] < b[0])
			})
		}
		return inside || boundary
	case orb.MultiPolygon:
		for _, polygon := range g {
			if Contains(polygon, p) {
				return true
			}
		}
	case orb.Collection:
		for _, member := range g {
			if Contains(member, p) {
				return true
			}
		}
	}
	return false
}

// Paths visits the rings and lines of g.
func Paths(g orb.Geometry, visit func(path []orb.Point, closed bool)) {
	switch g := g.(type) {
	case orb.LineString:
		visit(g, false)
	case orb.MultiLineString:
		for _, line := range g {
			visit(line, false)
		}
	case orb.Polygon:
		for _, ring := range g {
			visit(ring, true)
		}
	case orb.MultiPolygon:
		for _, polygon := range g {
			Paths(polygon, visit)
		}
	case orb.Collection:
		for _, member := range g {
			Paths(member, visit)
		}
	}
}

// A Ray collects the first hit among geometries. Direction is +1 for up and -1 for down.
type Ray[ID comparable] struct {
	From      orb.Point
	Direction int

	Y   *big.Rat // nil if nothing was met
	IDs []ID
	y   float64
}

// Meet takes one geometry into account.
func (r *Ray[ID]) Meet(id ID, g orb.Geometry) {
	sign := float64(r.Direction)
	Paths(g, func(path []orb.Point, closed bool) {
		edges(path, closed, r.From[0], func(a, b orb.Point) {
			near, far := min(sign*a[1], sign*b[1]), max(sign*a[1], sign*b[1])
			if far < sign*r.From[1] || r.Y != nil && near > sign*r.y { // rounding keeps order
				return
			}
			y := rat(sign * max(near, sign*r.From[1]))
			if a[0] != b[0] {
				y = YAt(a, b, r.From[0])
			}
			if y.Cmp(rat(r.From[1])) == -r.Direction || r.Y != nil && y.Cmp(r.Y) == r.Direction {
				return
			}
			if r.Y == nil || y.Cmp(r.Y) != 0 {
				r.Y, r.IDs = y, nil
				r.y, _ = y.Float64()
			}
			if len(r.IDs) == 0 || r.IDs[len(r.IDs)-1] != id {
				r.IDs = append(r.IDs, id)
			}
		})
	})
}

// Rounded returns the float64 nearest to the hit's y.
func (r *Ray[ID]) Rounded() float64 { return r.y }
