package source

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/paulmach/orb"
)

// A measuredRing is a ring with what Nest learns of it.
type measuredRing struct {
	orb.Ring
	bound   orb.Bound
	area    float64 // signed
	parent  *measuredRing
	isHole  bool
	polygon int // the index of a shell's polygon
	votes   [3]bool
}

// Nest sorts rings, in any order and running either way, into polygons: a ring that lies
// in a shell is its hole, and any other is a shell. No ring may be empty.
//
// Each ring's edges are walked once, for all the smaller rings within its bound together,
// so a continent among many islands costs O(n log n).
func Nest(rings []orb.Ring) orb.MultiPolygon {
	measured := make([]*measuredRing, len(rings))
	for i, ring := range rings {
		measured[i] = &measuredRing{Ring: ring, bound: ring.Bound(), area: signedArea(ring)}
	}
	bySize, byX := slices.Clone(measured), slices.Clone(measured)
	slices.SortStableFunc(bySize, func(a, b *measuredRing) int { return cmp.Compare(math.Abs(b.area), math.Abs(a.area)) })
	slices.SortFunc(byX, func(a, b *measuredRing) int { return cmp.Compare(a.bound.Center()[0], b.bound.Center()[0]) })

	// Larger rings go first, so a ring's parent is final by its own turn, and is the smallest round it.
	var within []*measuredRing
	for _, outer := range bySize {
		outer.isHole = outer.parent != nil && !outer.parent.isHole
		within = within[:0]
		first := sort.Search(len(byX), func(i int) bool { return byX[i].bound.Center()[0] >= outer.bound.Min[0] })
		for _, inner := range byX[first:] {
			if inner.bound.Center()[0] > outer.bound.Max[0] {
				break
			}
			if outer.mayHold(inner) {
				within = append(within, inner)
			}
		}
		outer.adopt(within)
	}

	polygons := orb.MultiPolygon{}
	for _, ring := range measured {
		if !ring.isHole {
			ring.polygon, polygons = len(polygons), append(polygons, orb.Polygon{ring.Ring})
		}
	}
	for _, ring := range measured {
		if ring.isHole {
			polygons[ring.parent.polygon] = append(polygons[ring.parent.polygon], ring.Ring)
		}
	}
	return polygons
}

// signedArea returns twice a ring's area, positive if it runs anticlockwise.
func signedArea(ring orb.Ring) (area float64) {
	for i := 2; i < len(ring); i++ {
		o, a, b := ring[0], ring[i-1], ring[i]
		area += (a[0]-o[0])*(b[1]-o[1]) - (b[0]-o[0])*(a[1]-o[1])
	}
	return area
}

// opposes reports whether two rings run opposite ways, as a shell and its hole should.
// Such a pair gets the benefit of the doubt where one ring pokes out of the other.
func (r *measuredRing) opposes(inner *measuredRing) bool { return (r.area < 0) != (inner.area < 0) }

func (r *measuredRing) mayHold(inner *measuredRing) bool {
	if !(math.Abs(inner.area) < math.Abs(r.area)) {
		return false
	}
	if r.opposes(inner) {
		return r.bound.Contains(inner.bound.Center())
	}
	return r.bound.Contains(inner.bound.Min) && r.bound.Contains(inner.bound.Max)
}

// adopt becomes the parent of those rings that lie in r, as judged by the midpoints
// of three edges: a vertex would not do, since rings may touch there.
func (r *measuredRing) adopt(rings []*measuredRing) {
	if len(rings) == 0 {
		return
	}
	type probe struct {
		orb.Point
		inside *bool
	}
	probes := make([]probe, 0, 3*len(rings))
	for _, inner := range rings {
		inner.votes = [3]bool{}
		for third := range inner.votes {
			i := third * (len(inner.Ring) - 1) / 3
			a, b := inner.Ring[i], inner.Ring[(i+1)%len(inner.Ring)]
			probes = append(probes, probe{orb.Point{a[0]/2 + b[0]/2, a[1]/2 + b[1]/2}, &inner.votes[third]})
		}
	}
	slices.SortFunc(probes, func(a, b probe) int { return cmp.Compare(a.Point[1], b.Point[1]) })
	a := r.Ring[len(r.Ring)-1]
	for _, b := range r.Ring {
		low, high := min(a[1], b[1]), max(a[1], b[1])
		first := sort.Search(len(probes), func(i int) bool { return probes[i].Point[1] >= low })
		for _, p := range probes[first:] {
			if p.Point[1] >= high {
				break
			}
			if p.Point[0] < a[0]+(p.Point[1]-a[1])/(b[1]-a[1])*(b[0]-a[0]) {
				*p.inside = !*p.inside
			}
		}
		a = b
	}
	for _, inner := range rings {
		v := inner.votes
		if v[0] && v[1] && v[2] || r.opposes(inner) && (v[0] && v[1] || v[0] && v[2] || v[1] && v[2]) {
			inner.parent = r
		}
	}
}
