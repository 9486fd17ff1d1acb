package geoparquet

import (
	"bytes"
	"math"
)

// longestBound keeps long values out of the footer.
const longestBound = 256

// An order is how a leaf's values compare.
type order uint8

const (
	unordered order = iota // or in a way that plumb does not follow
	orderSigned
	orderUnsigned
	orderReal
	orderBytes
)

func orderOf(e *element) order {
	switch means := e.logical.meaning; {
	case means > meansUUID || means == meansNull:
		return unordered
	case e.physical == typeFloat || e.physical == typeDouble:
		return orderReal
	case means == meansInteger && !e.logical.isSigned:
		return orderUnsigned
	case e.physical.isNumber():
		return orderSigned
	case means == meansString || means == meansEnum || means == meansUUID:
		return orderBytes
	}
	return unordered
}

// statistics sum up a chunk, so that a reader with a filter can skip it.
type statistics struct {
	leaf  *column
	order order
	nulls int64

	bounded         bool
	least, greatest Value // cut to one byte more than longestBound
}

func newStatistics(leaf *column) statistics {
	return statistics{leaf: leaf, order: orderOf(&leaf.element)}
}

func (s *statistics) add(v Value) {
	switch {
	case !v.present:
		s.nulls++
	case s.order == unordered:
	case s.order == orderReal && math.IsNaN(s.leaf.real(v)): // readers differ on where it sorts
		s.order = unordered
	case !s.bounded:
		s.least.keep(v)
		s.greatest.keep(v)
		s.bounded = true
	case s.less(s.greatest, v):
		s.greatest.keep(v)
	case s.less(v, s.least):
		s.least.keep(v)
	}
}

func (v *Value) keep(other Value) {
	v.bits, v.present = other.bits, true
	v.bytes = append(v.bytes[:0], other.bytes[:min(len(other.bytes), longestBound+1)]...)
}

func (s *statistics) less(a, b Value) bool {
	switch s.order {
	case orderSigned:
		return s.leaf.signed(a) < s.leaf.signed(b)
	case orderUnsigned:
		return a.bits < b.bits
	case orderReal:
		return s.leaf.real(a) < s.leaf.real(b)
	}
	return bytes.Compare(a.bytes, b.bytes) < 0
}

func (s *statistics) encode() *record {
	const nullCount, maxValue, minValue = 3, 5, 6
	r := new(record).i64(nullCount, s.nulls)
	least, greatest := s.least, s.greatest
	if !s.bounded || s.order == unordered || max(len(least.bytes), len(greatest.bytes)) > longestBound {
		return r
	}
	if s.order == orderReal { // a bound of zero must take in both zeros
		if s.leaf.real(least) == 0 {
			least.bits = 1 << (8*s.leaf.width - 1)
		}
		if s.leaf.real(greatest) == 0 {
			greatest.bits = 0
		}
	}
	return r.text(maxValue, s.plain(greatest)).text(minValue, s.plain(least))
}

func (s *statistics) plain(v Value) string {
	if s.order == orderBytes {
		return string(v.bytes)
	}
	return string(s.leaf.physical.appendPlain(nil, v))
}
