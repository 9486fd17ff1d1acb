package flatgeobuf

import (
	"encoding/binary"
	"errors"
	"iter"
)

var errDamaged = errors.New("it is damaged: an offset or a length is false")

// A buffer is one FlatBuffer being read. Every access is checked. After a fault all fields
// read as absent, so the caller need only look at err at the end.
type buffer struct {
	data []byte
	// unspent is how many more bytes of vectors may be read. Offsets may share a target,
	// so without it a small buffer could stand for a vast geometry.
	unspent int64
	err     error
}

func (b *buffer) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// root starts on data.
func (b *buffer) root(data []byte) record {
	const sharing = 4 // a writer may lawfully store equal vectors once
	*b = buffer{data: data, unspent: sharing * int64(len(data))}
	return b.recordAt(0)
}

func (b *buffer) bytes(at, length int64) []byte {
	if at < 0 || at+length > int64(len(b.data)) {
		b.fail(errDamaged)
	}
	if b.err != nil {
		return nil
	}
	return b.data[at : at+length]
}

func (b *buffer) uint(at, size int64) uint64 { return littleEndian(b.bytes(at, size)) }

func littleEndian(bytes []byte) uint64 {
	var word [8]byte
	copy(word[:], bytes)
	return binary.LittleEndian.Uint64(word[:])
}

// recordAt follows the offset that is stored at a place.
func (b *buffer) recordAt(place int64) record {
	at := place + int64(b.uint(place, offsetSize))
	vtable := at - int64(int32(b.uint(at, offsetSize)))
	return record{b, at, b.bytes(vtable, int64(b.uint(vtable, 2)))}
}

// A record is what FlatBuffers calls a table: fields that are found through a vtable.
type record struct {
	*buffer
	at     int64
	vtable []byte
}

// place returns where a field is stored, or 0 if it is absent.
func (r record) place(field int) int64 {
	entry := 4 + 2*field
	if r.err != nil || entry+2 > len(r.vtable) {
		return 0
	}
	if offset := binary.LittleEndian.Uint16(r.vtable[entry:]); offset != 0 {
		return r.at + int64(offset)
	}
	return 0
}

func (r record) scalar(field int, size int64, absent uint64) uint64 {
	if at := r.place(field); at != 0 {
		return r.uint(at, size)
	}
	return absent
}

func (r record) child(field int) (child record, present bool) {
	if at := r.place(field); at != 0 {
		return r.recordAt(at), true
	}
	return record{buffer: r.buffer}, false
}

// span returns where the elements of a vector start, and their bytes.
func (r record) span(field int, elementSize int64) (start int64, elements []byte) {
	at := r.place(field)
	if at == 0 {
		return 0, nil
	}
	at += int64(r.uint(at, offsetSize))
	length := int64(r.uint(at, offsetSize)) * elementSize
	if r.unspent -= length; r.unspent < 0 {
		r.fail(errDamaged)
	}
	return at + offsetSize, r.bytes(at+offsetSize, length)
}

func (r record) vector(field int, elementSize int64) []byte {
	_, elements := r.span(field, elementSize)
	return elements
}

func (r record) text(field int) string { return string(r.vector(field, 1)) }

// children yields the records of a vector.
func (r record) children(field int) iter.Seq[record] {
	return func(yield func(record) bool) {
		start, offsets := r.span(field, offsetSize)
		for at := start; at < start+int64(len(offsets)) && r.err == nil; at += offsetSize {
			if !yield(r.recordAt(at)) {
				return
			}
		}
	}
}
