// Package extsort sorts records within a memory budget, through a scratch file if need be.
package extsort

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// Scratch says where a sorter may spill, and who counts that.
type Scratch struct {
	Dir   string // the system's if empty
	Meter *pager.Meter
	// Pace, if set, is told of the bytes that go into and come out of a sorter, a few at a time.
	// It may hold the work up, or end it with an error.
	Pace func(bytes int) error
}

// IsUsable reports whether a file can be made there.
func (s Scratch) IsUsable() bool {
	file, err := scratch.New(s.Dir)
	return err == nil && file.Close() == nil
}

// A Tie orders two records with the same key. It gives 0 only for equal bytes, and such
// records are kept once.
type Tie func(key uint64, a, b []byte) int

// ByBytes is the Tie of plain byte order.
func ByBytes(_ uint64, a, b []byte) int { return bytes.Compare(a, b) }

// A Sorter takes records, then gives them back by key, any number of times.
type Sorter struct {
	scratch Scratch
	budget  int64
	tie     Tie // if nil, equal keys stay in the order added

	slabs  [][]byte     // the records in memory, each after its length
	filled int          // slabs in use
	pairs  []radix.Pair // At is a slab and an offset
	spare  []radix.Pair
	used   int64
	sorted bool

	spill   spill
	unpaced int // bytes that Pace has not been told of
	err     error
}

const (
	minSlab, maxSlab = 4 << 10, 256 << 10
	quickRun         = 16 << 20
	pairCost         = 40 // a Pair, its spare, and room to grow
)

// New returns a sorter that holds about budget bytes. It must be closed.
func New(scratch Scratch, budget int64, tie Tie) *Sorter {
	return &Sorter{scratch: scratch, budget: budget, tie: tie}
}

// Add copies a record in. A failure to spill shows in Err and when the records are read.
func (s *Sorter) Add(key uint64, record []byte) {
	need := len(record) + binary.MaxVarintLen32
	if s.filled == 0 || cap(s.slabs[s.filled-1])-len(s.slabs[s.filled-1]) < need {
		s.nextSlab(need)
	}
	slab := s.slabs[s.filled-1]
	if len(s.pairs) == cap(s.pairs) { // double, but not far past what the budget can fill
		s.pairs = slices.Grow(s.pairs, min(len(s.pairs), int((s.runSize()-s.used)/(pairCost+int64(len(record)))))+64)
	}
	s.pairs = append(s.pairs, radix.Pair{Key: key, At: uint64(s.filled-1)<<32 | uint64(len(slab))})
	s.slabs[s.filled-1] = append(binary.AppendUvarint(slab, uint64(len(record))), record...)
	s.sorted = false
	s.pace(record)
	s.used += int64(len(record)) + pairCost
	if s.used >= s.runSize() {
		s.spillRun()
	}
}

const paceStep = 16 << 10

func (s *Sorter) pace(record []byte) {
	s.unpaced += len(record)
	if s.unpaced >= paceStep {
		s.reportPace()
	}
}

func (s *Sorter) reportPace() {
	if s.scratch.Pace != nil && s.err == nil {
		s.err = s.scratch.Pace(s.unpaced)
	}
	s.unpaced = 0
}

// runSize is how much to sort in memory. Fetching records in sorted order misses the
// processor's cache in a large run, and merging does not, so runs stay small until they are many.
func (s *Sorter) runSize() int64 { return min(s.budget, max(quickRun, s.spill.size/64)) }

func (s *Sorter) nextSlab(need int) {
	if s.filled == len(s.slabs) {
		s.slabs = append(s.slabs, nil)
	}
	if cap(s.slabs[s.filled]) < need {
		s.slabs[s.filled] = make([]byte, 0, max(need, int(min(max(s.used/4, minSlab), maxSlab))))
	}
	s.slabs[s.filled] = s.slabs[s.filled][:0]
	s.filled++
}

func (s *Sorter) record(p radix.Pair) []byte {
	rest := s.slabs[p.At>>32][uint32(p.At):]
	n, skip := int(rest[0]), 1
	if n >= 0x80 {
		long, width := binary.Uvarint(rest)
		n, skip = int(long), width
	}
	return rest[skip : skip+n : skip+n]
}

// Err returns the first failure to spill.
func (s *Sorter) Err() error { return s.err }

// IsEmpty reports whether nothing was added.
func (s *Sorter) IsEmpty() bool { return len(s.pairs) == 0 && len(s.spill.runs) == 0 }

func (s *Sorter) sort() {
	if s.sorted {
		return
	}
	s.spare, s.sorted = radix.Sort(s.pairs, s.spare), true
	if s.tie == nil {
		return
	}
	compare := func(a, b radix.Pair) int { return s.tie(a.Key, s.record(a), s.record(b)) }
	kept := s.pairs[:0]
	for rest := s.pairs; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Key == rest[0].Key {
			n++
		}
		if n == 1 {
			kept = append(kept, rest[0])
		} else {
			slices.SortFunc(rest[:n], compare)
			kept = append(kept, slices.CompactFunc(rest[:n], func(a, b radix.Pair) bool { return bytes.Equal(s.record(a), s.record(b)) })...)
		}
		rest = rest[n:]
	}
	s.pairs = kept
}

func (s *Sorter) spillRun() {
	s.sort()
	if s.err == nil {
		s.err = s.writeRun(&Cursor{sorter: s, pairs: s.pairs})
	}
	s.pairs, s.filled, s.used = s.pairs[:0], 0, 0
}

// Cursor returns a reader at the first record. Nothing may be added while it is in use.
func (s *Sorter) Cursor() *Cursor {
	if len(s.spill.runs) == 0 && s.err == nil {
		s.sort()
		s.spare = nil
		return &Cursor{sorter: s, pairs: s.pairs}
	}
	if len(s.pairs) > 0 {
		s.spillRun()
	}
	s.slabs, s.pairs, s.spare = nil, nil, nil
	s.reduceRuns()
	return s.merge(s.spill.runs)
}

// Each visits the records in order. A record is valid only during its visit.
func (s *Sorter) Each(visit func(key uint64, record []byte) error) error {
	c := s.Cursor()
	for c.Next() {
		if err := visit(c.Key, c.Record); err != nil {
			return err
		}
	}
	return c.Err()
}

// Reset empties the sorter, and keeps its memory for the next records.
func (s *Sorter) Reset() {
	s.spill.close()
	s.spill, s.pairs, s.filled, s.used = spill{}, s.pairs[:0], 0, 0
}

// Close frees the memory and removes the scratch file.
func (s *Sorter) Close() {
	s.spill.close()
	*s = Sorter{}
}
