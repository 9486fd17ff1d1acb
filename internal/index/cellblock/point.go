package cellblock

import (
	"math/bits"

	"github.com/plumb/plumb/internal/geom/cell"
)

// An errand is the search of one tile for a point, put off until the probe has met them all.
// A tile's boxes are a miss in the processor's cache, and then its cell is another. Asking for
// those of all the tiles together lets the misses overlap.
type errand struct {
	run     *Run
	index   int
	at      box
	shadows int

	isOpen bool
	tile   tile
	near   uint64
}

// maxWaiting is more errands than a processor can have misses in flight.
const maxWaiting = 16

// putOff lists the tiles of a run that may hold the point.
func (p *Probe) putOff(r *Run) {
	y := float32(p.point[1] - r.originY)
	s := stretch{float32(p.point[0] - r.originX), y, y}
	var frame trapezoid
	for _, index := range r.candidates(0, 0, s, &p.queue) {
		i := int(index)
		r.prefetch(i)
		r.frame(i, &frame)
		at := frame.spotAt(s.x, y)
		if !r.mayHave(i, at) {
			continue
		}
		p.waiting, p.keep = append(p.waiting, errand{}), true
		e := &p.waiting[len(p.waiting)-1]
		e.run, e.index, e.at, e.shadows = r, i, at, p.top
		if len(p.waiting) == maxWaiting || p.Trace != nil {
			p.runErrands()
		}
	}
}

// Finish completes a search for a point, once the trees have shown the probe all their runs.
func (p *Probe) Finish() {
	p.runErrands()
	p.keep = false
	p.Unshadow(p.top)
	if p.hasCurtains && !p.HasOverflowed() {
		p.Found = cell.Tally(p.Found, p.point, &p.shape)
	}
	p.hasCurtains = false
}

func (p *Probe) runErrands() {
	for i := range p.waiting {
		e := &p.waiting[i]
		e.isOpen = p.Trace == nil && e.run.viewAtHand(e.index, &e.tile)
		if !e.isOpen {
			continue
		}
		e.near = e.tile.near(e.at)
		for near := e.near; near != 0; near &= near - 1 {
			e.tile.prefetch(bits.TrailingZeros64(near))
		}
	}
	here := p.top
	for i := range p.waiting {
		e := &p.waiting[i]
		if !e.isOpen && p.open(e.run, e.index, &p.searched, &e.tile) {
			e.near = e.tile.near(e.at)
		}
		p.top = e.shadows
		p.testNear(e)
		e.run, e.tile.boxes, e.tile.data = nil, nil, nil
	}
	p.top, p.waiting = here, p.waiting[:0]
}

// testNear gives the exact test to the cells of an errand whose boxes hold the point.
func (p *Probe) testNear(e *errand) {
	for near := e.near; near != 0; near &= near - 1 {
		c := p.cellIn(e.run, &e.tile, bits.TrailingZeros64(near))
		if c == nil {
			return
		}
		match := c.Contains(p.point[0], p.point[1], &p.shape) && !p.IsDead(c)
		if match {
			p.find(c)
			p.hasCurtains = p.hasCurtains || c.IsCurtain()
		}
		if p.Trace != nil {
			p.Trace.test(c, match)
		}
	}
}
