package interval

import (
	"math"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/prioritytree"
	"github.com/plumb/plumb/internal/storage/pager"
)

func loadNode(r *cellblock.Reader, ref pager.Ref) *node {
	if n, ok := r.Cached(ref).(*node); ok {
		return n
	}
	return cellblock.Fetch[node](r, ref)
}

// Search shows the probe every run that may hold an answer.
//
// Cost for a point or a ray: one path of nodes, and in each its buffer and three structures.
func (t *Tree) Search(p *cellblock.Probe) {
	if p.IsVertical() {
		from := &t.link
		if p.Trace == nil && !p.Guided {
			from = from.searchClear(p, p.Window.X0)
		}
		from.searchAt(p, p.Window.X0)
	} else {
		t.searchWindow(p)
	}
}

// searchClear is the usual start of searchAt, and returns the link at which that must go on:
// the leaf, or a node that is not cached or has x on a wall. Whether a structure reaches the point
// is hard to foresee, so it lists those that do with no branch, and searches them later.
func (l *link) searchClear(p *cellblock.Probe, x float64) *link {
	var reached [16]*prioritytree.Tree
	count := 0
	search := func() {
		for _, tree := range reached[:count] {
			tree.Search(p, 0)
		}
		count = 0
	}
	for l.height > 0 {
		n, ok := p.Cached(l.ref).(*node)
		if !ok {
			break
		}
		at := n.place(x, x)
		if at.touchesWall() {
			break
		}
		if len(l.buffer) > 0 || count > len(reached)-2 { // tombstones hide only what is below them
			search()
			p.Buffer(l.buffer)
		}
		s := &n.slabs[at.last]
		reached[count] = &s.parts[left]
		count += s.parts[left].MayMeet(&p.Window)
		reached[count] = &s.parts[right]
		count += s.parts[right].MayMeet(&p.Window)
		if n.middle.Reaches(x) && 0 < at.last && at.last < len(n.slabs)-1 {
			n.middle.Search(p, n.walls(), at.last-1)
		}
		l = &s.child
	}
	search()
	return l
}

func (l *link) searchAt(p *cellblock.Probe, x float64) {
	x0, x1 := math.Inf(-1), math.Inf(1) // l's slab, kept up for a trace only
	for depth := 0; ; depth++ {
		if p.Trace != nil {
			p.Trace.Enter([...]string{"node", "leaf"}[base.Bit(l.height == 0)], depth, x0, x1)
		}
		if l.height == 0 {
			l.searchLeaf(p)
			return
		}
		if len(l.buffer) > 0 {
			p.Buffer(l.buffer)
		}
		n := loadNode(&p.Reader, l.ref)
		if n == nil {
			return
		}
		at := n.place(x, x)
		if p.Trace != nil {
			p.Trace.Steps[len(p.Trace.Steps)-1].Walls = n.walls()
			x0, x1 = max(x0, n.edges[at.first-1]), min(x1, n.edges[at.last+1])
		}
		// On a wall, x is in the slabs on both sides, and in no child.
		for i := at.first - 1; i <= at.last; i++ {
			for k := range numKinds {
				part := &n.slabs[i].parts[k]
				if !part.Reaches(x) {
					continue
				}
				if p.Trace != nil {
					p.Trace.Enter(kindNames[k], depth, x0, x1)
				}
				if p.Guided && k != upright {
					part.SearchGuided(p, n.frame(i, k), 0)
				} else {
					part.Search(p, 0)
				}
			}
			if 0 < i && i < len(n.slabs)-1 && n.middle.Reaches(x) {
				if p.Trace != nil {
					p.Trace.Enter(kindNames[middle], depth, x0, x1)
				}
				n.middle.Search(p, n.walls(), i-1)
			}
		}
		if at.touchesWall() {
			return
		}
		l = &n.slabs[at.last].child
	}
}

func (l *link) searchWindow(p *cellblock.Probe) {
	mark := p.Shadows()
	defer p.Unshadow(mark)
	if l.height == 0 {
		l.searchLeaf(p)
		return
	}
	p.Buffer(l.buffer)
	if n := loadNode(&p.Reader, l.ref); n != nil {
		for i := range n.slabs {
			for k := range numKinds {
				p.Share.Walls = n.edges[i : i+2]
				n.slabs[i].parts[k].Search(p, 0)
			}
		}
		n.middle.SearchWindow(p, n.walls())
		for i := range n.slabs {
			if p.Window.X1 > n.edges[i] && p.Window.X0 < n.edges[i+1] {
				n.slabs[i].child.searchWindow(p)
			}
		}
	}
}

// Approach gives a search for the nearest cells a lead into the tree, which lies between x0 and x1.
func (l *link) Approach(a *cellblock.Approach, x0, x1 float64) {
	if x1 < a.Window.X0 || x0 > a.Window.X1 {
		return
	}
	a.Lead(cell.Box(x0, math.Inf(-1), x1, math.Inf(1)), func() {
		a.Buffer(l.buffer)
		switch {
		case l.banded:
			l.stack().Approach(a, x0, x1)
		case l.height == 0:
			a.Search(a.Run(l.ref))
		default:
			if n := loadNode(&a.Reader, l.ref); n != nil {
				n.approach(a, x0, x1)
			}
		}
	})
}

func (n *node) approach(a *cellblock.Approach, x0, x1 float64) {
	n.middle.Approach(a)
	for i := range n.slabs {
		for k := range numKinds {
			n.slabs[i].parts[k].Approach(a)
		}
		n.slabs[i].child.Approach(a, max(x0, n.edges[i]), min(x1, n.edges[i+1]))
	}
}
