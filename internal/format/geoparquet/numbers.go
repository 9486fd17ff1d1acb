package geoparquet

import (
	"errors"
	"fmt"
)

// The ways in which Parquet packs integers: levels, places in a dictionary, lengths and values.
// Each is decoded one number at a time, so that no count in a file decides an allocation.

// A numbers gives the next of a series. It leaves a failure in its span.
type numbers func() uint64

// A bitSpan reads bits, the lowest of each byte first.
type bitSpan struct {
	span
	last   uint64 // byte
	unread uint64 // bits of it
}

func (b *bitSpan) bits(width uint64) uint64 {
	value := b.last >> (8 - b.unread)
	for ; b.unread < width; b.unread += 8 {
		b.last = uint64(b.byte())
		value |= b.last << b.unread
	}
	b.unread -= width
	return value & (1<<width - 1)
}

// runPadding is how far past a page's last value a writer may fill its last run.
const runPadding = 1 << 12

// runs decodes RLE, of at most count values: runs of one value, and runs of values that are packed in eights.
func runs(in span, width uint64, count int32) numbers {
	if width > 32 {
		in.fail(fmt.Errorf("it has numbers of %d bits", width))
	}
	s := &bitSpan{span: in}
	most := uint64(count) + runPadding
	var left, repeated uint64
	var packed bool
	return func() uint64 {
		for left == 0 && !s.failed() {
			head := s.varint()
			if left, packed = min(head>>1, most+1), head&1 == 1; packed {
				left *= 8
			} else if left > 0 {
				repeated = s.number((width + 7) / 8)
			}
			if left > most {
				s.fail(errors.New("it encodes more values than its header counts"))
			}
			most -= left
		}
		if left--; packed {
			return s.bits(width)
		}
		return repeated
	}
}

// highBitsFirst decodes BIT_PACKED, which only the levels of old files are in.
func highBitsFirst(in span, width uint64) numbers {
	var last, unread byte
	return func() (value uint64) {
		for range width {
			if unread == 0 {
				last, unread = in.byte(), 8
			}
			unread--
			value = value<<1 | uint64(last>>unread&1)
		}
		return value
	}
}

var errDeltas = errors.New("its deltas are not well formed")

// A deltas decodes DELTA_BINARY_PACKED: a first value, then blocks whose parts each have a width.
type deltas struct {
	bitSpan
	parts, partLength uint64
	left              uint64 // values after value
	value             uint64
	begun             bool

	least  uint64 // delta of the block
	widths []byte // of its parts to come
	width  uint64
	inPart uint64 // deltas left
}

func newDeltas(in span) *deltas {
	const longestBlock = 1 << 16
	d := &deltas{bitSpan: bitSpan{span: in}}
	block, parts, count := d.varint(), d.varint(), d.varint()
	if d.value = d.zigzag(); block == 0 || block > longestBlock || parts == 0 || parts > block || block%(8*parts) != 0 {
		d.fail(errDeltas)
		return d
	}
	d.parts, d.partLength, d.left, d.begun = parts, block/parts, max(count, 1)-1, count == 0
	return d
}

func (d *deltas) next() uint64 {
	switch {
	case !d.begun:
		d.begun = true
	case d.left == 0:
		d.fail(errShort)
	case d.inPart > 0 || d.nextPart():
		d.value += d.least + d.bits(d.width)
		d.left, d.inPart = d.left-1, d.inPart-1
	}
	return d.value
}

func (d *deltas) nextPart() bool {
	if len(d.widths) == 0 {
		d.least, d.widths = d.zigzag(), d.take(d.parts)
	}
	if len(d.widths) == 0 || d.widths[0] > 64 {
		d.fail(errDeltas)
		return false
	}
	d.width, d.widths, d.inPart = uint64(d.widths[0]), d.widths[1:], d.partLength
	return true
}

// following returns what comes after the series, of which nothing may have been read.
func (d deltas) following() span {
	for ; d.left > 0 && d.nextPart(); d.left -= min(d.left, d.partLength) {
		d.cut(min(d.partLength*d.width/8, d.size()))
	}
	return d.span
}
