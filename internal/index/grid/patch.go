package grid

import (
	"encoding/binary"
	"math"
	"math/bits"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/prefetch"
	"github.com/plumb/plumb/internal/geom/cell"
)

// A patch is the grid of one area. Once it is in place, nothing in it changes but that slots are spoilt.
type patch struct {
	since   int64 // the sequence of the state that it was made from; earlier ones cannot use it
	slots   []atomic.Uint32
	entries []entry
	records []byte
	texts   []string // the ids that are no integers
}

// A slot says what is in a square: a list of entries, or smaller squares. The first is for the whole area.
type slot uint32

// A slot's low byte is the length of its list, or one of these. The rest is where the list starts
// among the entries, or the smaller squares among the slots.
const (
	maxEntries = 64   // the width of a mask
	divided    = 0x80 // plus the bits that the division takes of each coordinate
	spoilt     = 0x7E // by a commit
	crowded    = 0x7F // with too many entries, or with a curtain
)

func newSlot(start, kind int) slot { return slot(start<<8 | kind) }

func (s slot) start() uint32   { return uint32(s >> 8) }
func (s slot) count() uint32   { return uint32(uint8(s)) }
func (s slot) isList() bool    { return uint8(s) <= maxEntries }
func (s slot) isDivided() bool { return s&divided != 0 }
func (s slot) by() uint        { return uint(s & 15) }

// slotAt returns the undivided slot of a point and the bits of its square, given those of the area.
func (p *patch) slotAt(x, y uint32, bits uint) (slot, uint) {
	s := slot(p.slots[0].Load())
	for s.isDivided() {
		bits -= s.by()
		s = slot(p.slots[s.start()+partAt(x, y, bits, s.by())].Load())
	}
	return s, bits
}

// An entry is a cell in a square. The square has 126 steps each way, from 1; 0 and 127 stand for all
// that is outside it. The entry's low six bytes are limits in those steps:
//
//	left, 127 - right, bottom, 127 - top, over the floor, 127 - under the ceiling
//
// So each is a least value for the same byte of a spot, and one subtraction makes all six tests.
// The high two bytes say where the cell's record is. A list is in the order of the ids.
type entry uint64

// A spot is a point in the form of an entry's limits, with the high bit of each byte set.
type spot uint64

const (
	lastStep   = 127
	limitsMask = 1<<48 - 1
	// The high bits that stay set if a spot is within an entry's outer limits, and within its inner ones.
	outerBits = 0x0000_8080_8080
	innerBits = 0x8080_0000_8080
	// offWalls makes the tests of x strict, since a wall may be anywhere within its step.
	offWalls = 0x0101
)

// stepOf is for a unit within a square of so many bits.
func stepOf(unit uint32, bits uint) uint64 {
	return 1 + uint64(unit&(1<<(bits&31)-1))*(lastStep-1)>>(bits&31)
}

func spotOf(x, y uint32, bits uint) spot {
	// A byte v and the next, 127 - v, are together 0x7F00 - 255v.
	across, up := 0x7F00-255*stepOf(x, bits), 0x7F00-255*stepOf(y, bits)
	return spot(across | up<<16 | up<<32 | 0x8080_8080_8080)
}

func newEntry(p *piece, s square, record int) entry {
	step := func(unit, first uint32) entry {
		// Rounding down takes all before the square to 0, and all after it to lastStep or more.
		return entry(min(max(1+(int64(unit)-int64(first))*(lastStep-1)>>(s.bits&31), 0), lastStep))
	}
	return step(p.left, s.x) | (lastStep-step(p.right, s.x))<<8 | step(p.bottom, s.y)<<16 | (lastStep-step(p.top, s.y))<<24 |
		(step(p.floorTop, s.y)+1)<<32 | (lastStep-step(p.ceilingBottom, s.y)+1)<<40 | entry(record/recordAlignment)<<48
}

// A record is an id, a word with flags and the length of what follows, and a cell. The id is a place
// among the patch's texts if textID is set. With isSpan, two float64 follow in place of a cell: the
// range of x in which several cells together cover the square from bottom to top.
const (
	recordAlignment = 8
	maxRecordBytes  = recordAlignment << 16
	recordHeader    = 8 + 2

	textID     = 1 << 15
	isSpan     = 1 << 14
	lengthMask = isSpan - 1
)

func (p *patch) record(e entry) []byte { return p.records[e>>48*recordAlignment:] }

// An Answer is the features that contain a point.
type Answer struct {
	patch   *patch
	entries []entry
	spot    spot
	// A bit for each entry that contains the point, and for each that needs the exact test.
	inside, unsure uint64
}

func (a *Answer) prefetchEntries() {
	prefetch.Lines((*byte)(unsafe.Pointer(unsafe.SliceData(a.entries))), 2)
}

// sift tests the spot against the limits of each entry.
func (a *Answer) sift() {
	var near, inside uint64
	for i, e := range a.entries {
		over := uint64(a.spot) - uint64(e&limitsMask)
		near |= uint64(base.Bit(over&outerBits == outerBits)) << (i & 63)
		inside |= uint64(base.Bit((over-offWalls)&innerBits == innerBits)) << (i & 63)
	}
	a.inside, a.unsure = inside, near&^inside
	for ; near != 0; near &= near - 1 {
		prefetch.Lines(&a.patch.record(a.entries[bits.TrailingZeros64(near)])[0], 2)
	}
}

// test settles the entries that sift was unsure of.
func (a *Answer) test(x, y float64) {
	for unsure := a.unsure; unsure != 0; unsure &= unsure - 1 {
		i := bits.TrailingZeros64(unsure)
		a.inside |= uint64(base.Bit(contains(a.patch.record(a.entries[i]), x, y))) << (i & 63)
	}
}

var shapes = sync.Pool{New: func() any { return new(cell.Shape) }}

func contains(record []byte, x, y float64) bool {
	word := binary.LittleEndian.Uint16(record[8:])
	body := record[recordHeader:][:word&lengthMask]
	if word&isSpan != 0 {
		return math.Float64frombits(binary.LittleEndian.Uint64(body)) <= x && x <= math.Float64frombits(binary.LittleEndian.Uint64(body[8:]))
	}
	inside, sure := cell.Cell(body).QuickContains(x, y)
	if sure {
		return inside
	}
	scratch := shapes.Get().(*cell.Shape)
	defer shapes.Put(scratch)
	return cell.Cell(body).Contains(x, y, scratch)
}

// More reports whether the answer has another id.
func (a *Answer) More() bool { return a.inside != 0 }

// Next returns the next id in their order, each once: text, unless that is empty.
func (a *Answer) Next() (n int64, text string) {
	record := a.first()
	n, flags := int64(binary.LittleEndian.Uint64(record)), record[9]&(textID>>8)
	for a.inside &= a.inside - 1; a.inside != 0; a.inside &= a.inside - 1 {
		if next := a.first(); int64(binary.LittleEndian.Uint64(next)) != n || next[9]&(textID>>8) != flags {
			break
		}
	}
	if flags != 0 {
		return 0, a.patch.texts[n]
	}
	return n, ""
}

func (a *Answer) first() []byte { return a.patch.record(a.entries[bits.TrailingZeros64(a.inside)]) }
