package cellblock

import (
	"fmt"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Require fails the check of a block unless ok.
func (e *Env) Require(ok bool, ref pager.Ref, fault string) {
	if !ok && !e.Failed() {
		e.Fail(ref.Damaged(fault))
	}
}

// CheckRun verifies that a search of a run finds each of its cells wherever it should,
// and returns the entries.
func (e *Env) CheckRun(ref pager.Ref, walls []float64) []Entry {
	e.Fail(e.Context.Err())
	r := Open[Run](e, ref)
	if r == nil {
		return nil
	}
	body := e.readBody(r, new([]byte))
	if e.Failed() {
		return nil
	}
	entries, ok := r.appendEntries(nil, body)
	e.Require(ok, ref, "a cell is malformed")
	var t tile
	var s cell.Shape
	for i, first := 0, 0; i < r.allTiles && !e.Failed(); i, first = i+1, first+t.cells {
		if !r.viewAtHand(i, &t) {
			r.view(i, r.tileIn(body, i), &t)
		}
		e.Require(r.flat || pager.Checksum(r.tileIn(body, i)) == r.tileRef(i).Sum, ref, "it has the wrong checksum for a tile")
		for place, entry := range entries[first : first+t.cells] {
			entry.Cell.Decode(&s)
			e.Require(isShape(&s), ref, "a cell's chains do not cover its range from left to right")
			if entry.Dead {
				e.Require(r.lists(entry.Cell, first+place-r.live), ref, "a tombstone is not listed where it should be")
			} else if !e.Failed() && !r.finds(i, &t, place, &s, Layout{Walls: walls}) {
				e.Fail(ref.Damaged(fmt.Sprintf("cell %d sticks out of its bounds", first+place)))
			}
		}
	}
	e.Require(len(Newest(slices.Clone(entries))) == len(entries), ref, "a cell is in it twice")
	return entries
}

// lists reports whether a search for the ith tombstone, which is c, would come to it.
func (r *Run) lists(c cell.Cell, i int) bool {
	sum := pager.Checksum(c)
	if r.flat {
		return r.flatKills(c, sum)
	}
	return r.tombstoneSum(i) == sum && (i == 0 || r.tombstoneSum(i-1) <= sum)
}

func isShape(s *cell.Shape) bool {
	for _, chain := range [2][]cell.Point{s.Floor, s.Top()} {
		for i, p := range chain {
			if p[0]-p[0] != 0 || p[1]-p[1] != 0 || i > 0 && p[0] < chain[i-1][0] {
				return false
			}
		}
		if !(chain[0][0] <= s.X0 && s.X0 <= s.X1 && s.X1 <= chain[len(chain)-1][0]) {
			return false
		}
	}
	return true
}

// finds reports whether all bounds over a cell of tile i, and its box, admit its vertices and its ends.
func (r *Run) finds(i int, t *tile, place int, s *cell.Shape, layout Layout) bool {
	admitted := func(at stretch) bool {
		var z trapezoid
		for depth, bound := r.depth-1, i; depth >= 0; depth, bound = depth-1, bound/groupWidth {
			z.read(r.boundAt(depth, bound))
			if !z.admits(at) {
				return false
			}
		}
		r.frame(i, &z)
		return t.lone || boxIn(t.boxes, place, t.cells).meets(z.boxAt(at))
	}
	x0, x1 := layout.Reach(s.X0, s.X1)
	for _, chain := range [2][]cell.Point{s.Floor, s.Top()} {
		for _, p := range chain {
			if x0 <= p[0] && p[0] <= x1 && !admitted(r.stretchAt(p[0], p[1], p[1])) {
				return false
			}
		}
		for _, x := range [2]float64{x0, x1} {
			edge, _ := cell.Section(chain, x)
			if y, slack := edge.Estimate(x); !admitted(r.stretchAt(x, y-slack, y+slack)) {
				return false
			}
		}
	}
	return true
}

// CheckBuffer verifies a buffer that may hold a weight, and returns its changes.
func (e *Env) CheckBuffer(b Buffer, walls []float64, limit int64) (all []Entry) {
	total := int64(0)
	for i, c := range b {
		entries := e.CheckRun(c.Ref, walls)
		live, dead := Weigh(entries)
		total += live + dead
		e.Require(live == c.Live && dead == c.Dead, c.Ref, "a chunk's weights are wrong")
		e.Require(i < MaxChunks && total <= limit, c.Ref, "a buffer is overfull")
		all = append(all, entries...)
	}
	return all
}
