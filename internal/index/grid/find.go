package grid

import (
	"math/bits"
	"unsafe"

	"github.com/plumb/plumb/internal/base/prefetch"
)

// An Answer is the features that contain a point.
type Answer struct {
	patch  *patch
	slot   slot
	inside uint64 // a bit for each entry of the slot's list
}

// Find reports whether the grid knows the features that contain a point, in the state of a given
// sequence. If so, they are in answer.
func (g *Grid) Find(x, y float64, sequence int64, answer *Answer) bool {
	s := g.sheet.Load()
	if s == nil || !s.holds(0, x) || !s.holds(1, y) {
		return false
	}
	fineX, fineY := s.fine(0, x), s.fine(1, y)
	ux, uy := unitOf(fineX), unitOf(fineY)
	a, size := s.areaAt(ux, uy)
	p := a.patch.Load()
	if p == nil || p.since > sequence {
		return false
	}
	found, size := p.slotAt(ux, uy, size)
	if found.count() == 0 || !found.isList() {
		answer.inside = 0
		return found.isList()
	}
	near, inside := sift(p.listOf(found), found.count(), stepOf(ux, size), stepOf(uy, size))
	if near&(near-1) != 0 {
		p.prefetchSketches(found, near)
	}
	for unsure := near &^ inside; unsure != 0; unsure &= unsure - 1 {
		i := bits.TrailingZeros64(unsure)
		contains, sure := p.sketchOf(found, i).contains(fineX, fineY)
		if sure == 0 {
			return false
		}
		inside |= uint64(contains) << (i & 63)
	}
	answer.patch, answer.slot, answer.inside = p, found, inside
	return true
}

func (p *patch) prefetchSketches(s slot, entries uint64) {
	for ; entries != 0; entries &= entries - 1 {
		prefetch.Lines((*byte)(unsafe.Pointer(p.sketchOf(s, bits.TrailingZeros64(entries)))), 2)
	}
}

// More reports whether the answer has another id.
func (a *Answer) More() bool { return a.inside != 0 }

// Next returns the next id in their order, each once: text, unless that is empty.
func (a *Answer) Next() (n int64, text string) {
	first := a.first()
	for a.inside &= a.inside - 1; a.inside != 0; a.inside &= a.inside - 1 {
		if next := a.first(); next.id != first.id || (next.shifts^first.shifts)&isText != 0 {
			break
		}
	}
	if first.shifts&isText != 0 {
		return 0, a.patch.texts[first.id]
	}
	return first.id, ""
}

func (a *Answer) first() *sketch { return a.patch.sketchOf(a.slot, bits.TrailingZeros64(a.inside)) }
