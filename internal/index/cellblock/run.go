// Package cellblock is what all the trees are made of: a block of cells that is searched where
// it lies, the buffers of pending changes built from such blocks, and the state of a search.
package cellblock

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Run is a block of live cells under a small tree of bounds, and of tombstones in a
// hash table. No cell is in it twice.
//
//	live count, dead count, table slots, zero; origin x, y
//	groups of eight bounds, level by level from the top; the last level has one for each live cell
//	offsets of the cells, and of their end
//	table
//	cells: live, then dead
//
// A group is six columns of eight float32, relative to the origin: x0, x1, the lower line's
// y at x0 and its slope, then the upper line's.
type Run struct {
	data             []byte
	originX, originY float64
	live, dead       int
	depth            int
	offsets, table   int             // where those start in data
	levels           [maxDepth]level // top first
	slots            int
}

type level struct{ at, bounds uint32 }

const (
	headerSize = 32
	lanes      = 8
	columnSize = 4 * lanes
	groupSize  = 6 * columnSize
	maxDepth   = 8

	// A slot holds the top bits of a tombstone's checksum, over its place plus one.
	slotIndexBits = 24
	slotIndexMask = 1<<slotIndexBits - 1
)

// layOut places the parts of a run, and returns where its cells start.
func (r *Run) layOut() int {
	var counts [maxDepth]int
	r.depth = 0
	for n := r.live; n > 0; n = (n + lanes - 1) / lanes {
		counts[r.depth] = n
		if r.depth++; n <= lanes {
			break
		}
	}
	at := headerSize
	for i := range r.depth {
		n := counts[r.depth-1-i]
		r.levels[i] = level{uint32(at), uint32(n)}
		at += (n + lanes - 1) / lanes * groupSize
	}
	r.offsets = at
	r.table = r.offsets + 4*(r.live+r.dead+1)
	return r.table + 4*r.slots
}

// Decode implements pager.Block.
func (r *Run) Decode(data []byte) (int, bool) {
	if len(data) < headerSize {
		return 0, false
	}
	r.data = data
	r.live, r.dead, r.slots = r.uint32(0), r.uint32(4), r.uint32(8)
	r.originX = math.Float64frombits(binary.LittleEndian.Uint64(data[16:]))
	r.originY = math.Float64frombits(binary.LittleEndian.Uint64(data[24:]))
	if r.live > slotIndexMask || r.dead > r.slots || r.slots&(r.slots-1) != 0 {
		return 0, false
	}
	start := r.layOut()
	if start > len(data) || r.uint32(r.offsets) != start {
		return 0, false
	}
	for at := r.offsets + 4; at < r.table; at += 4 {
		end := r.uint32(at)
		if end < start || end > len(data) || !cell.Cell(data[start:end]).WellFormed() {
			return 0, false
		}
		start = end
	}
	return cap(data) + cap(data)/8, true // the allocator rounds sizes up
}

func (r *Run) uint32(at int) int { return int(binary.LittleEndian.Uint32(r.data[at : at+4])) }

// Live returns the number of cells that are not tombstones.
func (r *Run) Live() int { return r.live }

// Size returns the run's length in bytes.
func (r *Run) Size() int { return len(r.data) }

// Cell returns the ith cell. Tombstones follow the live ones.
func (r *Run) Cell(i int) cell.Cell {
	ends := binary.LittleEndian.Uint64(r.data[r.offsets+4*i:])
	return r.data[uint32(ends) : ends>>32 : ends>>32]
}

// kills reports whether the run has a tombstone for c, whose checksum is given.
func (r *Run) kills(c cell.Cell, sum uint32) bool {
	for step := range r.slots {
		slot := r.uint32(r.table + 4*((int(sum)+step)&(r.slots-1)))
		if slot == 0 {
			break
		}
		i := slot&slotIndexMask - 1
		if uint32(slot)>>slotIndexBits == sum>>slotIndexBits && uint(i) < uint(r.dead) && bytes.Equal(r.Cell(r.live+i), c) {
			return true
		}
	}
	return false
}

// AppendEntries appends all that the run holds. The cells stay part of it.
func (r *Run) AppendEntries(dst []Entry) []Entry {
	dst = append(dst, make([]Entry, r.live+r.dead)...)
	added := dst[len(dst)-r.live-r.dead:]
	for i := range added {
		added[i].Cell, added[i].Dead = r.Cell(i), i >= r.live
	}
	return dst
}

// Load returns a run through the cache.
func Load(store *pager.Store, ref pager.Ref) (*Run, error) {
	if r, ok := store.Cached(ref).(*Run); ok {
		return r, nil
	}
	return pager.Load[Run](store, ref)
}

// column returns one value of bound i of a level.
func (r *Run) column(depth, i, column int) float32 {
	return math.Float32frombits(uint32(r.uint32(int(r.levels[depth].at) + i/lanes*groupSize + column*columnSize + i%lanes*4)))
}

// admits is the scalar test of one stored bound against a vertical stretch.
func (r *Run) admits(depth, i int, s stretch) bool {
	return passes(r.data[int(r.levels[depth].at)+i/lanes*groupSize+i%lanes*4:], s)
}

// stretchAt converts a vertical stretch to the run's frame. Both steps round
// monotonically, and the bounds' x took the same steps, so no test of x errs.
func (r *Run) stretchAt(x, lo, hi float64) stretch {
	return stretch{float32(x - r.originX), float32(lo - r.originY), float32(hi - r.originY)}
}
