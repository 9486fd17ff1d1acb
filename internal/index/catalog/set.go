package catalog

import (
	"hash/maphash"
	"math/bits"
	"slices"

	"github.com/plumb/plumb/internal/base/radix"
)

// A Set gathers records in any order, and keeps the last for each key. The zero value is empty.
type Set struct {
	records []Record
	slots   []uint32 // a hash table of places in records, plus one; at most half full
}

var seed = maphash.MakeSeed()

// slot returns the one that holds a key, or the empty one for it.
func (s *Set) slot(key *Key) *uint32 {
	hash := maphash.Comparable(seed, key.head) + uint64(key.space)
	if len(key.text) > 0 {
		hash += maphash.Bytes(seed, key.text)
	}
	for ; ; hash++ {
		slot := &s.slots[hash&uint64(len(s.slots)-1)]
		if *slot == 0 || s.records[*slot-1].Key.Compare(key) == 0 {
			return slot
		}
	}
}

func (s *Set) Len() int { return len(s.records) }

// Grow makes room for so many more records.
func (s *Set) Grow(n int) {
	s.records = slices.Grow(s.records, n)
	s.slots = make([]uint32, 2<<bits.Len(uint(cap(s.records))))
	for i := range s.records {
		*s.slot(&s.records[i].Key) = uint32(i + 1)
	}
}

// Put takes in a record, and keeps its bytes.
func (s *Set) Put(r Record) {
	if len(s.records) == cap(s.records) {
		s.Grow(max(len(s.records)/2, 2))
	}
	if slot := s.slot(&r.Key); *slot != 0 {
		s.records[*slot-1] = r
	} else {
		s.records = append(s.records, r)
		*slot = uint32(len(s.records))
	}
}

// Get returns the record for a key, or nil. It is valid until the next Put.
func (s *Set) Get(key *Key) *Record {
	if len(s.records) == 0 {
		return nil
	}
	if slot := s.slot(key); *slot != 0 {
		return &s.records[*slot-1]
	}
	return nil
}

// Drain empties the set, and returns its records in key order.
func (s *Set) Drain() []Record {
	records := s.records
	*s = Set{}
	order := make([]radix.Pair, len(records))
	for i := range records {
		key := &records[i].Key
		order[i] = radix.Pair{Key: uint64(key.Shelf()/Geometry)<<63 | key.Rank()>>1, At: uint64(i)}
	}
	radix.Sort(order, nil)
	for start, end := 0, 1; start < len(order); end++ { // keys that tie are put in order
		if end == len(order) || order[end].Key != order[start].Key {
			slices.SortFunc(order[start:end], func(a, b radix.Pair) int { return records[a.At].Key.Compare(&records[b.At].Key) })
			start = end
		}
	}
	for i := range order { // each cycle of the permutation in turn
		first, at := records[i], i
		for from := int(order[at].At); from != i; at, from = from, int(order[from].At) {
			records[at], order[at].At = records[from], uint64(at)
		}
		records[at], order[at].At = first, uint64(at)
	}
	return records
}
