// Package wire reads and writes the little-endian fields of stored records.
package wire

import (
	"encoding/binary"
	"math"
)

// A Writer is a record under construction.
type Writer []byte

func (w *Writer) Byte(v byte)     { *w = append(*w, v) }
func (w *Writer) Uint(v uint64)   { *w = binary.AppendUvarint(*w, v) }
func (w *Writer) Int(v int64)     { *w = binary.AppendVarint(*w, v) }
func (w *Writer) Count(v int)     { w.Uint(uint64(v)) }
func (w *Writer) Size(v int64)    { w.Uint(uint64(v)) }
func (w *Writer) Uint32(v uint32) { *w = binary.LittleEndian.AppendUint32(*w, v) }
func (w *Writer) Uint64(v uint64) { *w = binary.LittleEndian.AppendUint64(*w, v) }
func (w *Writer) Float(v float64) { w.Uint64(math.Float64bits(v)) }

// Bytes writes v after its length.
func (w *Writer) Bytes(v []byte) { w.Count(len(v)); *w = append(*w, v...) }

// Text writes v after its length.
func (w *Writer) Text(v string) { w.Count(len(v)); *w = append(*w, v...) }

func (w *Writer) Bool(v bool) {
	if v {
		w.Byte(1)
	} else {
		w.Byte(0)
	}
}

// A Reader takes fields off the front of a record. After a fault it gives zeros, so a
// decoder checks Done once, at its end.
type Reader struct {
	data   []byte
	at     int
	failed bool
}

func NewReader(data []byte) Reader { return Reader{data: data} }

// Fail marks the record as malformed.
func (r *Reader) Fail() { r.at, r.failed = len(r.data), true }

func (r *Reader) Failed() bool { return r.failed }

// Done reports whether the record was well formed and is used up.
func (r *Reader) Done() bool { return !r.failed && r.at == len(r.data) }

// Left is the number of unread bytes.
func (r *Reader) Left() int { return len(r.data) - r.at }

// Take returns the next n bytes without copying them, or nil.
func (r *Reader) Take(n int) []byte {
	if n > r.Left() {
		r.Fail()
		return nil
	}
	r.at += n
	return r.data[r.at-n : r.at : r.at]
}

func (r *Reader) Byte() byte {
	if b := r.Take(1); b != nil {
		return b[0]
	}
	return 0
}

func (r *Reader) Uint() uint64 {
	if r.at < len(r.data) && r.data[r.at] < 0x80 {
		r.at++
		return uint64(r.data[r.at-1])
	}
	v, n := binary.Uvarint(r.data[r.at:])
	if n <= 0 {
		r.Fail()
		return 0
	}
	r.at += n
	return v
}

func (r *Reader) Int() int64 {
	u := r.Uint()
	return int64(u>>1) ^ -int64(u&1)
}

// Size reads a number that is not negative.
func (r *Reader) Size() int64 {
	v := r.Uint()
	if v > 1<<62 {
		r.Fail()
		return 0
	}
	return int64(v)
}

// Count reads the number of items that follow. Each takes a byte at least, so a false
// count cannot make its reader allocate out of proportion.
func (r *Reader) Count() int {
	v := r.Uint()
	if v > uint64(r.Left()) {
		r.Fail()
		return 0
	}
	return int(v)
}

func (r *Reader) Uint32() uint32 {
	if b := r.Take(4); b != nil {
		return binary.LittleEndian.Uint32(b)
	}
	return 0
}

func (r *Reader) Uint64() uint64 {
	if b := r.Take(8); b != nil {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

func (r *Reader) Float() float64 { return math.Float64frombits(r.Uint64()) }
func (r *Reader) Bytes() []byte  { return r.Take(r.Count()) }
func (r *Reader) Text() string   { return string(r.Bytes()) }
func (r *Reader) Bool() bool     { return r.Byte() != 0 }
