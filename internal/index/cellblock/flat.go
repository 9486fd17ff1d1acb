package cellblock

import (
	"bytes"
	"encoding/binary"

	"github.com/plumb/plumb/internal/geom/cell"
)

// A run of format 1 is flat: one block, with a bound for every cell.
//
//	live count, dead count, table slots, zero; origin x, y
//	a boundTree over the live cells
//	offsets of the cells, and of their end
//	a hash table of the tombstones
//	cells: live, then dead
//
// The searches take it for a run whose tiles are all at hand, and have one cell each. Run.tiles
// is then where its offsets start, and Run.sums where its table does.
const (
	flatHeaderSize = 32
	flatSlotsAt    = 8

	// A slot holds the top bits of a tombstone's checksum, over its place plus one.
	slotIndexBits = 24
	slotIndexMask = 1<<slotIndexBits - 1
)

func (r *Run) decodeFlat() bool {
	slots := r.uint32(flatSlotsAt)
	if r.live > maxBounds || r.dead > slots || slots&(slots-1) != 0 {
		return false
	}
	r.flat, r.liveTiles, r.allTiles = true, r.live, r.live+r.dead
	r.tiles = r.boundTree.layOut(flatHeaderSize, r.live)
	r.sums = r.tiles + 4*(r.allTiles+1)
	start := r.sums + 4*slots
	if start > len(r.data) || r.uint32(r.tiles) != start {
		return false
	}
	for at := r.tiles + 4; at < r.sums; at += 4 {
		end := r.uint32(at)
		if end < start || end > len(r.data) || !cell.Cell(r.data[start:end]).WellFormed() {
			return false
		}
		start = end
	}
	return true
}

// flatCell returns the ith cell. Tombstones follow the live ones.
func (r *Run) flatCell(i int) cell.Cell {
	ends := binary.LittleEndian.Uint64(r.data[r.tiles+4*i:])
	return r.data[uint32(ends) : ends>>32 : ends>>32]
}

// flatKills reports whether the run has a tombstone for c, whose checksum is given.
func (r *Run) flatKills(c cell.Cell, sum uint32) bool {
	slots := r.uint32(flatSlotsAt)
	for step := range slots {
		slot := r.uint32(r.sums + 4*((int(sum)+step)&(slots-1)))
		if slot == 0 {
			break
		}
		i := slot&slotIndexMask - 1
		if uint32(slot)>>slotIndexBits == sum>>slotIndexBits && uint(i) < uint(r.dead) && bytes.Equal(r.flatCell(r.live+i), c) {
			return true
		}
	}
	return false
}
