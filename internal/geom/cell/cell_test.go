package cell_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/testkit/oracle"
)

// randomShape has chains that may share their ends, have steps, and run on past the walls.
func randomShape(rng *rand.Rand, grid oracle.Grid) *cell.Shape {
	width, height := []int{0, 1, 6, 600}[rng.IntN(4)], []int{1, 6, 600}[rng.IntN(3)]
	chain := func(lift int) []cell.Point {
		xs := []int{1 - rng.IntN(2)*min(width, 1), 1 + width + rng.IntN(2)*min(width, 1)}
		for range rng.IntN(6) * min(max(width-1, 0), 1) {
			xs = append(xs, 2+rng.IntN(width-1))
		}
		slices.Sort(xs)
		points := make([]cell.Point, len(xs))
		for i, x := range xs {
			points[i] = grid.Point(x, lift+rng.IntN(height))
		}
		return points
	}
	s := &cell.Shape{X0: grid.At(1), X1: grid.At(1 + width), Floor: chain(0), Ceiling: chain(height)}
	if rng.IntN(3) == 0 {
		s.Floor[0] = grid.Point(1, height)
		s.Ceiling[0] = s.Floor[0]
	}
	if rng.IntN(3) == 0 {
		s.Floor[len(s.Floor)-1] = grid.Point(1+width, height)
		s.Ceiling[len(s.Ceiling)-1] = s.Floor[len(s.Floor)-1]
	}
	if rng.IntN(6) == 0 {
		s.X0, s.X1, s.Ceiling = s.Floor[0][0], s.Floor[len(s.Floor)-1][0], nil
	}
	return s
}

func scaleOf(s *cell.Shape) cell.Scale {
	scale := cell.Scale(0).Extend(s.Floor).Extend(s.Ceiling)
	for _, p := range slices.Concat(s.Floor, s.Ceiling) {
		if !scale.Holds(p[0]) || !scale.Holds(p[1]) {
			return cell.Unscaled
		}
	}
	return scale
}

func TestACellGivesBackItsShapeAndOwner(t *testing.T) {
	rng := rand.New(rand.NewPCG(17, 17))
	owners := []cell.Owner{{}, {Int: -1}, {Int: math.MinInt64}, {Int: 70_000}, {Text: []byte("06037")}}
	for _, grid := range oracle.Grids {
		for range 2000 {
			s, owner := randomShape(rng, grid), owners[rng.IntN(len(owners))]
			c := cell.Cell(cell.Append(nil, s, scaleOf(s), owner))
			var got cell.Shape
			c.Decode(&got)
			x0, x1 := c.Range()
			sameChains := slices.Equal(got.Floor, s.Floor) && slices.Equal(got.Ceiling, s.Ceiling)
			if !c.WellFormed() || !sameChains || got.X0 != s.X0 || got.X1 != s.X1 || x0 != s.X0 || x1 != s.X1 || c.Owner().String() != owner.String() {
				t.Fatalf("%s: %+v of %v comes back as %+v of %v", grid.Name, s, owner, got, c.Owner())
			}
			if again := cell.Reencode(nil, c, &got); !slices.Equal(again, c) {
				t.Fatalf("%s: %+v is encoded in two ways", grid.Name, s)
			}
			if box := s.SnugBound(); !box.Encloses(s, s.X0, s.X1) {
				t.Fatalf("%s: %+v sticks out of %+v", grid.Name, s, box)
			}
		}
	}
}

func TestTheQuickTestAgreesWithTheExactOne(t *testing.T) {
	rng, inside := rand.New(rand.NewPCG(18, 18)), 0
	large := oracle.Grid{Name: "fifteen digits", At: func(n int) float64 { return float64(999_999_999_000_000+1001*n) / 1e9 }}
	for _, grid := range append(oracle.Grids[:5:5], large) {
		for range 1500 {
			s := randomShape(rng, grid)
			c := cell.Cell(cell.Append(nil, s, scaleOf(s), cell.Owner{}))
			var scratch cell.Shape
			for range 12 {
				chain := [][]cell.Point{s.Floor, s.Top()}[rng.IntN(2)]
				i, share := rng.IntN(len(chain)-1), []float64{0, 0.5, rng.Float64(), 3}[rng.IntN(4)]
				a, b := chain[i], []cell.Point{chain[i+1], s.Top()[0]}[rng.IntN(4)/3]
				p := cell.Point{a[0] + (b[0]-a[0])*share, a[1] + (b[1]-a[1])*share}
				for range rng.IntN(4) {
					axis := rng.IntN(2)
					p[axis] = math.Nextafter(p[axis], math.Inf(2*rng.IntN(2)-1))
				}
				want := s.Contains(p)
				if got := c.Contains(p[0], p[1], &scratch); got != want {
					t.Fatalf("%s: %+v contains %v: got %v", grid.Name, s, p, got)
				}
				if want {
					inside++
				}
			}
		}
	}
	if inside < 10_000 {
		t.Errorf("only %d points were inside", inside)
	}
}

// FuzzWellFormed requires that whatever passes for a cell can be used without a panic.
func FuzzWellFormed(f *testing.F) {
	rng := rand.New(rand.NewPCG(19, 19))
	for i := range 3000 {
		s := randomShape(rng, oracle.Grids[i%3])
		c := cell.Append(nil, s, scaleOf(s), cell.Owner{Int: 5})
		c[rng.IntN(4)] ^= 1 << rng.IntN(8)
		if cell.Cell(c).WellFormed() && i%10 == 0 {
			f.Add(c)
		}
	}
	f.Fuzz(func(_ *testing.T, data []byte) {
		c := cell.Cell(slices.Clip(data))
		if !c.WellFormed() {
			return
		}
		var s cell.Shape
		c.Decode(&s)
		x := s.X0/2 + s.X1/2
		c.Owner()
		c.FloorEdge(x, true)
		c.CeilingEdge(x, false)
		c.Level()
	})
}
