// Package grid answers most points by position, with no search of the trees. It is a cache: it
// lives in memory, starts empty, and fills in where lookups come often.
//
// The map's box is divided into areas, and an area with much in it into smaller ones. Once an area
// has had enough lookups it gets a patch: a fine grid of squares, each with a short list of the
// cells that meet it. A square wholly inside a feature, or outside all, settles a point at once.
// In the others, a point is tested against sketches of the one or two cells whose edges pass near it.
//
// Answers are exact: where a rounding here could matter, the grid says that it does not know. A commit
// spoils just the squares under its cells, before any reader can see it.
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

// fine returns a coordinate in the frame with fineBits more than a unit has, rounded down.
// Before that it is off by less than 2^-7.
func (f *frame) fine(axis int, v float64) int64 { return int64(f.place(axis, v) * (1 << fineBits)) }

func unitOf(fine int64) uint32 { return uint32(fine >> fineBits) }

func (f *frame) holds(axis int, v float64) bool {
	place := f.place(axis, v)
	return place >= 0 && place < math.MaxUint32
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

// IsEmpty reports whether the grid knows no point.
func (g *Grid) IsEmpty() bool { return g.Bytes() == 0 }

// Bytes returns the memory that the patches take.
func (g *Grid) Bytes() int64 {
	if s := g.sheet.Load(); s != nil {
		return s.bytes.Load()
	}
	return 0
}
