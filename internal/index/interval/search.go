package interval

import (
	"math"

	"github.com/plumb/plumb/internal/base"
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
		p.StartNode()
		for i := range n.slabs {
			for k := range numKinds {
				n.slabs[i].parts[k].Search(p, 0)
			}
		}
		n.middle.SearchAll(p)
		p.EndNode()
		for i := range n.slabs {
			if p.Window.X1 > n.edges[i] && p.Window.X0 < n.edges[i+1] {
				n.slabs[i].child.searchWindow(p)
			}
		}
	}
}

// Locate shows the batch every run that may hold one of the listed points, which lie
// between x0 and x1. It meets each block once.
func (l *link) Locate(b *cellblock.Batch, list []uint32, x0, x1 float64) {
	if len(list) == 0 {
		return
	}
	mark := b.Mark()
	b.Buffer(l.buffer, list)
	switch {
	case l.banded:
		l.stack().Locate(b, list)
	case l.height == 0:
		b.Leaf(l.ref, list)
	default:
		if n := loadNode(&b.Reader, l.ref); n != nil {
			n.locate(b, list, x0, x1)
		}
	}
	b.Pop(mark)
}

func (n *node) locate(b *cellblock.Batch, list []uint32, x0, x1 float64) {
	n.middle.LocateOld(b, list, x0, x1)
	at := n.place(x0, x1)
	list, starts := n.deal(b, list, at)
	piles := func(from, to int) []uint32 { return list[starts[from]:starts[to+1]] }
	for i := at.first - 1; i <= at.last; i++ {
		s, pile := &n.slabs[i], 2*(i-at.first+1)+1 // the slab's own, between those of its walls
		from, to := max(x0, n.edges[i]), min(x1, n.edges[i+1])
		s.parts[upright].Locate(b, 0, piles(pile-1, pile-1), from, to)
		for k, list := range [...][]uint32{left: piles(pile, pile+1), right: piles(pile-1, pile)} {
			if b.Guided {
				s.parts[k].LocateGuided(b, n.frame(i, kind(k)), 0, list, from, to)
			} else {
				s.parts[k].Locate(b, 0, list, from, to)
			}
		}
		if 0 < i && i < len(n.slabs)-1 {
			n.middle.LocateLane(b, n.walls(), i-1, piles(pile-1, pile+1), from, to)
		}
		s.child.Locate(b, piles(pile, pile), from, to)
	}
}

// deal orders points into piles, left to right: an empty one, then those in the first slab
// that they reach, on the next wall, in the next slab, and so on; and an empty one. Pile i
// is from starts[i] to starts[i+1].
func (n *node) deal(b *cellblock.Batch, list []uint32, at place) (dealt, starts []uint32) {
	walls := n.edges[at.first : at.last+1]
	starts = b.List(2*len(walls) + 5)
	clear(starts)
	if len(walls) == 0 {
		starts[2], starts[3] = uint32(len(list)), uint32(len(list))
		return list, starts
	}
	dealt = b.List(len(list))
	mark := b.Mark()
	piles, points := b.List(len(list)), b.Points
	for i, place := range list {
		x, slab := points[place][0], 0
		for _, wall := range walls {
			slab += base.Bit(wall <= x)
		}
		pile := 2*slab + base.Bit(n.edges[at.first-1+slab] != x || slab == 0)
		piles[i] = uint32(pile)
		starts[pile+2]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	for i, place := range list {
		next := &starts[piles[i]+1]
		dealt[*next] = place
		*next++
	}
	b.Pop(mark)
	return dealt, starts
}
