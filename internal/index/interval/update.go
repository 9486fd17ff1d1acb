package interval

import (
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// A writer changes the tree, by copying.
type writer struct {
	*cellblock.Env
	moved *int64 // see Tree
}

// A row is what takes the place of one subtree: one link, or several with walls between them.
type row struct {
	links []link
	walls []float64
}

// Apply returns the tree with changes made, of which no two have the same cell. It frees
// the blocks that it replaces, and may reorder changes.
//
// Cost: amortized O(f²/B) I/Os a change for each level, splits and rebuilds included.
func (t Tree) Apply(env *cellblock.Env, changes []cellblock.Entry) Tree {
	if len(changes) == 0 {
		return t
	}
	moved := t.moved
	w := writer{env, &moved}
	live, dead := cellblock.Weigh(changes)
	risen := w.newSpool()
	top := w.push(t.link, changes, risen)
	for len(top.links) > 1 && !w.Failed() {
		w.Count(cellblock.RootSplit)
		below, height := risen, top.links[0].height+1
		risen = w.newSpool()
		top = w.settle(newNode(nil, make([]link, 1)), height, []row{top}, below, risen)
		below.Close()
	}
	risen.Close()
	if w.Failed() {
		return t
	}
	t = Tree{top.links[0], max(t.lost+dead-live, 0), moved}
	switch {
	case t.height == 0:
		t.lost, t.moved = 0, 0
	case t.hasTooManyWalls():
		return w.rebuild(t)
	}
	return t
}

// hasTooManyWalls reports whether the tree was divided for far more cells than it has now. Nodes
// are never merged, so that comes about when the map has shrunk by a third, or has wandered off and
// left empty leaves behind. Cells that are replaced by others nearby do neither. Either way the
// changes since the last build pay for the next.
func (t *Tree) hasTooManyWalls() bool { return 2*t.lost >= t.weight || t.moved >= 4*t.weight }

// A spool is a place for cells in no order. A few are in use at each level.
type spool = extsort.Sorter

func (w writer) newSpool() *spool { return extsort.New(w.Scratch, w.SortMemory/16, nil) }

// push adds changes to a subtree: to its buffer while they fit. If the subtree splits, the
// cells that touch the new walls go to risen.
func (w writer) push(l link, changes []cellblock.Entry, risen *spool) row {
	switch {
	case len(changes) == 0 || w.Failed():
	case w.Fits(l.buffer, changes, l.bufferLimit(w.Shape)):
		before, _ := l.buffer.Weigh()
		l.buffer, _ = w.Append(l.buffer, changes, nil, w.Block)
		after, _ := l.buffer.Weigh()
		l.weight += after - before
	case l.height == 0:
		return w.flushLeaf(l, changes, risen)
	default:
		return w.flush(l, changes, risen)
	}
	return row{links: []link{l}}
}

// flush moves a node's buffer and the newer changes into its structures and its children.
func (w writer) flush(l link, changes []cellblock.Entry, risen *spool) row {
	w.Count(cellblock.IntervalFlush)
	changes = w.Drain(l.buffer, changes)
	stored := cellblock.Open[node](w.Env, l.ref)
	if stored == nil {
		return row{links: []link{l}}
	}
	w.Store.Free(l.ref)
	n := &node{edges: stored.edges, slabs: slices.Clone(stored.slabs), middle: stored.middle}

	dealt := cellblock.Deal(changes, len(n.slabs)+1, func(c cell.Cell) int { // the last pile is for the node itself
		if at := n.place(c.Range()); !at.touchesWall() {
			return at.last
		}
		return len(n.slabs)
	})
	piles := make([][numKinds][]cellblock.Entry, len(n.slabs))
	var spanning []cellblock.Entry
	var room [3]address
	for _, e := range dealt[len(n.slabs)] {
		at := n.place(e.Cell.Range())
		for _, a := range n.addresses(at, &room) {
			if a.kind == middle {
				spanning = append(spanning, e)
			} else {
				piles[a.slab][a.kind] = append(piles[a.slab][a.kind], e)
			}
		}
	}
	n.middle = n.middle.Apply(w.Env, n.walls(), spanning)
	below, rows := w.newSpool(), make([]row, len(n.slabs))
	defer below.Close()
	for i := range n.slabs {
		s := &n.slabs[i]
		for k := range numKinds {
			s.parts[k] = s.parts[k].Apply(w.Env, n.frame(i, k), piles[i][k])
		}
		rows[i] = w.push(s.child, dealt[i], below)
		piles[i] = [numKinds][]cellblock.Entry{}
	}
	return w.settle(n, l.height, rows, below, risen)
}

// rebuild makes the tree anew from its live cells.
func (w writer) rebuild(t Tree) Tree {
	w.Count(cellblock.GlobalRebuild)
	b := NewBuilder(w.Env)
	defer b.Close()
	w.Scan(func(p *cellblock.Probe) { t.Scan(p, b.Add) })
	t.Blocks(w.Env, w.Store.Free)
	return b.Finish()
}
