package pager

import (
	"slices"
	"sync/atomic"
	"unsafe"
)

// A Divided block is small, and names the parts of a large one. Each part has a checksum of its
// own, so a reader can read and verify it alone, and the cache can keep the parts in demand.
type Divided interface {
	Block
	Parts() *Parts
}

// Parts holds the cached parts of one block. They leave the cache with it, or before.
type Parts struct {
	slots []atomic.Pointer[part]
	owner *entry // nil if the block was decoded outside the cache
}

// A part's bytes follow it in the same allocation, so that a hit misses the processor's cache once.
type part struct {
	used atomic.Bool // since the clock hand last passed
	size uint32
}

const partHeader = int(unsafe.Sizeof(part{}))

// Reset makes room for n parts, none of them cached, and returns the memory that this takes.
func (p *Parts) Reset(n int) (footprint int) {
	p.slots = make([]atomic.Pointer[part], n)
	return n * int(unsafe.Sizeof(p.slots[0]))
}

// Address returns where a cached part starts, or nil, without touching it: for a prefetch.
func (p *Parts) Address(i int) *byte { return (*byte)(unsafe.Pointer(p.slots[i].Load())) }

// Get returns a part if it is cached, else nil. It takes no lock.
func (p *Parts) Get(i int) []byte {
	held := p.slots[i].Load()
	if held == nil {
		return nil
	}
	if !held.used.Load() {
		held.used.Store(true)
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(held)), partHeader+int(held.size))[partHeader:]
}

func newPart(data []byte) *part {
	memory := append(slices.Grow([]byte(nil), partHeader+len(data))[:partHeader], data...)
	held := (*part)(unsafe.Pointer(&memory[0]))
	held.size = uint32(len(data))
	return held
}

// partFootprint allows for the allocator, which rounds sizes up.
func partFootprint(size uint32) int64 { return int64(size+size/16) + int64(partHeader) }

// dropUnused is the clock hand's pass over the parts. It returns the bytes that it frees.
func (p *Parts) dropUnused() (freed int64) {
	for i := range p.slots {
		if held := p.slots[i].Load(); held != nil && !held.used.Swap(false) {
			p.slots[i].Store(nil)
			freed += partFootprint(held.size)
		}
	}
	return freed
}

// Offer lets the cache keep a copy of part i, which was just read from ref. While there is room
// it does, but for a sweep, whose rule is that of Sweep.
//
// A full cache takes only a part that it refused a short while ago. Reading a part again costs
// little more than the memory to keep it, so the many that are wanted once must not drive
// out the few that are wanted often.
func (s *Store) Offer(p *Parts, i int, ref Ref, data []byte, sweep bool) {
	s.Meter.Misses.Add(1)
	c, footprint := &s.cache, partFootprint(ref.Len)
	c.mu.Lock()
	defer c.mu.Unlock()
	var wanted bool
	switch {
	case !p.owner.isCached() || p.slots[i].Load() != nil || footprint > c.capacity:
	case sweep:
		wanted = c.hasRoom(footprint) && (!s.local || c.wasSwept(ref))
	default:
		wanted = c.hasRoom(footprint) || !s.local || c.wasRefused(ref)
	}
	if !wanted {
		return
	}
	c.makeRoom(footprint)
	if p.owner.isCached() {
		p.slots[i].Store(newPart(data))
		p.owner.footprint, c.bytes = p.owner.footprint+footprint, c.bytes+footprint
	}
}

// bytesPerRefusal sets how long a refusal is remembered: for about a quarter as many misses as
// the cache holds parts.
const bytesPerRefusal = 12 << 10

// wasRefused notes that a part found the cache full, and reports whether it had lately.
func (c *cache) wasRefused(ref Ref) bool {
	if c.refused == nil {
		c.refused = make([]uint32, c.capacity/bytesPerRefusal+1)
	}
	slot := &c.refused[uint64(ref.Sum)*uint64(len(c.refused))>>32]
	again := *slot == ref.Sum
	*slot = ref.Sum
	return again
}
