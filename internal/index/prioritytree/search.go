package prioritytree

import (
	"slices"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

func loadNode(r *cellblock.Reader, ref pager.Ref) *node {
	if n, ok := r.Cached(ref).(*node); ok {
		return n
	}
	return cellblock.Fetch[node](r, ref)
}

// Reaches reports whether the tree may have a cell at x.
func (l *link) Reaches(x float64) bool { return l.bound.X0 <= x && x <= l.bound.X1 && !l.IsEmpty() }

// MayMeet is 0 if the tree has no cell in a window of no width, and else as a rule 1. It does not branch.
func (l *link) MayMeet(window *cell.Bound) int {
	b, x := &l.bound, window.X0
	return base.Bit(b.X0 <= x) & base.Bit(x <= b.X1) & base.Bit(!(b.Lo+b.LoSlope*(x-b.X0) > window.Hi)) & base.Bit(!(b.Hi+b.HiSlope*(x-b.X0) < window.Lo))
}

// Search shows the probe every run whose bound in a lane meets its window. A negative lane
// means all. It is right for any cells in any order.
func (l *link) Search(p *cellblock.Probe, lane int) {
	if l.IsEmpty() || !l.laneBound(lane).Meets(&p.Window) {
		return
	}
	if l.height == 0 {
		p.Search(p.Run(l.ref))
		return
	}
	mark := p.Shadows()
	p.Buffer(l.buffer)
	if n := loadNode(&p.Reader, l.ref); n != nil {
		p.Search(p.Run(n.held))
		for i := range n.children {
			if p.Direction < 0 {
				i = len(n.children) - 1 - i
			}
			n.children[i].Search(p, lane)
		}
	}
	p.Unshadow(mark)
}

// A candidate is a child that a guided search may have to enter.
type candidate struct {
	*link
	held     *cellblock.Run
	from, to int // its own cells in held
}

// SearchGuided is Search for a point or a ray among disjoint cells: the paper's two-pointer
// rule. It goes level by level, and keeps only the children from the last that has a live
// guide under the answer to the first that has one over it.
//
// Cost: three nodes a level, and more only for ties, or where tombstones that wait further up hide
// all of a child's guides; see strain.go.
func (l *link) SearchGuided(p *cellblock.Probe, f Frame, lane int) {
	if l.height == 0 {
		l.Search(p, lane)
		return
	}
	mark := p.Shadows()
	var room [2][16]candidate
	level, next := append(room[0][:0], candidate{link: l}), room[1][:0]
	for len(level) > 0 {
		// Tombstones pile up across the level, but each matches only in its own subtree.
		for i := range level {
			if p.Direction < 0 {
				i = len(level) - 1 - i
			}
			if level[i].laneBound(lane).Meets(&p.Window) {
				next = level[i].enter(p, lane, next)
			}
		}
		if p.Direction < 0 {
			slices.Reverse(next)
		}
		level, next = narrow(p, f, lane, next), level[:0]
	}
	p.Unshadow(mark)
}

// enter searches what lies at the top of a subtree, and appends its children in the
// direction of the search.
func (l *link) enter(p *cellblock.Probe, lane int, next []candidate) []candidate {
	if l.height == 0 {
		p.Search(p.Run(l.ref))
		return next
	}
	p.Buffer(l.buffer)
	n := loadNode(&p.Reader, l.ref)
	if n == nil {
		return next
	}
	held := p.Run(n.held)
	p.Search(held)
	start, at := len(next), 0
	for i := range n.children {
		c := &n.children[i]
		if c.laneBound(lane).Meets(&p.Window) {
			next = append(next, candidate{&c.link, held, at, at + c.held})
		}
		at += c.held
	}
	if p.Direction < 0 {
		slices.Reverse(next[start:])
	}
	return next
}

// narrow drops the candidates, given bottom to top, that their neighbours' guides rule out.
func narrow(p *cellblock.Probe, f Frame, lane int, candidates []candidate) []candidate {
	if len(candidates) < 2 {
		return candidates
	}
	from, to := 0, len(candidates)
	for i := 0; i < to; i++ {
		switch candidates[i].guide(p, f, lane) {
		case -1:
			from = i
		case 1:
			to = i + 1
		}
	}
	return candidates[:copy(candidates, candidates[from:to])]
}

// guide returns what the first usable held cell rules out, or 0.
func (c *candidate) guide(p *cellblock.Probe, f Frame, lane int) int {
	for i := c.from; c.held != nil && i < min(c.to, c.held.Live()); i++ {
		guide := p.HeldCell(c.held, i)
		if guide == nil {
			break
		}
		if first, end := f.span(guide); first <= lane && lane < end {
			if side, usable := p.Guide(guide); usable {
				return side
			}
		}
	}
	return 0
}

// Approach gives a search for the nearest cells a lead into the tree.
func (l *link) Approach(a *cellblock.Approach) {
	if l.IsEmpty() || !l.bound.Meets(&a.Window) {
		return
	}
	a.Lead(l.bound, func() {
		if l.height == 0 {
			a.Search(a.Run(l.ref))
			return
		}
		a.Buffer(l.buffer)
		if n := loadNode(&a.Reader, l.ref); n != nil {
			a.Search(a.Run(n.held))
			for i := range n.children {
				n.children[i].Approach(a)
			}
		}
	})
}
