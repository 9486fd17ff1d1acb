package geoparquet

import (
	"encoding/binary"
	"errors"
	"iter"
)

// Parquet's footer and page headers are structs in Thrift's compact protocol. A struct is a series
// of numbered fields. The numbers in this package are those of parquet.thrift.

var errThrift = errors.New("it is not well formed")

// A wireType says how a field or the items of a list are encoded.
type wireType byte

const (
	wireTrue wireType = 1 + iota
	wireFalse
	wireI8
	wireI16
	wireI32
	wireI64
	wireDouble
	wireBinary
	wireList
	wireSet
	_ // a map, which Parquet has none of
	wireStruct
)

// longList in the head of a list says that its length follows.
const longList = 15

// A field is the next field of a struct, or item of a list. It can be read once. As Thrift has
// it, one of another type than is asked for reads as absent.
type field struct {
	in   *span
	id   int64
	wire wireType
}

// structAt returns the struct that starts in.
func structAt(in *span) field { return field{in: in, wire: wireStruct} }

func (f field) bool() bool { return f.wire == wireTrue }

func (f field) int() int64 {
	if f.wire < wireI16 || f.wire > wireI64 {
		return 0
	}
	return int64(f.in.zigzag())
}

func (f field) int32() int32 { return int32(f.int()) }

func (f field) text() string {
	if f.wire != wireBinary {
		return ""
	}
	return string(f.in.take(f.in.varint()))
}

// fields yields those of a struct, and skips each that the caller leaves unread.
func (f field) fields() iter.Seq[field] {
	return func(yield func(field) bool) {
		if f.wire != wireStruct {
			return
		}
		for next := f.after(0); next.wire != 0; next = f.after(next.id) {
			if !next.offer(yield) {
				return
			}
		}
	}
}

// after reads the head of the struct's field that follows the one with an id. At the end, its type is 0.
func (f field) after(id int64) field {
	head := f.in.byte()
	next := field{f.in, id + int64(head>>4), wireType(head & 15)}
	if head != 0 && head>>4 == 0 {
		next.id = int64(f.in.zigzag())
	}
	return next
}

// items is fields for a list. The stated length is believed only as far as there are bytes.
func (f field) items() iter.Seq[field] {
	return func(yield func(field) bool) {
		if f.wire != wireList {
			return
		}
		item, n := f.listHead()
		for ; n > 0 && !f.in.failed(); n-- {
			if !item.offer(yield) {
				return
			}
		}
	}
}

func (f field) listHead() (item field, n uint64) {
	head := f.in.byte()
	item, n = field{in: f.in, wire: wireType(head & 15)}, uint64(head>>4)
	if item.wire == wireTrue || item.wire == wireFalse { // which take a byte each in a list
		item.wire = wireI8
	}
	if n == longList {
		n = f.in.varint()
	}
	return item, n
}

func (f field) offer(yield func(field) bool) bool {
	before := f.in.size()
	more := yield(f)
	if f.in.size() == before {
		f.skip(0)
	}
	return more
}

// raw returns the field's value as it is encoded.
func (f field) raw() []byte {
	start := *f.in
	f.skip(0)
	if f.in.failed() {
		return nil
	}
	return start.take(start.size() - f.in.size())
}

func (f field) skip(depth int) {
	const maxDepth = 32
	if depth > maxDepth {
		f.in.fail(errThrift)
		return
	}
	switch f.wire {
	case wireTrue, wireFalse:
	case wireI8:
		f.in.take(1)
	case wireI16, wireI32, wireI64:
		f.in.varint()
	case wireDouble:
		f.in.take(8)
	case wireBinary:
		f.in.cut(f.in.varint())
	case wireList, wireSet:
		for item, n := f.listHead(); n > 0 && !f.in.failed(); n-- {
			item.skip(depth + 1)
		}
	case wireStruct:
		for next := f.after(0); next.wire != 0; next = f.after(next.id) {
			next.skip(depth + 1)
		}
	default:
		f.in.fail(errThrift)
	}
}

// A record is a struct that is being written.
type record struct {
	encoded []byte
	last    int64 // id
}

// raw adds a field whose value is encoded already.
func (r *record) raw(id int64, wire wireType, value []byte) *record {
	if step := id - r.last; 0 < step && step <= 15 {
		r.encoded = append(r.encoded, byte(step)<<4|byte(wire))
	} else {
		r.encoded = binary.AppendVarint(append(r.encoded, byte(wire)), id)
	}
	r.encoded, r.last = append(r.encoded, value...), id
	return r
}

func (r *record) i32(id int64, n int32) *record { return r.raw(id, wireI32, encodeInt(int64(n))) }
func (r *record) i64(id, n int64) *record       { return r.raw(id, wireI64, encodeInt(n)) }

func (r *record) text(id int64, text string) *record { return r.raw(id, wireBinary, encodeText(text)) }

func (r *record) record(id int64, inner *record) *record { return r.raw(id, wireStruct, inner.end()) }

// list adds a list of items that are encoded already.
func (r *record) list(id int64, wire wireType, items ...[]byte) *record {
	r.raw(id, wireList, []byte{byte(min(len(items), longList))<<4 | byte(wire)})
	if len(items) >= longList {
		r.encoded = binary.AppendUvarint(r.encoded, uint64(len(items)))
	}
	for _, item := range items {
		r.encoded = append(r.encoded, item...)
	}
	return r
}

// end returns the encoded struct.
func (r *record) end() []byte { return append(r.encoded, 0) }

func encodeInt(n int64) []byte { return binary.AppendVarint(nil, n) }

func encodeText(text string) []byte {
	return append(binary.AppendUvarint(nil, uint64(len(text))), text...)
}
