package extsort

import (
	"bytes"

	"github.com/plumb/plumb/internal/base/prefetch"
	"github.com/plumb/plumb/internal/base/radix"
)

// lookahead is how many records before its turn one is asked for. In sorted order they lie all over the memory.
const lookahead = 12

// A Cursor reads a sorter's records in order. Record is valid until the next call of Next.
type Cursor struct {
	Key    uint64
	Record []byte

	sorter *Sorter
	pairs  []radix.Pair // what is left, if all is in memory
	heap   []*runReader // else the runs, least first
	size   int
	moved  bool // the first of heap is the current record
	err    error
}

func (s *Sorter) merge(runs []section) *Cursor {
	c := &Cursor{sorter: s, size: s.bufferSize(len(runs)), err: s.err}
	for i := 0; i < len(runs) && c.err == nil; i++ {
		r := &runReader{section: runs[i], order: i}
		var ok bool
		if ok, c.err = r.next(s, c.size); ok {
			c.heap = append(c.heap, r)
		}
	}
	for i := len(c.heap)/2 - 1; i >= 0; i-- {
		c.sift(i)
	}
	return c
}

// Next moves to the next record, and reports whether there is one.
func (c *Cursor) Next() bool {
	c.sorter.pace(c.Record)
	if c.sorter.err != nil {
		c.err = c.sorter.err
		return false
	}
	if len(c.pairs) > 0 {
		ahead := c.pairs[min(lookahead, len(c.pairs)-1)].At
		prefetch.Lines(&c.sorter.slabs[ahead>>32][uint32(ahead)], 2)
		c.Key, c.Record, c.pairs = c.pairs[0].Key, c.sorter.record(c.pairs[0]), c.pairs[1:]
		return true
	}
	for c.err == nil && len(c.heap) > 0 {
		if c.moved {
			var ok bool
			if ok, c.err = c.heap[0].next(c.sorter, c.size); !ok {
				c.heap[0] = c.heap[len(c.heap)-1]
				if c.heap = c.heap[:len(c.heap)-1]; len(c.heap) == 0 || c.err != nil {
					break
				}
			}
			c.sift(0)
		}
		c.Key, c.Record, c.moved = c.heap[0].key, c.heap[0].record, true
		if !c.isRepeated() {
			return true
		}
	}
	return false
}

// isRepeated reports whether another run stands on the current record. If one does, so
// does a child of the heap's root.
func (c *Cursor) isRepeated() bool {
	for _, r := range c.heap[1:min(3, len(c.heap))] {
		if r.key == c.Key && c.sorter.tie != nil && bytes.Equal(r.record, c.Record) {
			return true
		}
	}
	return false
}

// Err returns the failure that ended the records early, if any.
func (c *Cursor) Err() error { return c.err }

func (c *Cursor) less(a, b *runReader) bool {
	if a.key != b.key {
		return a.key < b.key
	}
	return c.lessOnTie(a, b)
}

func (c *Cursor) lessOnTie(a, b *runReader) bool {
	if c.sorter.tie == nil {
		return a.order < b.order
	}
	return c.sorter.tie(a.key, a.record, b.record) < 0
}

func (c *Cursor) sift(i int) {
	for child := 2*i + 1; child < len(c.heap); i, child = child, 2*child+1 {
		if child+1 < len(c.heap) && c.less(c.heap[child+1], c.heap[child]) {
			child++
		}
		if !c.less(c.heap[child], c.heap[i]) {
			return
		}
		c.heap[i], c.heap[child] = c.heap[child], c.heap[i]
	}
}
