package grid

import (
	"math/bits"
	"unsafe"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/prefetch"
)

// LotSize is how many points FindMany takes at a time.
const LotSize = 64

// A Lot is the answers to some points, each of which has a bit in the masks.
type Lot struct {
	Known uint64
	// Of the known points, those in just one feature, whose id is an integer; and the others that are in any.
	Sole, Several uint64

	places [LotSize]place
}

// A place is a point on its way through FindMany.
type place struct {
	Answer
	x, y   int64 // fine
	size   uint  // the bits of its slot's square
	unsure uint64
	id     int64
}

// ID returns that of a point in Sole.
func (l *Lot) ID(i int) int64 { return l.places[i&(LotSize-1)].id }

// Answer returns that of a point in Sole or Several.
func (l *Lot) Answer(i int) *Answer { return &l.places[i&(LotSize-1)].Answer }

// A queue lists the points that need one step. Each point is written to it, and counted only if it
// belongs there, which takes no branch.
type queue [LotSize]uint8

func (q *queue) put(n int, point uint8, belongs bool) int {
	q[n&(LotSize-1)] = point
	return n + base.Bit(belongs)
}

func (l *Lot) place(point uint8) *place { return &l.places[point%LotSize] }

func bit(is bool, point uint8) uint64 { return uint64(base.Bit(is)) << (point % LotSize) }

// FindMany is Find for up to LotSize points. Each step goes through all the points that need it, with
// no branch on any one of them, so that their misses in the processor's cache overlap.
func (g *Grid) FindMany(points []orb.Point, sequence int64, l *Lot) {
	l.Known, l.Sole, l.Several = 0, 0, 0
	s := g.sheet.Load()
	if s == nil {
		return
	}
	var first, second, third queue
	patched := l.findPatches(s, points, sequence, &first)
	l.findSlots(patched, &second)
	listed := l.findLists(patched, &second)
	l.testSketches(l.sift(listed, &first), &first)
	l.findIDs(listed, &third)
}

// findPatches returns the points that have one.
func (l *Lot) findPatches(s *sheet, points []orb.Point, sequence int64, patched *queue) []uint8 {
	n, f := 0, s.frame
	for i := range points {
		x, y, at := points[i][0], points[i][1], l.place(uint8(i))
		if !f.holds(0, x) || !f.holds(1, y) {
			continue
		}
		fineX, fineY := f.fine(0, x), f.fine(1, y)
		a, size := s.areaAt(unitOf(fineX), unitOf(fineY))
		if p := a.patch.Load(); p != nil && p.since <= sequence {
			at.patch, at.slot, at.x, at.y, at.size = p, slot(p.root.Load()), fineX, fineY, size
			n = patched.put(n, uint8(i), true)
		}
	}
	return patched[:n]
}

// findSlots goes down to the undivided ones, a level at a time.
func (l *Lot) findSlots(points []uint8, deeper *queue) {
	n := 0
	for _, i := range points {
		n = deeper.put(n, i, l.place(i).slot.isDivided())
	}
	for n > 0 {
		points, n = deeper[:n], 0
		for _, i := range points {
			at := l.place(i)
			found, size := at.patch.below(at.slot, unitOf(at.x), unitOf(at.y), at.size)
			at.slot, at.size, n = found, size, deeper.put(n, i, found.isDivided())
		}
	}
}

// findLists returns the points whose squares have entries.
func (l *Lot) findLists(points []uint8, listed *queue) []uint8 {
	var lists [LotSize]*byte
	known, n := uint64(0), 0
	for _, i := range points {
		at := l.place(i)
		lists[n&(LotSize-1)] = unsafe.SliceData(at.patch.listOf(at.slot))
		known, n = known|bit(at.slot.isList(), i), listed.put(n, i, uint(at.slot.count()-1) < maxEntries)
	}
	prefetch.Each(lists[:n])
	l.Known = known
	return listed[:n]
}

// sift returns the points that need a sketch.
func (l *Lot) sift(points []uint8, unsure *queue) []uint8 {
	n := 0
	for _, i := range points {
		at := l.place(i)
		near, inside := sift(at.patch.listOf(at.slot), at.slot.count(), stepOf(unitOf(at.x), at.size), stepOf(unitOf(at.y), at.size))
		at.inside, at.unsure, n = inside, near&^inside, unsure.put(n, i, near&^inside != 0)
	}
	return unsure[:n]
}

// testSketches tests one entry of each point in a round.
func (l *Lot) testSketches(points []uint8, unsure *queue) {
	var sketches [LotSize]*sketch
	for len(points) > 0 {
		for k, i := range points {
			at := l.place(i)
			sketches[k&(LotSize-1)] = at.patch.sketchOf(at.slot, bits.TrailingZeros64(at.unsure))
		}
		prefetch.Each(sketches[:len(points)])
		n := 0
		for k, i := range points {
			at := l.place(i)
			contains, sure := sketches[k&(LotSize-1)].contains(at.x, at.y)
			if sure == 0 {
				l.Known &^= bit(true, i)
			}
			entry := at.unsure & -at.unsure
			at.inside, at.unsure = at.inside|entry&-uint64(contains), at.unsure^entry
			n = unsure.put(n, i, at.unsure != 0)
		}
		points = unsure[:n]
	}
}

func (l *Lot) findIDs(points []uint8, matched *queue) {
	n := 0
	for _, i := range points {
		n = matched.put(n, i, l.place(i).inside != 0)
	}
	all, several := uint64(0), uint64(0)
	for _, i := range matched[:n] {
		at := l.place(i)
		first := at.first()
		at.id, all, several = first.id, all|bit(true, i), several|bit(at.inside&(at.inside-1)|uint64(first.shifts&isText) != 0, i)
	}
	l.Sole, l.Several = all&^several&l.Known, several&l.Known
	for ; several != 0; several &= several - 1 {
		at := l.place(uint8(bits.TrailingZeros64(several)))
		at.patch.prefetchSketches(at.slot, at.inside&(at.inside-1))
	}
}
