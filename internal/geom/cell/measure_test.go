package cell_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/testkit/oracle"
)

func TestBoundsEncloseTheirShape(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, grid := range oracle.Grids {
		for range 2000 {
			s := randomShape(rng, grid)
			for name, bound := range map[string]cell.Bound{"box": s.Box(), "snug bound": s.SnugBound()} {
				if !bound.Encloses(s, s.X0, s.X1) {
					t.Fatalf("the %s %v does not enclose %v", name, bound, s)
				}
			}
		}
	}
}

func TestMeasureCutsChainsAtTheWalls(t *testing.T) {
	s := cell.Shape{X0: 1, X1: 3, Floor: []cell.Point{{0, -4}, {2, 0}, {4, -8}}, Ceiling: []cell.Point{{1, 1}, {1, 2}, {5, 10}}}
	box, area := s.Measure()
	if math.Abs(box.Lo+4) > 1e-12 || math.Abs(box.Hi-6) > 1e-12 || area != 11 {
		t.Errorf("the box is %v and the area %v; want ys from -4 to 6, and 11", box, area)
	}
}
