package multislab

import (
	"cmp"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/prioritytree"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// A Builder makes a tree from cells in any order, each of which spans a lane or more.
// It must be closed.
//
// It finds the total order with no sweep. The cells that start in each lane are sorted by
// where they meet its left wall, and those lists are merged: the next cell is the leftmost
// head that has no other head under it. Among crossing cells there may be none; then it is
// the leftmost.
type Builder struct {
	env    *cellblock.Env
	frame  prioritytree.Frame
	budget int64
	lists  []*extsort.Sorter // by first lane
}

// NewBuilder returns a builder that holds about budget bytes.
func NewBuilder(env *cellblock.Env, walls []float64, budget int64) *Builder {
	return &Builder{env, prioritytree.Frame{Walls: walls}, budget, make([]*extsort.Sorter, max(len(walls)-1, 0))}
}

// Add copies a cell in. Copies of one cell are kept once.
func (b *Builder) Add(c cell.Cell) {
	lane, _ := span(b.frame.Walls, c)
	if b.lists[lane] == nil {
		b.lists[lane] = extsort.New(b.env.Scratch, max(b.budget/int64(len(b.lists)), 2*b.env.Block),
			func(_ uint64, x, y []byte) int { return b.frame.Compare(x, y, lane) })
	}
	b.lists[lane].Add(b.frame.Rank(c, lane), c)
}

func (b *Builder) Close() {
	for _, list := range b.lists {
		if list != nil {
			list.Close()
		}
	}
}

// A head is the first cell of a list that has not been placed.
type head struct {
	*extsort.Cursor
	first, end int
	ranks      []uint64 // by lane, as far as they were needed
}

const unknownRank = 1 << exact.RankBits

func (b *Builder) advance(h *head) bool {
	if !h.Next() {
		b.env.Fail(h.Err())
		return false
	}
	h.first, h.end = span(b.frame.Walls, h.Record)
	for lane := h.first; lane < h.end; lane++ {
		h.ranks[lane] = unknownRank
	}
	h.ranks[h.first] = h.Key
	return true
}

// order compares a head with one that starts in a later lane, or gives 0 if they share none.
func (b *Builder) order(left, right *head) int {
	lane := right.first
	if lane >= left.end {
		return 0
	}
	if left.ranks[lane] == unknownRank {
		left.ranks[lane] = b.frame.Rank(left.Record, lane)
	}
	if order := cmp.Compare(left.ranks[lane], right.Key); order != 0 {
		return order
	}
	return b.frame.Compare(left.Record, right.Record, lane)
}

func (b *Builder) lowest(heads []*head) int {
next:
	for i, h := range heads {
		for j, other := range heads {
			if j < i && b.order(other, h) < 0 || j > i && b.order(h, other) > 0 {
				continue next
			}
		}
		return i
	}
	return 0
}

// Finish returns the tree.
func (b *Builder) Finish() Tree {
	var heads []*head
	for _, list := range b.lists {
		if list != nil {
			if h := (&head{Cursor: list.Cursor(), ranks: make([]uint64, len(b.lists))}); b.advance(h) {
				heads = append(heads, h)
			}
		}
	}
	if len(heads) == 0 {
		return Tree{}
	}
	// Even under the promise, a build in the midst of a batch may meet cells that cross. So
	// the order is verified, not assumed.
	ordered, last := b.env.Disjoint, make([]cell.Cell, len(b.lists))
	old := prioritytree.NewBuilder(b.env, b.frame)
	for len(heads) > 0 && !b.env.Failed() {
		i := b.lowest(heads)
		h := heads[i]
		old.Add(h.Record)
		for lane := h.first; ordered && lane < h.end; lane++ {
			ordered = last[lane] == nil || b.frame.Compare(last[lane], h.Record, lane) < 0
			last[lane] = append(last[lane][:0], h.Record...)
		}
		if !b.advance(h) {
			heads = append(heads[:i], heads[i+1:]...)
		}
	}
	return Tree{old: old.Finish(), ordered: ordered}
}
