// Package verdict remembers which features pass a filter, in bounded memory.
package verdict

import (
	"bytes"

	"github.com/plumb/plumb/internal/geom/cell"
)

// What an id costs in a map, in bytes, with the room that the map needs to grow.
const intBytes, textBytes = 32, 64

// A Set is the ids that pass, from the lowest up to where its memory ran out. Integers that lie
// close together take a bit each, and other ids an entry in a map. Once filled, it is safe for concurrent use.
type Set struct {
	room int64 // bytes left

	first   int64    // the id of the lowest bit
	bits    []uint64 // all lower than those in ints
	inBits  uint64
	ints    map[int64]struct{}
	texts   map[string]struct{}
	full    bool
	unknown cell.Owner // if full, the first id that did not fit
}

// NewSet returns an empty set that keeps to about so many bytes.
func NewSet(memory int64) *Set {
	return &Set{room: memory, ints: map[int64]struct{}{}, texts: map[string]struct{}{}}
}

// Add takes the ids that pass, in ascending order. Once it returns false, it must not be called again.
func (s *Set) Add(id cell.Owner) (fits bool) {
	if len(id.Text) == 0 && len(s.ints) == 0 && s.addBit(id.Int) {
		return true
	}
	switch {
	case len(id.Text) == 0 && s.take(intBytes):
		s.ints[id.Int] = struct{}{}
	case len(id.Text) > 0 && s.take(textBytes+int64(len(id.Text))):
		s.texts[string(id.Text)] = struct{}{}
	default:
		s.full, s.unknown = true, cell.Owner{Int: id.Int, Text: bytes.Clone(id.Text)}
	}
	return !s.full
}

func (s *Set) take(size int64) bool {
	if size > s.room {
		return false
	}
	s.room -= size
	return true
}

// addBit refuses an id so far from the others that a map would be smaller.
func (s *Set) addBit(id int64) bool {
	if s.inBits == 0 {
		s.first = id
	}
	place := uint64(id - s.first)
	if words := place/64 + 1; words > uint64(len(s.bits)) {
		const freeWords = 1 << 12 // so that a gap near the start does not decide
		more := int64(words) - int64(len(s.bits))
		if words > freeWords+s.inBits*intBytes/8 || !s.take(8*more) {
			return false
		}
		s.bits = append(s.bits, make([]uint64, more)...)
	}
	s.bits[place/64] |= 1 << (place % 64)
	s.inBits++
	return true
}

// HasInt reports whether an integer id passes, if that is known.
func (s *Set) HasInt(id int64) (passes, known bool) {
	if s.full && len(s.unknown.Text) == 0 && id >= s.unknown.Int {
		return false, false
	}
	if place := uint64(id - s.first); place/64 < uint64(len(s.bits)) {
		passes = s.bits[place/64]>>(place%64)&1 != 0
	}
	if len(s.ints) > 0 && !passes {
		_, passes = s.ints[id]
	}
	return passes, true
}

// Has is HasInt for any id.
func (s *Set) Has(id cell.Owner) (passes, known bool) {
	if len(id.Text) == 0 {
		return s.HasInt(id.Int)
	}
	if s.full && bytes.Compare(id.Text, s.unknown.Text) >= 0 {
		return false, false
	}
	_, passes = s.texts[string(id.Text)]
	return passes, true
}
