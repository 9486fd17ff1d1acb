package grid

import (
	"sync/atomic"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
)

// A journal has the boxes of the last changes. A patch is made from a state that may be some
// commits old by the time it is done, and those must then spoil it too.
type journal struct {
	changes []change // oldest first
	after   int64    // it has all those of later commits than this
	shape   cell.Shape
}

type change struct {
	sequence int64
	box      cell.Bound
}

const maxChanges = 1 << 12

// Spoil forgets what the grid knows under the cells that a commit changes. It must be called before
// any reader can have the commit's state.
//
// Cost: the squares under their boxes.
func (g *Grid) Spoil(sequence int64, cells []cellblock.Entry) {
	g.mu.Lock()
	defer g.mu.Unlock()
	s, j := g.sheet.Load(), &g.journal
	if s == nil {
		j.changes, j.after = nil, sequence
		return
	}
	for _, e := range cells {
		if e.Cell.IsLine() {
			continue
		}
		if len(j.changes) == maxChanges {
			j.after = max(j.after, j.changes[maxChanges/2-1].sequence)
			j.changes = j.changes[:copy(j.changes, j.changes[maxChanges/2:])]
		}
		e.Cell.Decode(&j.shape)
		box := j.shape.Box()
		j.changes = append(j.changes, change{sequence, box})
		spoilAreas(s.areas[:], square{bits: unitBits}, rootBits, s.unitsOf(&box))
	}
}

// Reset is Spoil for a commit that may have changed anything.
func (g *Grid) Reset(sequence int64) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.sheet.Store(nil)
	g.journal.changes, g.journal.after = nil, sequence
}

// install puts a patch in place, unless the journal no longer tells what has changed since its state.
func (g *Grid) install(s *sheet, a *area, at square, p *patch) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if p.since < g.journal.after || g.sheet.Load() != s {
		s.garbage += p.size()
		return
	}
	changes := g.journal.changes
	for i := len(changes) - 1; i >= 0 && changes[i].sequence > p.since; i-- {
		p.spoil(&p.root, at, s.unitsOf(&changes[i].box))
	}
	s.garbage += a.patch.Swap(p).size()
}

// A rectangle is a closed range of units each way.
type rectangle struct{ left, right, bottom, top uint32 }

func (f *frame) unitsOf(box *cell.Bound) rectangle {
	return rectangle{f.unit(0, box.X0), f.unit(0, box.X1), f.unit(1, box.Lo), f.unit(1, box.Hi)}
}

// eachPart visits the parts of a divided square that meet a rectangle.
func (r rectangle) eachPart(s square, by uint, visit func(i int)) {
	across, up := reachOf(r.left, r.right, s.x, s, by), reachOf(r.bottom, r.top, s.y, s, by)
	for row := up.first; row <= up.last; row++ {
		for column := across.first; column <= across.last; column++ {
			visit(row<<by | column)
		}
	}
}

func spoilAreas(areas []area, s square, by uint, r rectangle) {
	r.eachPart(s, by, func(i int) {
		if below := areas[i].below.Load(); below != nil {
			spoilAreas(below[:], s.part(by, i), areaBits, r)
		} else if p := areas[i].patch.Load(); p != nil {
			p.spoil(&p.root, s.part(by, i), r)
		}
	})
}

func (p *patch) spoil(at *atomic.Uint32, s square, r rectangle) {
	held := slot(at.Load())
	switch {
	case r.right < s.x || r.left > s.lastX() || r.top < s.y || r.bottom > s.lastY():
	case !held.isDivided() || r.left <= s.x && r.right >= s.lastX() && r.bottom <= s.y && r.top >= s.lastY():
		at.Store(spoilt)
	default:
		r.eachPart(s, held.by(), func(i int) { p.spoil(&p.slots[int(held.start())+i], s.part(held.by(), i), r) })
	}
}
