package pager

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/storage/wire"
)

// granule is the unit of allocation.
const granule = 64

func aligned(n int64) int64 { return (n + granule - 1) &^ (granule - 1) }

type extent struct{ off, len int64 }

func (e extent) end() int64 { return e.off + e.len }

func (r Ref) extent() extent { return extent{r.Off, aligned(int64(r.Len))} }

// coalesce sorts extents and joins those that touch, in place. Each checkpoint does that to all the
// free space, so it takes linear time.
func coalesce(extents []extent) []extent {
	order := make([]radix.Pair, len(extents))
	for i, e := range extents {
		order[i] = radix.Pair{Key: uint64(e.off), At: uint64(e.len)}
	}
	radix.Sort(order, nil)
	joined := extents[:0]
	for _, p := range order {
		e := extent{int64(p.Key), int64(p.At)}
		if n := len(joined); n > 0 && joined[n-1].end() == e.off {
			joined[n-1].len += e.len
		} else if e.len > 0 {
			joined = append(joined, e)
		}
	}
	return joined
}

// without returns the extents less one range.
func without(extents []extent, gone extent) []extent {
	var rest []extent
	for _, e := range extents {
		if left := min(e.end(), gone.off) - e.off; left > 0 {
			rest = append(rest, extent{e.off, left})
		}
		if from := max(e.off, gone.end()); from < e.end() {
			rest = append(rest, extent{from, e.end() - from})
		}
	}
	return rest
}

func encodeExtents(extents []extent) []byte {
	var w wire.Writer
	w.Count(len(extents))
	at := int64(0)
	for _, e := range extents {
		w.Size((e.off - at) / granule)
		w.Size(e.len / granule)
		at = e.end()
	}
	return w
}

func decodeExtents(data []byte) ([]extent, bool) {
	r := wire.NewReader(data)
	extents, at := make([]extent, r.Count()), int64(0)
	for i := range extents {
		extents[i] = extent{at + r.Size()*granule, r.Size() * granule}
		at = extents[i].end()
	}
	return extents, r.Done()
}

// A space hands out the free parts of the file during one transaction. It fills one hole
// for as long as blocks fit, so that they can be written together, then takes about the
// smallest hole that will do.
type space struct {
	usable  []extent // sorted; free in the last checkpoint, and out of every reader's reach
	baseEnd int64    // the end in that checkpoint

	end      int64
	current  extent
	holes    [sizeClasses][]extent
	recycled int      // holes added since they were last coalesced
	retired  []extent // freed, but part of the last checkpoint
}

// Eight classes for each doubling of size.
const sizeClasses = 8 * 60

func sizeClass(size int64) int {
	units := uint64(size / granule)
	shift := max(bits.Len64(units)-4, 0)
	return shift*8 + int(units>>shift)
}

// begin starts a transaction, or starts it over.
func (s *space) begin(usable []extent, end int64) {
	s.usable, s.baseEnd, s.end, s.retired = usable, end, end, nil
	s.setHoles(usable)
}

// reclaim takes back extents that an earlier checkpoint dropped, once nothing can reach them.
func (s *space) reclaim(extents []extent) {
	s.usable = coalesce(append(s.usable, extents...))
	s.setHoles(s.free(extents))
}

func (s *space) setHoles(holes []extent) {
	s.current, s.recycled = extent{}, 0
	for i := range s.holes {
		s.holes[i] = s.holes[i][:0]
	}
	for _, hole := range slices.Backward(holes) { // the lowest is taken first
		s.addHole(hole)
	}
}

func (s *space) addHole(e extent) {
	if e.len > 0 {
		s.holes[sizeClass(e.len)] = append(s.holes[sizeClass(e.len)], e)
	}
}

// free returns all holes, joined with some other extents, and sorted.
func (s *space) free(others ...[]extent) []extent {
	return coalesce(slices.Concat(slices.Concat(s.holes[:], others, [][]extent{{s.current}})...))
}

func (s *space) allocate(size int64) int64 {
	if s.current.len < size && !s.findHole(size) {
		s.end += size
		return s.end - size
	}
	s.current = extent{s.current.off + size, s.current.len - size}
	return s.current.off - size
}

func (s *space) findHole(size int64) bool {
	if s.recycled > 256+len(s.usable) {
		s.setHoles(s.free())
	}
	for class := sizeClass(size); class < sizeClasses; class++ {
		holes := s.holes[class]
		for i := len(holes) - 1; i >= max(len(holes)-8, 0); i-- {
			if hole := holes[i]; hole.len >= size {
				s.holes[class] = slices.Delete(holes, i, i+1)
				s.addHole(s.current)
				s.current = hole
				return true
			}
		}
	}
	return false
}

// release frees an extent: at once if this transaction allocated it, else at a later checkpoint.
func (s *space) release(e extent) {
	i := sort.Search(len(s.usable), func(i int) bool { return s.usable[i].end() > e.off })
	if e.off >= s.baseEnd || i < len(s.usable) && s.usable[i].off <= e.off {
		s.addHole(e)
		s.recycled++
	} else {
		s.retired = append(s.retired, e)
	}
}
