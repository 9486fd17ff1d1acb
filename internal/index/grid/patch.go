package grid

import (
	"encoding/binary"
	"sync/atomic"
)

// A patch is the grid of one area. Once it is in place, nothing in it changes but that slots are spoilt.
type patch struct {
	since    int64         // the sequence of the state that it was made from; earlier ones cannot use it
	root     atomic.Uint32 // the slot of the whole area
	slots    []atomic.Uint32
	lists    []byte
	sketches []byte
	texts    []string // the ids that are no integers
}

// padding is how far a load may go past the end of a list or a sketch.
const padding = 4 * maxVertices

// A slot says what is in a square: a list of entries, or smaller squares.
type slot uint32

// A slot's low byte is the length of its list, or one of these. The rest is where the list starts,
// in entries, or where the smaller squares do among the slots.
const (
	maxEntries = 64   // the width of a mask
	divided    = 0x80 // plus the bits that the division takes of each coordinate
	spoilt     = 0x7E // by a commit
	crowded    = 0x7F // with too many entries, or with a curtain
)

func newSlot(start, kind int) slot { return slot(start<<8 | kind) }

func (s slot) start() uint32   { return uint32(s >> 8) }
func (s slot) count() int      { return int(uint8(s)) }
func (s slot) isList() bool    { return uint8(s) <= maxEntries }
func (s slot) isDivided() bool { return s&divided != 0 }
func (s slot) by() uint        { return uint(s & 15) }

// below returns the slot of a point within a divided one, and the bits of its square, given those
// of the divided square.
func (p *patch) below(s slot, x, y uint32, bits uint) (slot, uint) {
	bits -= s.by()
	return slot(p.slots[s.start()+partAt(x, y, bits, s.by())].Load()), bits
}

// slotAt is below for the undivided slot, given the bits of the area.
func (p *patch) slotAt(x, y uint32, bits uint) (slot, uint) {
	s := slot(p.root.Load())
	for s.isDivided() {
		s, bits = p.below(s, x, y, bits)
	}
	return s, bits
}

// An entry is a cell in a square, and a list has them in the order of their ids. The square has 254
// steps each way, from 1; 0 and 255 stand for all that is outside it. A list is a column of bytes
// for each of a cell's limits in those steps, and then a uint16 for where each cell's sketch is.
const (
	leftColumn = iota
	rightColumn
	bottomColumn
	topColumn
	floorTopColumn
	ceilingBottomColumn
	limitColumns

	entrySize = limitColumns + 2
	lastStep  = 255
)

// stepOf is for a unit within a square of so many bits.
func stepOf(unit uint32, bits uint) uint8 {
	return uint8(1 + uint64(unit&(1<<(bits&31)-1))*(lastStep-1)>>(bits&31))
}

// putEntry makes a piece the ith entry of the n in a square's list.
func putEntry(list []byte, i, n int, p *piece, s square, sketchAt int) {
	step := func(unit, first uint32) uint8 {
		// Rounding down takes all before the square to 0, and all after it to lastStep or more.
		return uint8(min(max(1+(int64(unit)-int64(first))*(lastStep-1)>>(s.bits&31), 0), lastStep))
	}
	list[leftColumn*n+i], list[rightColumn*n+i] = step(p.left, s.x), step(p.right, s.x)
	list[bottomColumn*n+i], list[topColumn*n+i] = step(p.bottom, s.y), step(p.top, s.y)
	list[floorTopColumn*n+i], list[ceilingBottomColumn*n+i] = step(p.floorTop, s.y), step(p.ceilingBottom, s.y)
	binary.LittleEndian.PutUint16(list[limitColumns*n+2*i:], uint16(sketchAt/sketchAlignment))
}

// listOf returns the list of a slot, and what follows it.
func (p *patch) listOf(s slot) []byte { return p.lists[int(s.start())*entrySize:] }

// sketchOf returns that of the ith entry in a slot's list.
func (p *patch) sketchOf(s slot, i int) *sketch {
	at := int(s.start())*entrySize + limitColumns*s.count() + 2*i
	return sketchAt(p.sketches, int(binary.LittleEndian.Uint16(p.lists[at:at+2]))*sketchAlignment)
}
