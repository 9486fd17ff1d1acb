package cellblock

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
)

// shoot follows the ray through a run, nearest tile first. Each hit shortens the ray, so the
// tiles beyond it are not read.
func (p *Probe) shoot(r *Run) {
	s := p.rayIn(r)
	var frame trapezoid
	p.ahead = p.ahead[:0]
	for _, i := range r.candidates(0, 0, s, &p.queue) {
		r.frame(int(i), &frame)
		lo, hi := frame.ysAt(s.x)
		if p.Direction < 0 {
			lo = -hi
		}
		p.ahead = append(p.ahead, tileAhead{int(i), lo})
	}
	slices.SortFunc(p.ahead, func(a, b tileAhead) int { return cmp.Compare(a.distance, b.distance) })
	for _, t := range p.ahead[:min(len(p.ahead), 2)] {
		r.prefetch(t.index)
	}
	for _, t := range p.ahead {
		r.frame(t.index, &frame)
		if frame.admits(s) && r.mayHave(t.index, frame.boxAt(s)) {
			p.shootTile(r, t.index, &frame)
			s = p.rayIn(r)
		}
	}
}

// A tileAhead is one whose bound a ray meets, and how far along it.
type tileAhead struct {
	index    int
	distance float64
}

// rayIn returns what is left of the ray, in a run's frame.
func (p *Probe) rayIn(r *Run) stretch { return r.stretchAt(p.point[0], p.Window.Lo, p.Window.Hi) }

// shootTile tests the cells of a tile whose boxes the ray meets, nearest first.
func (p *Probe) shootTile(r *Run, i int, frame *trapezoid) {
	var t tile
	if !p.open(r, i, &p.searched, &t) {
		return
	}
	start := frame.boxAt(p.rayIn(r))
	near := t.near(start)
	if p.Direction < 0 {
		start.bottom = start.top
	}
	start.top = start.bottom
	for sure := t.near(start); sure != 0; sure &= sure - 1 { // no hit can spare these their test
		t.prefetch(bits.TrailingZeros64(sure))
	}
	for near != 0 {
		place := t.nearest(near, start)
		near &^= 1 << place
		c := p.cellIn(r, &t, place)
		if c != nil && p.meet(c) {
			near &= t.near(frame.boxAt(p.rayIn(r)))
		}
	}
}

// meet tests a cell against the ray, and reports whether it shortened the ray.
func (p *Probe) meet(c cell.Cell) (nearer bool) {
	x := p.point[0]
	c.Decode(&p.shape)
	if x < p.shape.X0 || x > p.shape.X1 {
		return false
	}
	at, ok := p.shape.Hit(p.point, p.Direction)
	order := -1
	if ok && len(p.Found) > 0 {
		order = exact.CompareAt(at, p.Hit, x) * p.Direction
	}
	if !ok || order > 0 || p.IsDead(c) || p.Passes != nil && p.Passes(c) {
		return false
	}
	if order < 0 {
		p.forgetFound()
		p.Hit = at
		y, slack := at.Estimate(x)
		if p.Direction > 0 {
			p.Window.Hi = min(p.Window.Hi, y+slack)
		} else {
			p.Window.Lo = max(p.Window.Lo, y-slack)
		}
	}
	p.find(c)
	return order < 0
}
