package cell

import (
	"bytes"
	"cmp"
	"math"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/exact"
)

// A Shape is a cell's geometry. Each chain has the vertices within the range, and one
// more beyond each end of it where no vertex lies on that end.
type Shape struct {
	X0, X1         float64
	Floor, Ceiling []Point // Ceiling is empty for a line
	IsCurtain      bool
	Curtain        Curtain // for Append; Decode does not set it

	vertices []Point // memory for Decode
}

// Top returns the ceiling, or the floor of a line.
func (s *Shape) Top() []Point {
	if len(s.Ceiling) == 0 {
		return s.Floor
	}
	return s.Ceiling
}

// Section returns the lowest and highest points of a chain at x, and the chain covers
// all between them. They differ only at a vertical step.
func Section(chain []Point, x float64) (lo, hi exact.Edge) {
	i := 0
	for i < len(chain)-1 && chain[i][0] < x {
		i++
	}
	if i > 0 && chain[i][0] > x {
		e := exact.Edge{A: chain[i-1], B: chain[i]}
		return e, e
	}
	low, high := chain[i], chain[i]
	for ; i < len(chain) && chain[i][0] == x; i++ {
		low[1], high[1] = min(low[1], chain[i][1]), max(high[1], chain[i][1])
	}
	return exact.Level(low), exact.Level(high)
}

// chainAbove is +1 if all of the chain at p's x is above p, -1 if all is below, else 0.
func chainAbove(chain []Point, p Point) int {
	lo, hi := Section(chain, p[0])
	side := lo.Above(p)
	if side < 0 && lo != hi {
		return min(hi.Above(p), 0)
	}
	return side
}

// Above is +1 if the shape is wholly above p, -1 if wholly below, and 0 if it covers p.
// The range must hold p's x.
func (s *Shape) Above(p Point) int {
	side := chainAbove(s.Floor, p)
	if side != 0 && len(s.Ceiling) > 0 && chainAbove(s.Ceiling, p) != side {
		return 0
	}
	return side
}

// Contains reports whether the shape is an area and covers p.
func (s *Shape) Contains(p Point) bool {
	return len(s.Ceiling) > 0 && s.X0 <= p[0] && p[0] <= s.X1 && s.Above(p) == 0
}

// Meets reports, exactly, whether the shape shares a point with a box, whose sides may be infinite.
// The part of a shape between two x is in one piece, so it does if that part reaches up to the
// box's bottom and down to its top.
func (s *Shape) Meets(x0, lo, x1, hi float64) bool {
	x0, x1 = max(x0, s.X0), min(x1, s.X1)
	return x0 <= x1 && s.reaches(x0, x1, lo, 1) && s.reaches(x0, x1, hi, -1)
}

// reaches reports whether some point between two x is at y or beyond: over it if dir is +1, and
// under it if -1.
func (s *Shape) reaches(x0, x1, y float64, dir int) bool {
	if math.IsInf(y, 0) {
		return math.IsInf(y, -dir)
	}
	chains := [2][]Point{s.Floor, s.Top()}
	for _, chain := range chains {
		for i := range chain {
			if v := &chain[i]; x0 <= v[0] && v[0] <= x1 && (v[1]-y)*float64(dir) >= 0 {
				return true
			}
		}
	}
	for _, chain := range chains {
		if chainAbove(chain, Point{x0, y}) != -dir || chainAbove(chain, Point{x1, y}) != -dir {
			return true
		}
	}
	return false
}

// Hit returns where a ray from p first meets an edge of the shape. The ray goes up if
// dir is +1 and down if it is -1. The range must hold p's x.
func (s *Shape) Hit(p Point, dir int) (at exact.Edge, ok bool) {
	for _, chain := range s.Chains() {
		if len(chain) == 0 {
			continue
		}
		switch chainAbove(chain, p) {
		case 0:
			return exact.Level(p), true
		case dir:
			near, far := Section(chain, p[0])
			if dir < 0 {
				near = far
			}
			if !ok || exact.CompareAt(at, near, p[0]) == dir {
				at, ok = near, true
			}
		}
	}
	return at, ok
}

// Beyond reports whether all of the shape at x is strictly past the edge's y there:
// above it if dir is +1, below it if -1.
func (s *Shape) Beyond(e exact.Edge, x float64, dir int) bool {
	for _, chain := range [2][]Point{s.Floor, s.Top()} {
		lo, hi := Section(chain, x)
		if exact.CompareAt(lo, e, x) != dir || lo != hi && exact.CompareAt(hi, e, x) != dir {
			return false
		}
	}
	return true
}

// Compare orders any two cells that reach x, by where they are just right of it (or just
// left): the floor's y and slope, the ceiling's, then the bytes. Cells that do not cross
// come in their vertical order. It agrees with the Rank of their floor edges.
func Compare(a, b Cell, x float64, left bool) int {
	if bytes.Equal(a, b) {
		return 0
	}
	if order := compareEdges(a.FloorEdge(x, left), b.FloorEdge(x, left), x, left); order != 0 {
		return order
	}
	return cmp.Or(compareEdges(a.CeilingEdge(x, left), b.CeilingEdge(x, left), x, left), bytes.Compare(a, b))
}

func compareEdges(e, f exact.Edge, x float64, left bool) int {
	if order := exact.CompareAt(e, f, x); order != 0 {
		return order
	}
	// A point has no slope, and goes first so that the order stays total.
	if order := base.Bit(f.A == f.B) - base.Bit(e.A == e.B); order != 0 {
		return order
	}
	if left {
		return exact.CompareSlopes(f, e)
	}
	return exact.CompareSlopes(e, f)
}
