package flatgeobuf

import (
	"encoding/binary"
	"math"
)

// A builder lays out one FlatBuffer, with its length before it. Offsets must point forward,
// so a record is written first, and each of its offsets is filled in when the target follows.
// Alignment counts from the length, as in buffers from the format's own writers.
type builder struct{ data []byte }

// A field is one of a record being written: a scalar, or an offset that is yet to be filled in.
type field struct {
	number, size int
	value        uint64
}

func offsetField(number int) field { return field{number: number, size: offsetSize} }

// places says where in the buffer each field of a record lies, by its number.
type places [headerCRS + 1]int

// begin starts a buffer, and returns the place of the offset to its root.
func (b *builder) begin() int {
	b.data = append(b.data[:0], make([]byte, 2*offsetSize)...)
	return offsetSize
}

// finish returns the buffer, padded so that another may follow with its alignment kept.
func (b *builder) finish() []byte {
	b.pad(8, 0)
	binary.LittleEndian.PutUint32(b.data, uint32(len(b.data)-offsetSize))
	return b.data
}

// pad adds zeros until a value that comes after so many more bytes would be aligned.
func (b *builder) pad(alignment, ahead int) {
	for (len(b.data)+ahead)%alignment != 0 {
		b.data = append(b.data, 0)
	}
}

// link makes the offset at a place point to what is written next.
func (b *builder) link(from int) {
	binary.LittleEndian.PutUint32(b.data[from:], uint32(len(b.data)-from))
}

func (b *builder) uint32(n int) { b.data = binary.LittleEndian.AppendUint32(b.data, uint32(n)) }

func (b *builder) double(f float64) {
	b.data = binary.LittleEndian.AppendUint64(b.data, math.Float64bits(f))
}

// record writes a vtable and its record, as the target of the offset at from.
func (b *builder) record(from int, fields ...field) (at places) {
	entries := 2 // the sizes of the vtable and of the record, before one for each field
	for _, f := range fields {
		entries = max(entries, 2+f.number+1)
	}
	b.pad(offsetSize, 2*entries)
	vtable := len(b.data)
	b.data = append(b.data, make([]byte, 2*entries)...)
	setEntry := func(i, value int) { binary.LittleEndian.PutUint16(b.data[vtable+2*i:], uint16(value)) }
	start := len(b.data)
	b.link(from)
	b.uint32(start - vtable)
	for _, f := range fields {
		b.pad(f.size, 0)
		at[f.number] = len(b.data)
		setEntry(2+f.number, len(b.data)-start)
		b.data = binary.LittleEndian.AppendUint64(b.data, f.value)[:len(b.data)+f.size]
	}
	setEntry(0, 2*entries)
	setEntry(1, len(b.data)-start)
	return at
}

// vector starts the target of the offset at from. The caller adds the elements.
func (b *builder) vector(from, length, elementSize int) {
	b.pad(max(elementSize, offsetSize), offsetSize)
	b.link(from)
	b.uint32(length)
}

// records starts a vector of records, and returns the place of the offset to the first.
func (b *builder) records(from, length int) int {
	b.vector(from, length, offsetSize)
	b.data = append(b.data, make([]byte, length*offsetSize)...)
	return len(b.data) - length*offsetSize
}

func (b *builder) text(from int, text string) {
	b.vector(from, len(text), 1)
	b.data = append(append(b.data, text...), 0)
}
