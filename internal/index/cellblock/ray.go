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
	candidates := r.candidates(0, 0, s, &p.queue)
	var frame trapezoid
	distance := func(i uint32) float64 {
		r.frame(int(i), &frame)
		lo, hi := frame.ysAt(s.x)
		if p.Direction < 0 {
			return -hi
		}
		return lo
	}
	slices.SortFunc(candidates, func(a, b uint32) int { return cmp.Compare(distance(a), distance(b)) })
	for _, i := range candidates {
		r.frame(int(i), &frame)
		if frame.admits(s) && r.mayHave(int(i), frame.boxAt(s)) {
			p.shootTile(r, int(i), &frame)
			s = p.rayIn(r)
		}
	}
}

// rayIn returns what is left of the ray, in a run's frame.
func (p *Probe) rayIn(r *Run) stretch { return r.stretchAt(p.point[0], p.Window.Lo, p.Window.Hi) }

func (p *Probe) shootTile(r *Run, i int, frame *trapezoid) {
	var t tile
	if !p.open(r, i, &p.searched, &t) {
		return
	}
	for near := t.near(frame.boxAt(p.rayIn(r))); near != 0; {
		place := bits.TrailingZeros64(near)
		if p.Direction < 0 { // ordered cells lie bottom to top
			place = bits.Len64(near) - 1
		}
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
		p.Found, p.kept, p.Hit = p.Found[:0], p.kept[:0], at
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
