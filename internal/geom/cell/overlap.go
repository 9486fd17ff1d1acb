package cell

import (
	"math"

	"github.com/plumb/plumb/internal/geom/exact"
)

// Conflict reports, exactly, whether two shapes break the Disjoint promise: they cross,
// their areas overlap, or both are thin and run along each other. Touching is no conflict.
func Conflict(a, b *Shape) bool {
	x0, x1 := max(a.X0, b.X0), min(a.X1, b.X1)
	if x0 >= x1 {
		return x0 == x1 && (pierces(a, b, x0) || pierces(b, a, x0))
	}
	aUnder, bUnder := true, true
	for x := x0; x < x1; {
		next := x1
		var edges [4]exact.Edge
		for i, chain := range [4][]Point{a.Floor, a.Top(), b.Floor, b.Top()} {
			edges[i] = edgeAfter(chain, x)
			next = min(next, edges[i].B[0])
		}
		aHere, bHere := atOrUnder(edges[1], edges[2], x, next), atOrUnder(edges[3], edges[0], x, next)
		aUnder, bUnder = aUnder && aHere, bUnder && bHere
		if aHere && bHere || !aUnder && !bUnder {
			return true
		}
		x = next
	}
	if bUnder {
		a, b = b, a
	}
	return stepsThrough(b, a, -1) || stepsThrough(a, b, 1)
}

func edgeAfter(chain []Point, x float64) exact.Edge {
	for i := 1; i < len(chain); i++ {
		if chain[i][0] > x {
			return exact.Edge{A: chain[i-1], B: chain[i]}
		}
	}
	return exact.Edge{A: chain[len(chain)-1], B: Point{math.MaxFloat64, chain[len(chain)-1][1]}}
}

func atOrUnder(e, f exact.Edge, x0, x1 float64) bool {
	return exact.CompareAt(e, f, x0) <= 0 && exact.CompareAt(e, f, x1) <= 0
}

// stepsThrough reports whether a step of s reaches, in the direction dir, past the near
// side of a shape that runs on to both sides of that step.
func stepsThrough(s, barrier *Shape, dir int) bool {
	near := barrier.Floor
	if dir < 0 {
		near = barrier.Top()
	}
	for _, chain := range [2][]Point{s.Floor, s.Ceiling} {
		for _, p := range chain {
			if s.X0 <= p[0] && p[0] <= s.X1 && barrier.X0 < p[0] && p[0] < barrier.X1 && chainAbove(near, p) == -dir {
				return true
			}
		}
	}
	return false
}

// pierces reports whether s, which has no width, enters or crosses the other shape.
func pierces(s, other *Shape, x float64) bool {
	if !(other.X0 < x && x < other.X1) {
		return false
	}
	_, floor := Section(other.Floor, x)
	ceiling, _ := Section(other.Top(), x)
	overFloor, underCeiling := false, false
	for _, chain := range [2][]Point{s.Floor, s.Top()} {
		lo, hi := Section(chain, x)
		overFloor = overFloor || exact.CompareAt(hi, floor, x) > 0
		underCeiling = underCeiling || exact.CompareAt(lo, ceiling, x) < 0
	}
	return overFloor && underCeiling
}
