package pager

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// A Block is the cached form of a stored block. It never changes once decoded, and the
// garbage collector keeps it alive for its readers, so nothing is pinned in the cache.
type Block interface {
	// Decode fills the block from verified bytes, which it may keep. It returns the memory
	// that the block takes, and whether the bytes were well formed.
	Decode(data []byte) (footprint int, ok bool)
}

type entry struct {
	ref   Ref
	block Block
	next  atomic.Pointer[entry] // in the hash chain
	used  atomic.Bool           // since the clock hand last passed

	parts        *Parts // of the block, if it has any
	footprint    int64  // with the parts that are cached
	older, newer *entry // the clock's ring
}

// A cache holds blocks up to a number of bytes, and evicts by the clock rule.
// A hit takes no lock, and writes nothing unless the hand has passed.
type cache struct {
	chains []atomic.Pointer[entry]
	shift  uint

	mu              sync.Mutex // guards all below, and changes to chains
	hand            *entry
	bytes, capacity int64
	loading         map[int64]*sync.WaitGroup
	swept           []uint32 // a filter of the blocks that a sweep has read
	refused         []uint32 // the checksums of parts that lately found the cache full
}

// entryOverhead is a generous count of the bytes around a cached block.
const entryOverhead = 256

func (c *cache) init(capacity, fileSize int64) {
	// One chain for every 4 KiB that the cache is likely to hold.
	width := bits.Len64(uint64(min(capacity, max(4*fileSize, 32<<20)))>>12 | 63)
	c.chains, c.shift = make([]atomic.Pointer[entry], 1<<width), uint(64-width)
	c.capacity, c.loading = capacity, map[int64]*sync.WaitGroup{}
}

func (c *cache) slot(off int64) uint64 { return uint64(off) * 0x9E3779B97F4A7C15 >> (c.shift & 63) }

func (c *cache) chain(off int64) *atomic.Pointer[entry] { return &c.chains[c.slot(off)] }

// Cached returns the block if it is in the cache, else nil.
func (s *Store) Cached(ref Ref) Block {
	for e := s.cache.chain(ref.Off).Load(); e != nil; e = e.next.Load() {
		if e.ref == ref {
			if !e.used.Load() {
				e.used.Store(true)
			}
			return e.block
		}
	}
	return nil
}

// CacheBytes returns how much the cache holds.
func (s *Store) CacheBytes() int64 {
	s.cache.mu.Lock()
	defer s.cache.mu.Unlock()
	return s.cache.bytes
}

// Sweep returns a block for a reader that goes through many and will not soon come back. It
// uses the cache if the block is there or is worth a place. Else it decodes the block into own,
// over the bytes in buf, and the result is valid until those are used again.
func Sweep[T any, P Pointer[T]](s *Store, ref Ref, own *T, buf *[]byte) (*T, error) {
	if s.Cached(ref) != nil || s.isWorthCaching(ref) {
		return Load[T, P](s, ref)
	}
	s.Meter.Misses.Add(1)
	*buf = slices.Grow((*buf)[:0], int(ref.Len))
	data, err := s.fetch(ref, *buf)
	if err != nil {
		return nil, err
	}
	if _, ok := P(own).Decode(data); !ok {
		return nil, ref.Damaged("its content is malformed")
	}
	return own, nil
}

// isWorthCaching never lets a sweep push other blocks out. From a local file it also waits
// until a block is asked for again, since reading one costs less than fresh memory for it.
func (s *Store) isWorthCaching(ref Ref) bool {
	c := &s.cache
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.hasRoom(int64(ref.Len)+entryOverhead) && (!s.local || c.wasSwept(ref))
}

func (c *cache) hasRoom(bytes int64) bool { return c.bytes+bytes <= c.capacity }

// wasSwept notes that a sweep has read a block, and reports whether one had before.
func (c *cache) wasSwept(ref Ref) bool {
	if c.swept == nil {
		c.swept = make([]uint32, len(c.chains))
	}
	// Two blocks that share a slot differ in their bit, as a rule.
	slot, bit := &c.swept[c.slot(ref.Off)], uint32(1)<<(ref.Sum%32)
	again := *slot&bit != 0
	*slot |= bit
	return again
}

// Pointer is the constraint for the pointer to a type of block.
type Pointer[T any] interface {
	*T
	Block
}

// Load returns a block through the cache. Goroutines that miss together read it once.
func Load[T any, P Pointer[T]](s *Store, ref Ref) (*T, error) {
	for {
		if block := s.Cached(ref); block != nil {
			if typed, ok := block.(P); ok {
				return typed, nil
			}
			return nil, ref.Damaged("it is used as two kinds of block")
		}
		if s.claim(ref) {
			break
		}
	}
	defer s.cache.unclaim(ref.Off)
	s.Meter.Misses.Add(1)
	data, err := s.fetch(ref, nil)
	if err != nil {
		return nil, err
	}
	return admit[T, P](s, ref, data)
}

// Save writes a block that will soon be wanted again, and caches it. It keeps data.
func Save[T any, P Pointer[T]](s *Store, data []byte) (Ref, error) {
	ref, err := s.Write(data)
	if err == nil {
		_, err = admit[T, P](s, ref, data)
	}
	return ref, err
}

func admit[T any, P Pointer[T]](s *Store, ref Ref, data []byte) (*T, error) {
	both := new(struct { // side by side, so that a hit touches less memory
		entry
		value T
	})
	footprint, ok := P(&both.value).Decode(data)
	if !ok {
		return nil, ref.Damaged("its content is malformed")
	}
	both.ref, both.block, both.footprint = ref, P(&both.value), int64(footprint)+entryOverhead
	if whole, ok := both.block.(Divided); ok {
		both.parts = whole.Parts()
		both.parts.owner = &both.entry
	}
	s.cache.insert(&both.entry)
	return &both.value, nil
}

// claim makes the caller the one to read a block. If another has read it, or is at it,
// claim waits for that and reports false.
func (s *Store) claim(ref Ref) bool {
	c := &s.cache
	c.mu.Lock()
	other := c.loading[ref.Off]
	mine := other == nil && s.Cached(ref) == nil
	if mine {
		c.loading[ref.Off] = new(sync.WaitGroup)
		c.loading[ref.Off].Add(1)
	}
	c.mu.Unlock()
	if other != nil {
		other.Wait()
	}
	return mine
}

// Claim waits until no other goroutine is reading a block that is never cached whole, and keeps
// the others waiting until release is called.
func (s *Store) Claim(ref Ref) (release func()) {
	for !s.claim(ref) {
	}
	return func() { s.cache.unclaim(ref.Off) }
}

func (c *cache) unclaim(off int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.loading[off].Done()
	delete(c.loading, off)
}

func (c *cache) insert(e *entry) {
	if e.footprint > c.capacity {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.makeRoom(e.footprint)
	if c.hand == nil {
		c.hand, e.older, e.newer = e, e, e
	} else {
		e.older, e.newer = c.hand.older, c.hand
		e.older.newer, e.newer.older = e, e
	}
	chain := c.chain(e.ref.Off)
	e.next.Store(chain.Load())
	chain.Store(e)
	c.bytes += e.footprint
}

// makeRoom turns the clock until some more bytes, which are within the capacity, fit. The hand
// drops each block and each part that has not been used since it last passed.
func (c *cache) makeRoom(bytes int64) {
	for !c.hasRoom(bytes) {
		e := c.hand
		if !e.used.Swap(false) {
			c.remove(e)
			continue
		}
		if e.parts != nil {
			freed := e.parts.dropUnused()
			e.footprint, c.bytes = e.footprint-freed, c.bytes-freed
		}
		c.hand = e.newer
	}
}

// evict drops whatever block starts at off.
func (c *cache) evict(off int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for e := c.chain(off).Load(); e != nil; {
		next := e.next.Load()
		if e.ref.Off == off {
			c.remove(e)
		}
		e = next
	}
}

// remove also clears e's links, so that a reader who holds its block holds no other. A
// reader who is just passing through e then misses, and looks again under the lock.
func (c *cache) remove(e *entry) {
	link := c.chain(e.ref.Off)
	for link.Load() != e {
		link = &link.Load().next
	}
	link.Store(e.next.Swap(nil))
	e.older.newer, e.newer.older = e.newer, e.older
	if c.hand == e {
		if c.hand = e.newer; c.hand == e {
			c.hand = nil
		}
	}
	e.older, e.newer = nil, nil
	c.bytes -= e.footprint
}

func (e *entry) isCached() bool { return e != nil && e.newer != nil }

// DropCache empties the cache.
func (s *Store) DropCache() {
	s.cache.mu.Lock()
	defer s.cache.mu.Unlock()
	for s.cache.hand != nil {
		s.cache.remove(s.cache.hand)
	}
}
