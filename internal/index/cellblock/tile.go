package cellblock

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/plumb/plumb/internal/base/prefetch"
	"github.com/plumb/plumb/internal/geom/cell"
)

// A tile is the part of a run that a search reads: a few neighbouring cells, or some tombstones.
//
//	for live cells, unless the run's head has them: their boxes, as four columns of bytes
//	where each cell starts, and where the last ends, as uint16 from the first of these
//	the cells
type tile struct {
	cells int
	boxes []byte
	data  []byte // from the offsets on
	lone  bool   // data is a single cell, of a run of format 1
}

const (
	// tileSize is about as many bytes as can be read before they cost half as much as the
	// system call does. With the cache's own few, it is a size that the allocator does not round up.
	tileSize = 3064
	// maxTileCells is the width of a mask.
	maxTileCells = 64
	boxSize      = 4
	offsetSize   = 2
)

// cell returns the ith cell, or nil if it is malformed.
func (t *tile) cell(i int) cell.Cell {
	if t.lone {
		return t.data
	}
	ends := binary.LittleEndian.Uint32(t.data[offsetSize*i:])
	from, to := int(ends&math.MaxUint16), int(ends>>16)
	if from > to || to > len(t.data) || !cell.Cell(t.data[from:to]).WellFormed() {
		return nil
	}
	return t.data[from:to:to]
}

// prefetch asks for the ith cell ahead of its use.
func (t *tile) prefetch(i int) {
	at := 0
	if !t.lone {
		at = min(int(binary.LittleEndian.Uint16(t.data[offsetSize*i:])), len(t.data)-1)
	}
	prefetch.Lines(&t.data[at], 2)
}

// nearest returns the place, among some, of the cell whose box is nearest to a square.
func (t *tile) nearest(places uint64, square box) (best int) {
	if places&(places-1) == 0 { // a lone cell has no box
		return bits.TrailingZeros64(places)
	}
	x, y, least := int(square.left), int(square.bottom), math.MaxInt
	for ; places != 0; places &= places - 1 {
		place := bits.TrailingZeros64(places)
		b := boxIn(t.boxes, place, t.cells)
		if gap := max(int(b.left)-x, x-int(b.right), 0) + max(int(b.bottom)-y, y-int(b.top), 0); gap < least {
			best, least = place, gap
		}
	}
	return best
}

// near returns a bit for each cell whose box shares a square with b.
func (t *tile) near(b box) uint64 {
	if t.lone {
		return 1
	}
	return overlapping(t.boxes, t.cells, b)
}
