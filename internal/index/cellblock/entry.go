package cellblock

import (
	"bytes"
	"hash/maphash"
	"math/bits"

	"github.com/plumb/plumb/internal/geom/cell"
)

// An Entry is a cell to store, or a tombstone for one. Of two entries for the same cell
// the newer holds, so inserting twice and deleting what is absent are both harmless.
type Entry struct {
	Cell cell.Cell
	Dead bool
}

// entryOverhead is about what a cell's bounds and offset take in a run.
const entryOverhead = 32

// Weight is about the bytes that a cell takes in a run. All sizes in the trees are weights.
func Weight(c cell.Cell) int64 { return int64(len(c)) + entryOverhead }

// Weigh sums the weights of the live entries and of the tombstones.
func Weigh(entries []Entry) (live, dead int64) {
	for _, e := range entries {
		if e.Dead {
			dead += Weight(e.Cell)
		} else {
			live += Weight(e.Cell)
		}
	}
	return live, dead
}

// A Set finds entries by their cell.
type Set struct {
	entries []Entry
	slots   []uint64 // the high half of the hash, over the place plus one
}

var seed = maphash.MakeSeed()

// Fingerprint hashes a cell, alike throughout one process.
func Fingerprint(c cell.Cell) uint64 { return maphash.Bytes(seed, c) }

func newSet(entries []Entry) Set {
	return Set{entries, make([]uint64, 2<<bits.Len(uint(len(entries))))}
}

// NewSet indexes entries, of which no two have the same cell.
func NewSet(entries []Entry) Set {
	s := newSet(entries)
	for i, e := range entries {
		slot, tag := s.slot(e.Cell)
		*slot = tag | uint64(i+1)
	}
	return s
}

// slot returns the slot that holds c, or the empty one for it.
func (s Set) slot(c cell.Cell) (slot *uint64, tag uint64) {
	hash := Fingerprint(c)
	for i := hash; ; i++ {
		slot = &s.slots[i&uint64(len(s.slots)-1)]
		if *slot == 0 || *slot>>32 == hash>>32 && bytes.Equal(s.entries[uint32(*slot)-1].Cell, c) {
			return slot, hash >> 32 << 32
		}
	}
}

// Find returns the place of c's entry, or -1.
func (s Set) Find(c cell.Cell) int {
	slot, _ := s.slot(c)
	return int(uint32(*slot)) - 1
}

// Newest keeps one entry for each cell, the last, and works in place.
func Newest(entries []Entry) []Entry {
	s, kept := newSet(entries), 0
	for _, e := range entries {
		if slot, tag := s.slot(e.Cell); *slot != 0 {
			entries[uint32(*slot)-1].Dead = e.Dead
		} else {
			entries[kept] = e
			kept++
			*slot = tag | uint64(kept)
		}
	}
	return entries[:kept]
}

// Net is Newest for entries that each undo the one before for their cell, or repeat it: a cell is
// inserted only when absent, and deleted only when there. If a cell's last entry undoes its
// first, nothing has changed, and no entry is kept.
func Net(entries []Entry) []Entry {
	s, kept, undone := newSet(entries), 0, make([]bool, len(entries))
	for _, e := range entries {
		if slot, tag := s.slot(e.Cell); *slot != 0 {
			first := uint32(*slot) - 1
			undone[first] = entries[first].Dead != e.Dead
		} else {
			entries[kept] = e
			kept++
			*slot = tag | uint64(kept)
		}
	}
	net := entries[:0]
	for i, e := range entries[:kept] {
		if !undone[i] {
			net = append(net, e)
		}
	}
	return net
}

// Settle meets stored cells with changes, of which no two have the same cell. It returns
// the cells that survive, in order, and the changes that matched none. Both reuse the inputs.
func Settle(stored, changes []Entry) (kept, unmatched []Entry) {
	if len(stored) == 0 || len(changes) == 0 {
		return stored, changes
	}
	set, matched := NewSet(changes), make([]bool, len(changes))
	kept, unmatched = stored[:0], changes[:0]
	for _, e := range stored {
		i := set.Find(e.Cell)
		if i >= 0 {
			matched[i] = true
		}
		if i < 0 || !changes[i].Dead {
			kept = append(kept, e)
		}
	}
	for i, e := range changes {
		if !matched[i] {
			unmatched = append(unmatched, e)
		}
	}
	return kept, unmatched
}

// An Arena copies cells into a few large allocations. The zero value is ready.
type Arena struct{ slab []byte }

// Copy returns a copy of c, which stays valid.
func (a *Arena) Copy(c cell.Cell) cell.Cell {
	if cap(a.slab)-len(a.slab) < len(c) {
		a.slab = make([]byte, 0, max(len(c), min(2*cap(a.slab), 32<<10), 512))
	}
	a.slab = append(a.slab, c...)
	return a.slab[len(a.slab)-len(c) : len(a.slab) : len(a.slab)]
}

// Deal sorts entries into so many piles, by a function that is called once for each, and keeps their
// order within a pile. The piles share one allocation.
func Deal(entries []Entry, count int, pileOf func(cell.Cell) int) [][]Entry {
	places, sizes := make([]int32, len(entries)), make([]int, count)
	for i, e := range entries {
		places[i] = int32(pileOf(e.Cell))
		sizes[places[i]]++
	}
	piles, room := make([][]Entry, count), make([]Entry, len(entries))
	for i, size := range sizes {
		piles[i], room = room[:0:size], room[size:]
	}
	for i, e := range entries {
		piles[places[i]] = append(piles[places[i]], e)
	}
	return piles
}
