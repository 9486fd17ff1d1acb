// Package cellblock is what all the trees are made of: runs of cells that are searched where
// they lie, the buffers of pending changes built from runs, and the state of a search.
package cellblock

import (
	"encoding/binary"
	"math"
	"sort"

	"github.com/plumb/plumb/internal/base/prefetch"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Run is a set of live cells and of tombstones, with no cell in it twice. It is written in
// one go, which is what makes updates cheap, and read a tile at a time, which is what makes
// queries cheap.
//
// So it is two blocks. The body is its tiles: those of live cells, then those of tombstones.
// The head is about a seventieth of that, and stays in the cache:
//
//	counts, flags, the origin, and where the body is
//	a boundTree over the live tiles
//	for each tile, and for the end: where it starts, how many cells come before, its checksum
//	the checksums of the tombstones, which lie in the order of these
//	if sparse, the boxes of the live tiles
//	if whole, the body itself
type Run struct {
	boundTree
	parts      pager.Parts
	live, dead int
	liveTiles  int
	// Where the parts of the head start.
	tiles, sums, boxes int
	// sparse says that the cells are few for the area of their tiles, as in a buffer. Their
	// boxes are then in the head, so that a search that meets none reads no tile.
	sparse bool
	flat   bool // see flat.go

	allTiles int
	body     pager.Ref
	whole    []byte // the body, if it is in the head
}

// The fields of a head's start.
const (
	liveAt      = 0
	deadAt      = 4
	liveTilesAt = 8
	flagsAt     = 12
	originAt    = 16
	deadTilesAt = 32
	bodySumAt   = 36
	bodyAt      = 40
	headerSize  = 64

	tileEntrySize = 12
)

const (
	flagTiled = 1 << iota // else it is a run of format 1
	flagSparse
	flagWhole
)

// layOut places the parts of a head, and returns where they end.
func (r *Run) layOut() (end int) {
	r.tiles = r.boundTree.layOut(headerSize, r.liveTiles)
	r.sums = r.tiles + tileEntrySize*(r.allTiles+1)
	r.boxes = r.sums + 4*r.dead
	if r.sparse {
		return r.boxes + boxSize*r.live
	}
	return r.boxes
}

// Decode implements pager.Block.
func (r *Run) Decode(data []byte) (footprint int, ok bool) {
	if len(data) < flatHeaderSize {
		return 0, false
	}
	*r = Run{}
	r.data = data
	r.live, r.dead = r.uint32(liveAt), r.uint32(deadAt)
	r.originX, r.originY = r.float(originAt), r.float(originAt+8)
	footprint = cap(data) + cap(data)/8 // the allocator rounds sizes up
	flags := r.uint32(flagsAt)
	if flags&flagTiled == 0 {
		return footprint, r.decodeFlat()
	}
	if len(data) < headerSize || r.uint32(liveTilesAt) > maxBounds {
		return 0, false
	}
	r.liveTiles, r.sparse = r.uint32(liveTilesAt), flags&flagSparse != 0
	r.allTiles = r.liveTiles + r.uint32(deadTilesAt)
	end := r.layOut()
	if end > len(data) || !r.tilesAreSound() {
		return 0, false
	}
	size, _ := r.tileStart(r.allTiles)
	if flags&flagWhole != 0 {
		r.whole = data[end:]
		return footprint, len(r.whole) == size
	}
	r.body = pager.Ref{Off: int64(binary.LittleEndian.Uint64(data[bodyAt:])), Len: uint32(size), Sum: uint32(r.uint32(bodySumAt))}
	return footprint + r.parts.Reset(r.allTiles), end == len(data) && size > 0
}

// tilesAreSound reports whether each tile has room for the boxes and offsets of its cells.
func (r *Run) tilesAreSound() bool {
	for i := range r.allTiles {
		from, first := r.tileStart(i)
		to, end := r.tileStart(i + 1)
		cells := end - first
		if cells < 1 || cells > maxTileCells || to-from < r.boxBytes(i, cells)+offsetSize*(cells+1) {
			return false
		}
	}
	_, none := r.tileStart(0)
	_, live := r.tileStart(r.liveTiles)
	_, all := r.tileStart(r.allTiles)
	return none == 0 && live == r.live && all == r.live+r.dead
}

// Parts implements pager.Divided.
func (r *Run) Parts() *pager.Parts { return &r.parts }

func (r *Run) uint32(at int) int { return int(binary.LittleEndian.Uint32(r.data[at : at+4])) }

func (r *Run) float(at int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(r.data[at:]))
}

// Live returns the number of cells that are not tombstones.
func (r *Run) Live() int { return r.live }

// Len returns the number of cells and tombstones.
func (r *Run) Len() int { return r.live + r.dead }

// Size returns the length in bytes of a run that is in no file.
func (r *Run) Size() int { return len(r.data) }

// tileStart returns where tile i starts in the body, and how many cells come before it.
func (r *Run) tileStart(i int) (at, first int) {
	both := binary.LittleEndian.Uint64(r.data[r.tiles+tileEntrySize*i:])
	return int(uint32(both)), int(both >> 32)
}

// tileOf returns the tile that has the ith cell of the run, and the cell's place in it.
func (r *Run) tileOf(i int) (tile, place int) {
	if r.flat {
		return i, 0
	}
	tile = sort.Search(r.allTiles, func(tile int) bool {
		_, end := r.tileStart(tile + 1)
		return end > i
	})
	_, first := r.tileStart(tile)
	return tile, i - first
}

// tileRef names tile i as a part of the file.
func (r *Run) tileRef(i int) pager.Ref {
	from, _ := r.tileStart(i)
	to, _ := r.tileStart(i + 1)
	return pager.Ref{Off: r.body.Off + int64(from), Len: uint32(to - from), Sum: uint32(r.uint32(r.tiles + tileEntrySize*i + 8))}
}

// tileBytes returns the size of tile i, which in format 1 is one cell.
func (r *Run) tileBytes(i int) int {
	if r.flat {
		return len(r.flatCell(i))
	}
	return int(r.tileRef(i).Len)
}

// tileIn returns the bytes of tile i, given those of the body.
func (r *Run) tileIn(body []byte, i int) []byte {
	from, _ := r.tileStart(i)
	to, _ := r.tileStart(i + 1)
	return body[from:to]
}

// boxBytes returns how many bytes of boxes tile i starts with.
func (r *Run) boxBytes(i, cells int) int {
	if r.sparse || i >= r.liveTiles {
		return 0
	}
	return boxSize * cells
}

// frame sets z to the bound of live tile i, by which its boxes are drawn.
func (r *Run) frame(i int, z *trapezoid) { z.read(r.boundAt(r.depth-1, i)) }

// mayHave reports whether live tile i may have a cell in a box, as far as the head tells.
func (r *Run) mayHave(i int, b box) bool {
	if !r.sparse {
		return true
	}
	_, first := r.tileStart(i)
	_, end := r.tileStart(i + 1)
	return overlapping(r.data[r.boxes+boxSize*first:], end-first, b) != 0
}

// view makes t tile i, given its bytes.
func (r *Run) view(i int, data []byte, t *tile) {
	_, first := r.tileStart(i)
	_, end := r.tileStart(i + 1)
	t.cells, t.lone = end-first, false
	t.boxes, t.data = data, data[r.boxBytes(i, t.cells):]
	if r.sparse && i < r.liveTiles {
		t.boxes = r.data[r.boxes+boxSize*first:]
	}
}

// viewAtHand makes t tile i, if that takes no read.
func (r *Run) viewAtHand(i int, t *tile) bool {
	switch {
	case r.flat:
		t.cells, t.lone, t.data = 1, true, r.flatCell(i)
	case r.whole != nil:
		r.view(i, r.tileIn(r.whole, i), t)
	default:
		data := r.parts.Get(i)
		if data == nil {
			return false
		}
		r.view(i, data, t)
	}
	return true
}

// prefetch asks for the boxes and offsets of tile i ahead of their use.
func (r *Run) prefetch(i int) {
	if !r.body.IsZero() {
		prefetch.Lines(r.parts.Address(i), 1+maxTileCells*(boxSize+offsetSize)/cacheLine)
	}
}

const cacheLine = 64

// firstTombstone returns the place among the tombstones of the first whose checksum is sum or
// more. Checksums are spread evenly, so it starts close to there.
func (r *Run) firstTombstone(sum uint32) int {
	i := int(uint64(sum) * uint64(r.dead) >> 32)
	for i < r.dead && r.tombstoneSum(i) < sum {
		i++
	}
	for i > 0 && r.tombstoneSum(i-1) >= sum {
		i--
	}
	return i
}

func (r *Run) tombstoneSum(i int) uint32 { return uint32(r.uint32(r.sums + 4*i)) }

// AppendEntries appends all that a run holds, if it is in no file. The cells stay part of it.
func (r *Run) AppendEntries(dst []Entry) []Entry {
	dst, _ = r.appendEntries(dst, r.whole)
	return dst
}

// appendEntries appends all that the run holds, given its body, and reports whether it is well formed.
func (r *Run) appendEntries(dst []Entry, body []byte) (all []Entry, ok bool) {
	all = append(dst, make([]Entry, r.live+r.dead)...)
	added := all[len(dst):]
	var t tile
	for i := range r.allTiles {
		if r.flat {
			r.viewAtHand(i, &t)
		} else {
			r.view(i, r.tileIn(body, i), &t)
		}
		for place := range t.cells {
			added[place].Cell, added[place].Dead = t.cell(place), i >= r.liveTiles
			if added[place].Cell == nil {
				return dst, false
			}
		}
		added = added[t.cells:]
	}
	return all, true
}

// malformed returns the error for a run with a cell that makes no sense, though its checksum is right.
func (r *Run) malformed() error {
	if r.body.IsZero() {
		return pager.Damaged("a cell is malformed")
	}
	return r.body.Damaged("a cell is malformed")
}
