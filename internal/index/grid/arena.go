package grid

import (
	"sync/atomic"
	"unsafe"

	"github.com/plumb/plumb/internal/base/hugepages"
)

// An arena hands out the memory of patches from a few large chunks. Lookups jump all over it, so
// with small pages much of their time would go to translating addresses.
type arena struct {
	free []uint64
	size int64 // of all chunks
}

func maxChunk(budget int64) int64 { return min(budget/16, 16<<20) }

// allocate returns n zeros. Chunks grow with the arena, so that a small map takes little.
func allocate[T atomic.Uint32 | byte](a *arena, n int, budget int64) []T {
	if n == 0 {
		return nil
	}
	words := (n*int(unsafe.Sizeof(*new(T))) + 7) / 8
	if len(a.free) < words {
		a.free = make([]uint64, max(words, int(min(max(3*a.size, 64<<10), maxChunk(budget))/8)))
		a.size += 8 * int64(len(a.free))
		hugepages.Advise(unsafe.Slice((*byte)(unsafe.Pointer(&a.free[0])), 8*len(a.free)))
	}
	taken := unsafe.Slice((*T)(unsafe.Pointer(&a.free[0])), n)
	a.free = a.free[words:]
	return taken
}
