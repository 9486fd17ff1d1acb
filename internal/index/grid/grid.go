// Package grid answers most points by position, with no search of the trees. It is a cache: it
// lives in memory, starts empty, and fills in where lookups come often.
//
// The map's box is divided into areas, and an area with much in it into smaller ones. Once an area
// has had enough lookups it gets a patch: a fine grid of squares, each with a short list of the
// cells that meet it. A square wholly inside a feature, or outside all, settles a point at once.
// In the others, a point gets the exact test from the one or two cells whose edges pass near it.
//
// Answers are exact, since every rounding here is monotonic or outwards. A commit spoils just the
// squares under its cells, before any reader can see it.
package grid

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/paulmach/orb"
)

// A Grid serves one index, in all its states. They are told apart by their sequence, which rises
// with each commit. It is safe for concurrent use, and Find writes nothing.
type Grid struct {
	budget int64
	sheet  atomic.Pointer[sheet] // nil until the first lesson, and after Reset

	learning sync.Mutex // held to divide an area or make a patch; guards builder
	builder  builder

	mu      sync.Mutex // held to spoil squares and to put a patch in place; guards journal
	journal journal
}

// New returns an empty grid that keeps to about budget bytes.
func New(budget int64) *Grid { return &Grid{budget: budget} }

// A sheet is all that the grid has learnt. It only grows, and is thrown away whole.
type sheet struct {
	frame
	areas [1 << (2 * rootBits)]area

	isFull atomic.Bool
	bytes  atomic.Int64
	unmet  atomic.Int64 // the credit of lookups that only a new sheet could serve

	// Guarded by Grid.learning.
	arena          arena
	garbage        int64 // bytes of patches that have been replaced
	useful, wasted int64 // weight of the patches that were kept, and that were not
}

const (
	rootBits = 5 // of each coordinate, for the first areas
	areaBits = 2 // more for each division
)

// An area has smaller areas, or a patch, or neither.
type area struct {
	below         atomic.Pointer[[1 << (2 * areaBits)]area]
	patch         atomic.Pointer[patch]
	credit, price atomic.Int32 // see Teach
}

// A frame turns coordinates into units: integers of 32 bits, equally long both ways. A greater
// coordinate never has a smaller unit.
type frame struct {
	origin orb.Point
	scale  float64
}

const unitBits = 32

func newFrame(box orb.Bound) (f frame, ok bool) {
	f = frame{box.Min, (1<<unitBits - 2) / max(box.Max[0]-box.Min[0], box.Max[1]-box.Min[1])}
	return f, f.scale > 0 && f.scale <= math.MaxFloat64
}

func (f *frame) place(axis int, v float64) float64 { return (v - f.origin[axis]) * f.scale }

// unit takes what is outside the frame to its edge.
func (f *frame) unit(axis int, v float64) uint32 {
	place := f.place(axis, v)
	if place < 0 {
		return 0
	}
	if place > math.MaxUint32 {
		return math.MaxUint32
	}
	return uint32(int64(place))
}

// units returns those of a point, if it is in the frame.
func (f *frame) units(x, y float64) (ux, uy uint32, ok bool) {
	x, y = f.place(0, x), f.place(1, y)
	return uint32(int64(x)), uint32(int64(y)), x >= 0 && x < math.MaxUint32 && y >= 0 && y < math.MaxUint32
}

// around returns a range of coordinates that has all those from one unit to another.
func (f *frame) around(axis int, first, last uint32) (from, to float64) {
	from, to = f.origin[axis]+(float64(first)-1)/f.scale, f.origin[axis]+(float64(last)+2)/f.scale
	for f.place(axis, from) >= float64(first) {
		from = math.Nextafter(from, math.Inf(-1))
	}
	for f.place(axis, to) < float64(last)+1 {
		to = math.Nextafter(to, math.Inf(1))
	}
	return from, to
}

// A square is 2^bits units wide and high, and starts at a multiple of that.
type square struct {
	x, y uint32
	bits uint
}

func squareAt(x, y uint32, bits uint) square {
	return square{x >> bits << bits, y >> bits << bits, bits}
}

func (s square) lastX() uint32 { return s.x + (1<<s.bits - 1) }
func (s square) lastY() uint32 { return s.y + (1<<s.bits - 1) }

// part returns the ith of the squares that it has when each side is divided into 2^by.
func (s square) part(by uint, i int) square {
	bits := s.bits - by
	return square{s.x + uint32(i&(1<<by-1))<<bits, s.y + uint32(i>>by)<<bits, bits}
}

// partAt returns the number of the part that a point is in, given the part's own bits.
func partAt(x, y uint32, bits, by uint) uint32 {
	mask := uint32(1)<<(by&31) - 1
	return y>>(bits&31)&mask<<(by&31) | x>>(bits&31)&mask
}

// areaAt returns the undivided area of a point, and the bits of its square.
func (s *sheet) areaAt(x, y uint32) (a *area, bits uint) {
	bits = unitBits - rootBits
	a = &s.areas[partAt(x, y, bits, rootBits)]
	for below := a.below.Load(); below != nil; below = a.below.Load() {
		bits -= areaBits
		a = &below[partAt(x, y, bits, areaBits)]
	}
	return a, bits
}

// Find reports whether the grid knows the features that contain a point, in the state of a given
// sequence. If so, they are in answer.
func (g *Grid) Find(x, y float64, sequence int64, answer *Answer) bool {
	s := g.sheet.Load()
	if s == nil || !s.list(x, y, sequence, answer) {
		return false
	}
	answer.sift()
	answer.test(x, y)
	return true
}

// list gives an answer the entries of its point's square, if they are known.
func (s *sheet) list(x, y float64, sequence int64, answer *Answer) bool {
	ux, uy, ok := s.units(x, y)
	if !ok {
		return false
	}
	a, bits := s.areaAt(ux, uy)
	p := a.patch.Load()
	if p == nil || p.since > sequence {
		return false
	}
	found, bits := p.slotAt(ux, uy, bits)
	if !found.isList() {
		return false
	}
	answer.patch, answer.entries, answer.spot = p, p.entries[found.start():][:found.count()], spotOf(ux, uy, bits)
	return true
}

// Lot is how many points FindMany takes at a time.
const Lot = 64

// FindMany is Find for up to Lot points, and returns a bit for each that is known. Each step goes
// through all the points, so that their misses in the processor's cache overlap.
func (g *Grid) FindMany(points []orb.Point, sequence int64, answers *[Lot]Answer) (known uint64) {
	s := g.sheet.Load()
	if s == nil {
		return 0
	}
	for i := range points {
		if answer := &answers[i]; s.list(points[i][0], points[i][1], sequence, answer) {
			known |= 1 << i
			answer.prefetchEntries()
		} else {
			answer.entries = nil
		}
	}
	for i := range points {
		answers[i].sift()
	}
	for i := range points {
		answers[i].test(points[i][0], points[i][1])
	}
	return known
}

// IsEmpty reports whether the grid knows no point.
func (g *Grid) IsEmpty() bool { return g.Bytes() == 0 }

// Bytes returns the memory that the patches take.
func (g *Grid) Bytes() int64 {
	if s := g.sheet.Load(); s != nil {
		return s.bytes.Load()
	}
	return 0
}
