package cut

import "github.com/plumb/plumb/internal/geom/exact"

// A certificate covers twice as many edges each time that it is renewed. So two long
// chains raise few alarms, and islands that keep coming between them waste little.
const (
	minLookahead = 4
	maxLookahead = 64
)

// certify walks chain c and the one above it, which are in order just right of the line,
// and sets an alarm at the first x where they may not be.
func (s *sweep) certify(c int32) {
	lower := &s.chains[c]
	lower.stamp++
	if lower.bucket == none || lower.above == none {
		return
	}
	upper := &s.chains[lower.above]
	if lower.maxY < upper.minY {
		return
	}
	vertices := s.outline.vertices
	end := min(vertices[lower.last][0], vertices[upper.last][0])
	i, j := s.edgeStart(lower, false), s.edgeStart(upper, false)
	steps := max(lower.lookahead, minLookahead)
	lower.lookahead = 0
	for left := steps; ; left-- {
		a, b, p, q := &vertices[i], &vertices[i+1], &vertices[j], &vertices[j+1]
		x, order := q[0], -1
		if b[0] < x {
			x = b[0]
		}
		if !(a[1] < p[1] && a[1] < q[1] && b[1] < p[1] && b[1] < q[1]) {
			order = exact.CompareAt(s.edge(i), s.edge(j), x)
		}
		if order > 0 {
			x = firstInverted(s.edge(i), s.edge(j), max(s.x, a[0], p[0]), x)
		} else if x == end {
			return
		} else {
			if b[0] == x {
				i++
			}
			if q[0] == x {
				j++
			}
			stepped := vertices[i+1][0] == x || vertices[j+1][0] == x
			if order < 0 && !stepped && left > 0 {
				continue
			}
			lower.lookahead = min(2*steps, maxLookahead)
		}
		s.setAlarm(x, alarm{c, lower.stamp})
		return
	}
}

// setAlarm first drops the alarms that newer ones have replaced, if they are many. So the memory
// follows the chains, and not the crossings.
func (s *sweep) setAlarm(x float64, a alarm) {
	if s.alarms.Len() > 2*len(s.chains)+64 {
		s.alarms.Keep(s.isLive)
	}
	s.alarms.Push(x, a)
}

func (s *sweep) isLive(a alarm) bool { return s.chains[a.chain].stamp == a.stamp }

// firstInverted returns the least float64 at which e is above f. It is not at from, and is at to.
func firstInverted(e, f exact.Edge, from, to float64) float64 {
	lo, hi := exact.Ordered(from), exact.Ordered(to)
	try := func(at uint64) {
		if lo < at && at < hi {
			if exact.CompareAt(e, f, exact.FromOrdered(at)) > 0 {
				hi = at
			} else {
				lo = at
			}
		}
	}
	gap := func(x float64) float64 {
		ey, _ := e.Estimate(x)
		fy, _ := f.Estimate(x)
		return fy - ey
	}
	before, after := gap(from), gap(to)
	guess := exact.Ordered(from + (to-from)*before/(before-after))
	for reach := uint64(1); reach < 1<<12; reach *= 4 { // the guess is seldom far off
		try(guess - reach)
		try(guess + reach)
	}
	for hi-lo > 1 {
		try(lo + (hi-lo)/2)
	}
	return exact.FromOrdered(hi)
}

// An alarm is for a chain and the one above it. Its key in the heap is its x.
type alarm struct {
	chain int32
	stamp uint32
}
