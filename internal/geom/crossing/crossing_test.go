package crossing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/oracle"
)

func cellsOf(t *testing.T, id int, g orb.Geometry) (cells []cell.Cell) {
	if _, _, err := new(cut.Cutter).Cut(nil, g, cell.Owner{Int: int64(id)}, func(c cell.Cell) { cells = append(cells, slices.Clone(c)) }); err != nil {
		t.Fatal(err)
	}
	return cells
}

func sweepFinds(t *testing.T, cells []cell.Cell, budget int64) bool {
	s := New(extsort.Scratch{Meter: new(pager.Meter)}, budget)
	defer s.Close()
	for _, c := range cells {
		s.Add(c)
	}
	a, _, err := s.Find(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return a != nil
}

// conflicts tries a cell against each of the others. With onlyUprights it tries just those that a
// search for its vertical edges would find.
func conflicts(c cell.Cell, others []cell.Cell, onlyUprights bool) bool {
	var s, o cell.Shape
	c.Decode(&s)
	return slices.ContainsFunc(others, func(other cell.Cell) bool {
		other.Decode(&o)
		found := !onlyUprights
		Uprights(&s, func(b cell.Bound) { found = found || o.Meets(b.X0, b.Lo, b.X1, b.Hi) })
		return found && !slices.Equal(c, other) && cell.Conflict(&s, &o)
	})
}

func TestItAgreesWithTryingAllPairs(t *testing.T) {
	rng, grid := rand.New(rand.NewPCG(1, 1)), oracle.Grids[0]
	var clean, swept int
	for range 12 {
		var kept []cell.Cell // no two are in conflict, and many touch
		for id := range 120 {
			path := grid.Path(rng, rng.IntN(8), rng.IntN(8), 1+rng.IntN(4))
			for _, c := range cellsOf(t, id, []orb.Geometry{orb.LineString(path), orb.Polygon{path}}[rng.IntN(2)]) {
				all, want := append(slices.Clip(kept), c), conflicts(c, kept, false)
				bySweep := sweepFinds(t, all, 1<<20)
				got := bySweep || conflicts(c, kept, true) || slices.ContainsFunc(kept, func(k cell.Cell) bool { return conflicts(k, all[len(kept):], true) })
				if got != want {
					t.Fatalf("with cell %d a conflict is found: %v, want %v", len(kept), got, want)
				}
				if bySweep {
					swept++
				} else if !want {
					kept, clean = all, clean+1
				}
			}
		}
	}
	if clean < 200 || swept < 200 {
		t.Errorf("only %d cases were clean, and the sweep found %d", clean, swept)
	}
}

func TestAFanLargerThanMemory(t *testing.T) {
	const wedges = 3000
	rim := func(i float64) orb.Point {
		return orb.Point{math.Round(1e6 * math.Cos(2*math.Pi*i/wedges)), math.Round(1e6 * math.Sin(2*math.Pi*i/wedges))}
	}
	var cells []cell.Cell
	for i := range wedges {
		cells = append(cells, cellsOf(t, i, orb.Polygon{{{0, 0}, rim(float64(i)), rim(float64(i + 1))}})...)
	}
	if sweepFinds(t, cells, 64<<10) {
		t.Error("wedges that only touch are in conflict")
	}
	if !sweepFinds(t, append(cells, cellsOf(t, -1, orb.LineString{{0, 0}, rim(100.5)})...), 64<<10) {
		t.Error("a line within a wedge is in no conflict")
	}
}
