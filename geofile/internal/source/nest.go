package source

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// Area returns twice a ring's area, positive if it runs anticlockwise.
func Area(ring orb.Ring) (area float64) {
	for i := 2; i < len(ring); i++ {
		o, a, b := ring[0], ring[i-1], ring[i]
		area += (a[0]-o[0])*(b[1]-o[1]) - (b[0]-o[0])*(a[1]-o[1])
	}
	return area
}

// Nest makes a polygon of each shell and gives each hole to the smallest shell round
// it. A hole that lies in no shell becomes a polygon. No ring may be empty.
//
// It sweeps over the shells' bounds, and looks at their edges only where the bounds of
// several hold one hole. A ring given to a shell that it lies outside of is still filled.
func Nest(shells, holes []orb.Ring) orb.MultiPolygon {
	polygons := make(orb.MultiPolygon, len(shells))
	for i, ring := range shells {
		polygons[i] = orb.Polygon{ring}
	}
	if len(holes) == 0 {
		return polygons
	}
	type measured struct {
		index int
		bound orb.Bound
		area  float64
	}
	measure := func(rings []orb.Ring) []measured {
		all := make([]measured, len(rings))
		for i, ring := range rings {
			all[i] = measured{i, ring.Bound(), math.Abs(Area(ring))}
		}
		return all
	}
	waiting, sweep := measure(shells), measure(holes)
	slices.SortFunc(waiting, func(a, b measured) int { return cmp.Compare(a.bound.Min[0], b.bound.Min[0]) })
	slices.SortFunc(sweep, func(a, b measured) int { return cmp.Compare(holes[a.index][0][0], holes[b.index][0][0]) })

	owner := make([]int, len(holes))
	var active, around []measured
	for _, hole := range sweep {
		p := holes[hole.index][0]
		for ; len(waiting) > 0 && waiting[0].bound.Min[0] <= p[0]; waiting = waiting[1:] {
			active = append(active, waiting[0])
		}
		active = slices.DeleteFunc(active, func(shell measured) bool { return shell.bound.Max[0] < p[0] })
		around = around[:0]
		for _, shell := range active {
			if shell.area >= hole.area && shell.bound.Contains(p) {
				around = append(around, shell)
			}
		}
		slices.SortStableFunc(around, func(a, b measured) int { return cmp.Compare(a.area, b.area) })
		owner[hole.index] = -1
		for i, shell := range around {
			if i == len(around)-1 || encloses(shells[shell.index], holes[hole.index]) {
				owner[hole.index] = shell.index
				break
			}
		}
	}
	for i, ring := range holes {
		if owner[i] < 0 {
			polygons = append(polygons, orb.Polygon{ring})
		} else {
			polygons[owner[i]] = append(polygons[owner[i]], ring)
		}
	}
	return polygons
}

// encloses takes a vote of three edges' midpoints, since a hole may touch a shell.
func encloses(shell, hole orb.Ring) bool {
	inside := func(third int) bool {
		i := third * (len(hole) - 1) / 3
		a, b := hole[i], hole[(i+1)%len(hole)]
		return planar.RingContains(shell, orb.Point{a[0]/2 + b[0]/2, a[1]/2 + b[1]/2})
	}
	if first := inside(0); first == inside(1) {
		return first
	}
	return inside(2)
}
