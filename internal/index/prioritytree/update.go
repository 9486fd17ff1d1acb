package prioritytree

import (
	"math"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// Apply returns the tree with changes made, of which no two have the same cell. It frees
// the blocks that it replaces, and may reorder changes.
//
// Cost: amortized O(f/B) I/Os a change for each level; in several lanes, times their number.
func (t Tree) Apply(env *cellblock.Env, f Frame, changes []cellblock.Entry) Tree {
	if len(changes) == 0 || env.Failed() {
		return t
	}
	w := newWriter(env, f, t.weave)
	live, dead := cellblock.Weigh(changes)
	t.link, t.deleted = w.root(w.push(child{link: t.link}, changes)), max(t.deleted+dead-live*3/4, 0)
	if !env.Disjoint {
		t.unjudged += live
	}
	switch {
	case t.IsEmpty():
		return Tree{}
	case t.height == 0:
		t.deleted, t.unjudged = 0, 0
	case f.lanes() > 1:
	case 2*t.deleted >= t.weight:
		// Nodes are never merged, so this is due once half has been deleted, or all replaced twice over.
		w.Count(cellblock.SideRebuild)
		return w.rebuild(t, w.SortMemory/2)
	case *w.sawCrossing && t.isDueForJudging():
		return w.judge(t)
	}
	return t
}

// root puts nodes over the parts of a tree until there is one.
func (w writer) root(parts []child) link {
	for len(parts) > 1 && !w.Failed() {
		parts = w.close(w.join(parts))
	}
	if len(parts) == 0 {
		return link{}
	}
	return parts[0].link
}

// join makes a branch over children, and draws its held cells up from them.
func (w writer) join(children []child) *branch {
	b := new(branch)
	for _, c := range children {
		b.limbs, b.height = append(b.limbs, limb{child: c}), max(b.height, c.height+1)
	}
	w.refill(b)
	return b
}

// push adds changes to a subtree: to its buffer while they fit. It returns what takes the
// subtree's place, which is nothing if it is now empty and several if it has split.
func (w writer) push(c child, changes []cellblock.Entry) []child {
	fits := c.height > 0 && w.Fits(c.buffer, changes, w.bufferLimit(&c.link))
	if fits {
		c.strain += w.strainOf(&c.link, changes)
	}
	if !fits || c.strain >= w.maxStrain() {
		parts, _ := w.flush(c, changes, nil)
		return parts
	}
	before, _ := c.buffer.Weigh()
	var bound cell.Bound
	c.buffer, bound = w.Append(c.buffer, changes, w.Walls, w.Block)
	after, _ := c.buffer.Weigh()
	if c.weight += after - before; !bound.IsEmpty() {
		c.bound = cell.Union(c.bound, bound)
	}
	return []child{c}
}

// bufferLimit is the weight of changes that may wait above a node. A small subtree gets less, since
// it is cheap to rewrite and every query reads the buffer.
func (w writer) bufferLimit(l *link) int64 { return min(max(l.weight/2, w.Block), maxBuffer*w.Block) }

// flush moves a subtree's buffer and the newer changes into its top node. If want is not
// nil, it then takes out farthest-reaching cells: at least one for some lane that wants any.
func (w writer) flush(c child, changes []cellblock.Entry, want []int64) (parts []child, taken []cellblock.Entry) {
	changes = w.Drain(c.buffer, changes)
	if c.height == 0 {
		parts, taken = w.flushLeaf(c.link, changes, want)
	} else if b := w.open(c.link); !w.Failed() {
		w.distribute(b, changes)
		if w.refill(b); want != nil {
			taken = w.take(b, want)
			w.refill(b)
		}
		parts = w.close(b)
	}
	if len(parts) > 0 && c.first != nil {
		parts[0].first = c.first
	}
	return parts, taken
}

func (w writer) flushLeaf(l link, changes []cellblock.Entry, want []int64) (parts []child, taken []cellblock.Entry) {
	cells, fresh := cellblock.Settle(w.TakeBriefly(l.ref, len(changes)), changes)
	fresh = slices.DeleteFunc(fresh, func(e cellblock.Entry) bool { return e.Dead })
	cells = w.inserted(cells, fresh)
	if want != nil {
		taken, cells = w.takeFarthest(cells, want)
		var arena cellblock.Arena
		for i := range taken {
			taken[i].Cell = arena.Copy(taken[i].Cell)
		}
	}
	weight, _ := cellblock.Weigh(cells)
	n := int64(1)
	if weight > maxLeaf*w.Block {
		w.Count(cellblock.SideLeafSplit)
		n = (weight + w.Block - 1) / w.Block
	}
	for _, part := range evenParts(cells, n) {
		parts = append(parts, child{link: w.writeLeaf(part), first: w.firsts(part)})
	}
	return parts, taken
}

// distribute applies changes to a branch's held cells, and pushes the rest to its children.
func (w writer) distribute(b *branch, changes []cellblock.Entry) {
	if len(changes) == 0 {
		return
	}
	w.Count(cellblock.SideFlush)
	piles := w.route(b.limbs, changes)
	for i := len(piles) - 1; i >= 0; i-- { // from the end, as limbs may split
		l, before := &b.limbs[i], len(b.limbs[i].cells)
		w.watch(piles[i], l.cells)
		var rest, down []cellblock.Entry
		l.cells, rest = cellblock.Settle(l.cells, piles[i])
		kept, under := len(l.cells), w.reachUnder(&l.link)
		for _, e := range rest {
			switch {
			case w.reach(e.Cell.Range()) <= under:
				down = append(down, e)
			case !e.Dead && w.lanes() == 1: // it outreaches all below, so it has no copy there
				l.cells = append(l.cells, e)
			}
		}
		if kept < before || len(l.cells) > kept {
			w.heldChanged(b)
		}
		if len(l.cells) > kept {
			var evicted []cellblock.Entry
			l.cells, evicted = w.takeFarthest(w.sorted(l.cells), w.quotas())
			down = append(down, evicted...)
		}
		if len(down) > 0 {
			w.replace(b, i, w.push(l.child, down))
		}
	}
}

// replace puts parts in the place of limb i, and shares its held cells among them.
func (w writer) replace(b *branch, i int, parts []child) {
	old := b.limbs[i]
	if len(parts) == 0 {
		parts = []child{{first: old.first}}
	}
	limbs := make([]limb, len(parts))
	for j, part := range parts {
		limbs[j].child = part
	}
	for j, pile := range w.route(limbs, old.cells) {
		limbs[j].cells = pile
	}
	b.limbs = slices.Replace(b.limbs, i, i+1, limbs...)
}

// refill draws cells up from each child that has too few held.
func (w writer) refill(b *branch) {
	for i := 0; i < len(b.limbs) && !w.Failed(); {
		l := &b.limbs[i]
		want := w.shortfall(l)
		if want == nil {
			i++
			continue
		}
		w.Count(cellblock.SideRefill)
		parts, taken := w.flush(l.child, nil, want)
		l.cells = w.sorted(append(l.cells, taken...))
		w.heldChanged(b)
		w.replace(b, i, parts)
	}
}

// take removes held cells that no cell left in or under the branch outreaches.
func (w writer) take(b *branch, want []int64) (taken []cellblock.Entry) {
	var held []cellblock.Entry
	floor := math.Inf(-1)
	for i := range b.limbs {
		held, floor = append(held, b.limbs[i].cells...), max(floor, w.reachUnder(&b.limbs[i].link))
	}
	chosen := w.choose(held, want, floor)
	for i := range b.limbs {
		l := &b.limbs[i]
		n := len(l.cells)
		own, rest := divide(l.cells, chosen[:n])
		taken, l.cells, chosen = append(taken, own...), rest, chosen[n:]
	}
	w.heldChanged(b)
	return taken
}

// rebuild makes the tree anew from its live cells, in the writer's order, which may be another.
func (w writer) rebuild(t Tree, budget int64) Tree {
	sorter := extsort.New(w.Scratch, budget, func(_ uint64, a, b []byte) int { return w.Compare(a, b, 0) })
	defer sorter.Close()
	w.scan(&t, func(c cell.Cell) { sorter.Add(w.Rank(c, 0), c) })
	t.Blocks(w.Env, w.Store.Free)
	builder := Builder{w: w}
	w.Fail(sorter.Each(func(_ uint64, c []byte) error {
		builder.Add(c)
		return w.Err
	}))
	return Tree{link: builder.root(), weave: w.weave, unjudged: t.unjudged}
}

// scan visits each live cell of a tree.
func (w writer) scan(t *Tree, visit func(cell.Cell)) {
	w.Scan(func(p *cellblock.Probe) {
		p.Visit = visit
		t.Search(p, -1)
	})
}
