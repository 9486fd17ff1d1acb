package cellblock

import (
	"math/bits"

	"github.com/plumb/plumb/internal/geom/cell"
)

// explore visits the cells under one group of a run's bounds that may meet the window.
func (p *Probe) explore(r *Run, depth, group int) {
	var bound trapezoid
	for i := group * groupWidth; i < min((group+1)*groupWidth, int(r.levels[depth].bounds)) && p.Err == nil; i++ {
		window := r.trapezoidOf(&p.Window) // each visit may have shrunk it
		bound.read(r.boundAt(depth, i))
		switch {
		case !bound.meets(&window):
		case depth+1 < r.depth:
			p.explore(r, depth+1, i)
		default:
			p.exploreTile(r, i, bound.boxOfWindow(&window))
		}
	}
}

func (p *Probe) exploreTile(r *Run, i int, window box) {
	var t tile
	if !r.mayHave(i, window) || !p.open(r, i, &p.searched, &t) {
		return
	}
	for near := t.near(window); near != 0 && p.Err == nil; near &= near - 1 {
		c := p.cellIn(r, &t, bits.TrailingZeros64(near))
		if c != nil && p.isNearWindow(c) && !p.IsDead(c) && !p.isRepeat(c) {
			p.Visit(c)
		}
	}
}

// isNearWindow tests a cell's own bound, since a box may be much larger than a small cell.
func (p *Probe) isNearWindow(c cell.Cell) bool {
	if p.Window == cell.Everything {
		return true
	}
	c.Decode(&p.shape)
	bound := p.shape.SnugBound()
	return bound.Meets(&p.Window)
}

// StartNode and EndNode enclose the search of a window in one node's structures, which may
// hold a cell several times. In between, Visit is given each cell once.
func (p *Probe) StartNode() { p.inNode = true }

func (p *Probe) EndNode() { p.inNode, p.seen = false, nil }

func (p *Probe) isRepeat(c cell.Cell) bool {
	if !p.inNode {
		return false
	}
	if _, ok := p.seen[string(c)]; ok {
		return true
	}
	if p.seen == nil {
		p.seen = map[string]struct{}{}
	}
	p.seen[string(c)] = struct{}{}
	return false
}
