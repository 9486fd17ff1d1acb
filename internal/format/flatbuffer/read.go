// Package flatbuffer reads and writes FlatBuffers, in which FlatGeobuf and Arrow's schemas are laid out.
//
// A Record starts with the distance back to its vtable, which gives each field's place in the record,
// or 0 if it is absent. An offset is a 32-bit distance forward. Vectors and strings start with their lengths.
package flatbuffer

import (
	"encoding/binary"
	"errors"
	"iter"
)

// OffsetSize is the bytes of an offset, and of a length.
const OffsetSize = 4

// ErrDamaged is the fault of a buffer that points outside itself.
var ErrDamaged = errors.New("it is damaged: an offset or a length is false")

// A Buffer is one FlatBuffer being read. Every access is checked. After a fault all fields
// read as absent, so the caller need only look at Err at the end.
type Buffer struct {
	data []byte
	// unspent is how many more bytes of vectors may be read. Offsets may share a target,
	// so without it a small buffer could stand for a vast tree.
	unspent int64
	err     error
}

// Err returns the first fault.
func (b *Buffer) Err() error { return b.err }

// Fail notes a fault, unless err is nil or there is one already.
func (b *Buffer) Fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// Root starts on data.
func (b *Buffer) Root(data []byte) Record {
	const sharing = 4 // a writer may lawfully store equal vectors once
	*b = Buffer{data: data, unspent: sharing * int64(len(data))}
	return b.recordAt(0)
}

func (b *Buffer) bytes(at, length int64) []byte {
	if at < 0 || at+length > int64(len(b.data)) {
		b.Fail(ErrDamaged)
	}
	if b.err != nil {
		return nil
	}
	return b.data[at : at+length]
}

func (b *Buffer) uint(at, size int64) uint64 { return Uint(b.bytes(at, size)) }

// Uint returns the little-endian number that up to 8 bytes hold.
func Uint(bytes []byte) uint64 {
	var word [8]byte
	copy(word[:], bytes)
	return binary.LittleEndian.Uint64(word[:])
}

// recordAt follows the offset that is stored at a place.
func (b *Buffer) recordAt(place int64) Record {
	at := place + int64(b.uint(place, OffsetSize))
	vtable := at - int64(int32(b.uint(at, OffsetSize)))
	return Record{b, at, b.bytes(vtable, int64(b.uint(vtable, 2)))}
}

// A Record is what FlatBuffers calls a table: fields that are found through a vtable.
type Record struct {
	*Buffer
	at     int64
	vtable []byte
}

// place returns where a field is stored, or 0 if it is absent.
func (r Record) place(field int) int64 {
	entry := 4 + 2*field
	if r.err != nil || entry+2 > len(r.vtable) {
		return 0
	}
	if offset := binary.LittleEndian.Uint16(r.vtable[entry:]); offset != 0 {
		return r.at + int64(offset)
	}
	return 0
}

// Scalar returns a field of so many bytes.
func (r Record) Scalar(field int, size int64, absent uint64) uint64 {
	if at := r.place(field); at != 0 {
		return r.uint(at, size)
	}
	return absent
}

// Target returns the place in the buffer of whatever a field's offset points to, or 0 if it is absent.
func (r Record) Target(field int) int64 {
	at := r.place(field)
	if at != 0 {
		at += int64(r.uint(at, OffsetSize))
		r.bytes(at, OffsetSize) // no target is shorter
	}
	return at
}

// Child returns the record that a field points to.
func (r Record) Child(field int) (child Record, present bool) {
	if at := r.place(field); at != 0 {
		return r.recordAt(at), true
	}
	return Record{Buffer: r.Buffer}, false
}

// span returns where the elements of a vector start, and their bytes.
func (r Record) span(field int, elementSize int64) (start int64, elements []byte) {
	at := r.Target(field)
	if at == 0 {
		return 0, nil
	}
	length := int64(r.uint(at, OffsetSize)) * elementSize
	if r.unspent -= length; r.unspent < 0 {
		r.Fail(ErrDamaged)
	}
	return at + OffsetSize, r.bytes(at+OffsetSize, length)
}

// Vector returns the bytes of a vector of scalars.
func (r Record) Vector(field int, elementSize int64) []byte {
	_, elements := r.span(field, elementSize)
	return elements
}

// Text returns a string.
func (r Record) Text(field int) string { return string(r.Vector(field, 1)) }

// Children yields the records of a vector.
func (r Record) Children(field int) iter.Seq[Record] {
	return func(yield func(Record) bool) {
		start, offsets := r.span(field, OffsetSize)
		for at := start; at < start+int64(len(offsets)) && r.err == nil; at += OffsetSize {
			if !yield(r.recordAt(at)) {
				return
			}
		}
	}
}
