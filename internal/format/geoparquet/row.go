package geoparquet

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/table"
)

// A Row has the values of each leaf in turn: at least one, of which only the first has the
// repetition level 0.
type Row []Value

// A Value is one value of a leaf, which knows its type. The zero Value is null.
type Value struct {
	bytes                  []byte // of a byte array or an INT96
	bits                   uint64 // of any other type
	repetition, definition uint8
	present                bool
}

// Text, Integer and Real return a value for a column that Columns.Add made for that kind.
func Text(text []byte) Value { return Value{bytes: text, definition: 1, present: true} }
func Integer(n int64) Value  { return Value{bits: uint64(n), definition: 1, present: true} }
func Real(f float64) Value   { return Integer(int64(math.Float64bits(f))) }

// FromJSON returns a value for a column that Columns.Add made for a kind. No text at all is null too.
func FromJSON(text []byte, kind table.Kind) Value {
	if len(text) == 0 || string(text) == "null" {
		return Value{}
	}
	switch kind.Narrowest() {
	case table.String:
		return Text(fields.Text(text))
	case table.Boolean:
		if text[0] == 't' {
			return Integer(1)
		}
		return Integer(0)
	case table.Integer:
		n, _ := strconv.ParseInt(string(text), 10, 64)
		return Integer(n)
	case table.Real:
		f, _ := strconv.ParseFloat(string(text), 64)
		return Real(f)
	}
	return Text(text)
}

// IsNull reports whether there is no value.
func (v Value) IsNull() bool { return !v.present }

// valueOf takes plain bytes of the type's width. It keeps those that are not a number.
func (p physical) valueOf(plain []byte) Value {
	v := Value{present: true}
	switch p {
	case typeBoolean:
		v.bits = uint64(plain[0] & 1)
	case typeInt32, typeFloat:
		v.bits = uint64(binary.LittleEndian.Uint32(plain))
	case typeInt64, typeDouble:
		v.bits = binary.LittleEndian.Uint64(plain)
	default:
		v.bytes = plain
	}
	return v
}

// appendPlain is the reverse of valueOf, and gives a byte array its length.
func (p physical) appendPlain(dst []byte, v Value) []byte {
	switch p {
	case typeBoolean:
		return append(dst, byte(v.bits))
	case typeInt32, typeFloat:
		return binary.LittleEndian.AppendUint32(dst, uint32(v.bits))
	case typeInt64, typeDouble:
		return binary.LittleEndian.AppendUint64(dst, v.bits)
	case typeByteArray:
		dst = binary.LittleEndian.AppendUint32(dst, uint32(len(v.bytes)))
	}
	return append(dst, v.bytes...)
}

// cutLeaf splits off the values of the row's first leaf.
func (r Row) cutLeaf() (first, rest Row) {
	n := 1
	for n < len(r) && r[n].repetition > 0 {
		n++
	}
	return r[:n], r[n:]
}
