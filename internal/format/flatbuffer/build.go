package flatbuffer

import (
	"encoding/binary"
	"math"
)

// A Builder lays out one FlatBuffer, with its length before it. Offsets must point forward,
// so a record is written first, and each of its offsets is filled in when the target follows.
// Alignment counts from the start of Data, as in buffers from the formats' own writers.
type Builder struct {
	Data     []byte
	lengthAt int
}

// A Field is one of a record being written: a scalar, or an offset that is yet to be filled in.
type Field struct {
	number, size int
	value        uint64
}

// Scalar returns a field of so many bytes.
func Scalar(number, size int, value uint64) Field { return Field{number, size, value} }

// Offset returns a field that will point to something written later.
func Offset(number int) Field { return Field{number: number, size: OffsetSize} }

// Places says where in the buffer each field of a record lies, by its number, which must be below 12.
type Places [12]int

// Begin starts a buffer, and returns the place of the offset to its root.
// The marker goes before the length, and must keep that aligned.
func (b *Builder) Begin(marker string) int {
	b.Data, b.lengthAt = append(append(b.Data[:0], marker...), make([]byte, 2*OffsetSize)...), len(marker)
	return b.lengthAt + OffsetSize
}

// Finish returns the buffer, padded so that another may follow with its alignment kept.
func (b *Builder) Finish() []byte {
	b.Pad(8, 0)
	binary.LittleEndian.PutUint32(b.Data[b.lengthAt:], uint32(len(b.Data)-b.lengthAt-OffsetSize))
	return b.Data
}

// Pad adds zeros until a value that comes after so many more bytes would be aligned.
func (b *Builder) Pad(alignment, ahead int) {
	for (len(b.Data)+ahead)%alignment != 0 {
		b.Data = append(b.Data, 0)
	}
}

// Link makes the offset at one place point to a later one.
func (b *Builder) Link(from, to int) { binary.LittleEndian.PutUint32(b.Data[from:], uint32(to-from)) }

// Uint32 adds an element of a vector.
func (b *Builder) Uint32(n int) { b.Data = binary.LittleEndian.AppendUint32(b.Data, uint32(n)) }

// Double adds an element of a vector.
func (b *Builder) Double(f float64) {
	b.Data = binary.LittleEndian.AppendUint64(b.Data, math.Float64bits(f))
}

// Record writes a vtable and its record, as the target of the offset at from.
func (b *Builder) Record(from int, fields ...Field) (at Places) {
	entries := 2 // the sizes of the vtable and of the record, before one for each field
	for _, f := range fields {
		entries = max(entries, 2+f.number+1)
	}
	b.Pad(OffsetSize, 2*entries)
	vtable := len(b.Data)
	b.Data = append(b.Data, make([]byte, 2*entries)...)
	setEntry := func(i, value int) { binary.LittleEndian.PutUint16(b.Data[vtable+2*i:], uint16(value)) }
	start := len(b.Data)
	b.Link(from, len(b.Data))
	b.Uint32(start - vtable)
	for _, f := range fields {
		b.Pad(f.size, 0)
		at[f.number] = len(b.Data)
		setEntry(2+f.number, len(b.Data)-start)
		b.Data = binary.LittleEndian.AppendUint64(b.Data, f.value)[:len(b.Data)+f.size]
	}
	setEntry(0, 2*entries)
	setEntry(1, len(b.Data)-start)
	return at
}

// Vector starts the target of the offset at from. The caller adds the elements.
func (b *Builder) Vector(from, length, elementSize int) {
	b.Pad(max(elementSize, OffsetSize), OffsetSize)
	b.Link(from, len(b.Data))
	b.Uint32(length)
}

// Records starts a vector of records, and returns the place of the offset to the first.
func (b *Builder) Records(from, length int) int {
	b.Vector(from, length, OffsetSize)
	b.Data = append(b.Data, make([]byte, length*OffsetSize)...)
	return len(b.Data) - length*OffsetSize
}

// Text writes a string, as the target of the offset at from.
func (b *Builder) Text(from int, text string) {
	b.Vector(from, len(text), 1)
	b.Data = append(append(b.Data, text...), 0)
}
