package prioritytree

import (
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A step is a node on the way down, and the child taken.
type step struct {
	node  *branch
	child int
	held  cellblock.Set
}

type checker struct {
	writer
	belongs func(cell.Cell) bool
	links   []*link
	path    []step
	shape   cell.Shape
}

// Check verifies every invariant of the tree, and that belongs holds for all its cells and
// tombstones. It leaves the first fault in env.
func (t *Tree) Check(env *cellblock.Env, f Frame, belongs func(cell.Cell) bool) {
	c := checker{writer: newWriter(env, f, t.weave), belongs: belongs}
	c.Require(t.weave == nil || !c.Disjoint, t.ref, "disjoint cells are not in their order along the wall")
	c.link(&t.link)
}

func (c *checker) link(l *link) {
	if l.IsEmpty() || c.Failed() {
		return
	}
	if c.Require(len(l.lanes) == c.lanes() || l.lanes == nil && c.lanes() == 1, l.ref, "its link has the wrong number of lanes"); c.Failed() {
		return
	}
	c.links = append(c.links, l)
	pending := c.CheckBuffer(l.buffer, c.Walls, maxBuffer*c.Block)
	c.entries(l.ref, pending)
	weight, _ := l.buffer.Weigh()
	if l.height == 0 {
		cells := c.CheckRun(l.ref, c.Walls)
		live, dead := cellblock.Weigh(cells)
		weight += live
		c.Require(dead == 0 && len(l.buffer) == 0, l.ref, "a leaf has pending changes")
		c.Require(live <= maxLeaf*c.Block, l.ref, "a leaf is overfull")
		c.entries(l.ref, cells)
		c.order(l.ref, cells)
	} else {
		weight += c.node(l, pending)
	}
	c.Require(weight == l.weight, l.ref, "its link has the wrong weight")
	c.links = c.links[:len(c.links)-1]
}

func (c *checker) node(l *link, pending []cellblock.Entry) (weight int64) {
	n := cellblock.Open[node](c.Env, l.ref)
	if n == nil {
		return 0
	}
	held := c.CheckRun(n.held, c.Walls)
	weight, dead := cellblock.Weigh(held)
	c.Require(dead == 0, n.held, "a tombstone is held")
	c.Require(len(n.children) > 0 && len(n.children) <= 2*c.FanOut, l.ref, "a node has no child, or too many")
	c.entries(n.held, held)
	b := new(branch)
	for _, ch := range n.children {
		if c.Require(ch.held <= len(held) && len(ch.first) == c.lanes() && ch.height < l.height, l.ref, "a child's entry is inconsistent"); c.Failed() {
			return 0
		}
		b.limbs, held = append(b.limbs, limb{ch, held[:ch.held]}), held[ch.held:]
	}
	c.Require(len(held) == 0, l.ref, "held cells belong to no child")
	c.Require(c.Failed() || c.strainOf(l, pending) < c.maxStrain(), l.ref, "too many tombstones wait for one child")
	for i := range b.limbs {
		own := &b.limbs[i]
		c.Require(len(c.route(b.limbs, own.cells)[i]) == len(own.cells), l.ref, "a cell is held for the wrong child")
		c.path = append(c.path, step{b, i, cellblock.NewSet(own.cells)})
		c.link(&own.link)
		if c.path = c.path[:len(c.path)-1]; c.Failed() {
			return 0
		}
		c.Require(c.shortfall(own) == nil, l.ref, "too few cells are held for a child")
		outreached := func(e cellblock.Entry) bool { return c.reach(e.Cell.Range()) < c.reachUnder(&own.link) }
		c.Require(!slices.ContainsFunc(own.cells, outreached), l.ref, "a cell reaches farther than one held above it")
		weight += own.weight
	}
	return weight
}

// entries verifies that the way down leads to these entries, and that its bounds hold them.
func (c *checker) entries(ref pager.Ref, entries []cellblock.Entry) {
	for _, e := range entries {
		if c.Require(c.belongs(e.Cell), ref, "a cell is in the wrong structure"); c.Failed() {
			return
		}
		if e.Dead {
			continue
		}
		for _, s := range c.path {
			c.Require(s.held.Find(e.Cell) < 0, ref, "a cell is also held above")
		}
		e.Cell.Decode(&c.shape)
		for lane, end := c.span(e.Cell); lane < end; lane++ {
			x0, x1 := c.Walls[lane], c.Walls[lane+1]
			for _, l := range c.links {
				c.Require(l.bound.Encloses(&c.shape, x0, x1) && (l.lanes == nil || l.lanes[lane].Encloses(&c.shape, x0, x1)),
					ref, "a cell sticks out of a bound above it")
			}
		}
	}
	for _, s := range c.path {
		// A tombstone for an absent cell may outlive the child that it was routed by.
		live := slices.DeleteFunc(slices.Clone(entries), func(e cellblock.Entry) bool { return e.Dead })
		c.Require(len(c.route(s.node.limbs, live)[s.child]) == len(live), ref, "a cell is under the wrong child")
	}
}

func (c *checker) order(ref pager.Ref, cells []cellblock.Entry) {
	last := make([]cell.Cell, c.lanes())
	for i := 0; i < len(cells) && !c.Failed(); i++ {
		lane, _ := c.span(cells[i].Cell)
		c.Require(last[lane] == nil || c.Compare(last[lane], cells[i].Cell, lane) < 0, ref, "a leaf is out of order")
		last[lane] = cells[i].Cell
	}
}

// CheckLaneOrder verifies what guides rely on in a tree of several lanes: in each lane, all
// cells of a child come after all those of the children before it.
func (t *Tree) CheckLaneOrder(env *cellblock.Env, f Frame) {
	newWriter(env, f, t.weave).extremes(&t.link, nil)
}

// extremes returns the least and the greatest cell of each lane, among held and all under l.
func (w writer) extremes(l *link, held []cellblock.Entry) [][2]cell.Cell {
	ends := make([][2]cell.Cell, w.lanes())
	add := func(c cell.Cell, lane int) {
		if ends[lane][0] == nil || w.Compare(c, ends[lane][0], lane) < 0 {
			ends[lane][0] = c
		}
		if ends[lane][1] == nil || w.Compare(c, ends[lane][1], lane) > 0 {
			ends[lane][1] = c
		}
	}
	if l.height == 0 {
		held = w.Read(slices.Clip(held), l.ref)
	} else if n := cellblock.Open[node](w.Env, l.ref); n != nil {
		own := w.Read(nil, n.held)
		for i := 0; i < len(n.children) && !w.Failed(); i++ {
			c := &n.children[i]
			for lane, pair := range w.extremes(&c.link, own[:c.held]) {
				if pair[0] != nil {
					w.Require(ends[lane][1] == nil || w.Compare(ends[lane][1], pair[0], lane) < 0, l.ref, "children are out of order in a lane")
					add(pair[0], lane)
					add(pair[1], lane)
				}
			}
			own = own[c.held:]
		}
	}
	for _, e := range held {
		for lane, end := w.span(e.Cell); lane < end; lane++ {
			add(e.Cell, lane)
		}
	}
	return ends
}
