// Package crossing finds two cells that cross or overlap, among any number and in bounded memory.
//
// It is the sweep of Shamos and Hoey. A vertical line moves to the right, and keeps the cells that
// it meets in their order from bottom to top. The leftmost conflict is between two cells that
// are neighbours in that order at some moment, so only neighbours are compared: three pairs for
// each cell, however many share a vertex.
//
// The line stops only between walls. So it may miss a vertical edge that pierces another cell, and
// it leaves out cells of no width. [Uprights] lists those edges, for a search of their own.
package crossing

import (
	"cmp"
	"context"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// A Sweep takes cells in any order, and then looks for a conflict. It must be closed.
//
// Cost: O(n log n) comparisons.
type Sweep struct {
	starts, ends *extsort.Sorter
	line         line
	conflict     [2]cell.Cell
	shapes       [2]cell.Shape
}

// New returns a sweep that holds about budget bytes.
func New(scratch extsort.Scratch, budget int64) *Sweep {
	// Cells at one x come from bottom to top, so that they find the same part of the line in memory.
	upwards := func(left bool) extsort.Tie {
		return func(x uint64, a, b []byte) int { return cell.Compare(a, b, exact.FromOrdered(x), left) }
	}
	return &Sweep{
		starts: extsort.New(scratch, budget/4, upwards(false)),
		ends:   extsort.New(scratch, budget/4, upwards(true)),
		line:   line{folder: scratch.Dir, budget: budget / 2},
	}
}

// Add copies a cell in. Copies of one cell are kept once.
func (s *Sweep) Add(c cell.Cell) {
	if x0, x1 := c.Range(); x0 < x1 {
		s.starts.Add(exact.Ordered(x0), c)
		s.ends.Add(exact.Ordered(x1), c)
	}
}

func (s *Sweep) Close() {
	s.starts.Close()
	s.ends.Close()
	s.line.close()
}

// Find returns two cells in conflict, or nils if it finds none.
func (s *Sweep) Find(ctx context.Context) (a, b cell.Cell, err error) {
	starts, ends := s.starts.Cursor(), s.ends.Cursor()
	moreStarts, moreEnds := starts.Next(), ends.Next()
	for moreEnds && s.conflict[0] == nil && err == nil {
		if moreStarts && starts.Key < ends.Key {
			below, above := s.line.insert(starts.Record, exact.FromOrdered(starts.Key))
			s.compare(below, starts.Record)
			s.compare(starts.Record, above)
			moreStarts = starts.Next()
		} else {
			s.compare(s.line.remove(ends.Record, exact.FromOrdered(ends.Key)))
			moreEnds = ends.Next()
		}
		err = cmp.Or(ctx.Err(), starts.Err(), s.line.err)
	}
	return s.conflict[0], s.conflict[1], cmp.Or(err, ends.Err())
}

func (s *Sweep) compare(a, b cell.Cell) {
	if a == nil || b == nil || s.conflict[0] != nil {
		return
	}
	a.Decode(&s.shapes[0])
	b.Decode(&s.shapes[1])
	if cell.Conflict(&s.shapes[0], &s.shapes[1]) {
		s.conflict = [2]cell.Cell{append(cell.Cell{}, a...), append(cell.Cell{}, b...)}
	}
}

// Uprights passes to visit a box around each vertical edge of a shape, or around the whole shape if
// it has no width.
func Uprights(s *cell.Shape, visit func(cell.Bound)) {
	if s.X0 == s.X1 {
		visit(s.Box())
		return
	}
	for _, chain := range s.Chains() {
		for i := 1; i < len(chain); i++ {
			if a, b := chain[i-1], chain[i]; a[0] == b[0] {
				visit(cell.Box(a[0], min(a[1], b[1]), a[0], max(a[1], b[1])))
			}
		}
	}
}
