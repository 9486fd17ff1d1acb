package flatgeobuf

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/plumb/plumb/internal/format/flatbuffer"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
)

// columns turns the properties of features into JSON. A nil *columns has none.
type columns struct {
	types []valueType
	keys  [][]byte

	values [][]byte // of one feature; nil where it has none
	object []byte
	slab   source.Slab[byte]
}

// readColumns returns nil if there are none.
func readColumns(r flatbuffer.Record, field int) *columns {
	var names []string
	var types []valueType
	for column := range r.Children(field) {
		name, kind := column.Text(columnName), valueType(column.Scalar(columnType, 1, 0))
		if kind > valueBinary {
			r.Fail(fmt.Errorf("the column %.40q has the unknown type %d", name, kind))
		} else if len(names) == maxColumns {
			r.Fail(flatbuffer.ErrDamaged)
		}
		names, types = append(names, name), append(types, kind)
	}
	if len(names) == 0 || r.Err() != nil {
		return nil
	}
	return &columns{types: types, keys: source.Keys(names), values: make([][]byte, len(names))}
}

var errBadProperties = errors.New("its properties are damaged")

// properties decodes a series of column numbers and values. A column that is left out is null.
func (c *columns) properties(stored []byte, sink *source.Sink) ([]byte, error) {
	const numberSize = 2
	if c == nil && len(stored) >= numberSize {
		return nil, errors.New("it has properties, and there are no columns")
	} else if c == nil {
		return nil, nil
	}
	clear(c.values)
	for len(stored) >= numberSize { // early writers left a byte of padding
		column := flatbuffer.Uint(stored[:numberSize])
		if stored = stored[numberSize:]; column >= uint64(len(c.types)) {
			return nil, errBadProperties
		}
		start, size := uint64(flatbuffer.OffsetSize), flatbuffer.Uint(stored[:min(flatbuffer.OffsetSize, len(stored))])
		if kind := c.types[column]; kind < valueString {
			start, size = 0, uint64(valueSizes[kind])
		}
		if start+size > uint64(len(stored)) {
			return nil, errBadProperties
		}
		c.values[column], stored = stored[start:start+size], stored[start+size:]
	}
	c.object = append(c.object[:0], '{')
	for i, value := range c.values {
		c.object = appendValue(source.AppendKey(c.object, c.keys[i]), value, c.types[i], sink)
	}
	c.object = append(c.object, '}')
	return c.slab.Clone(c.object), nil
}

func appendValue(dst, value []byte, kind valueType, sink *source.Sink) []byte {
	if value == nil {
		return append(dst, "null"...)
	}
	bits := flatbuffer.Uint(value)
	switch kind {
	case valueBool:
		return strconv.AppendBool(dst, bits != 0)
	case valueByte, valueShort, valueInt, valueLong:
		unused := 64 - 8*len(value)
		return strconv.AppendInt(dst, int64(bits<<unused)>>unused, 10)
	case valueUByte, valueUShort, valueUInt, valueULong:
		return strconv.AppendUint(dst, bits, 10)
	case valueFloat:
		return source.AppendReal(dst, float64(math.Float32frombits(uint32(bits))), 32)
	case valueDouble:
		return source.AppendReal(dst, math.Float64frombits(bits), 64)
	case valueBinary:
		return append(base64.StdEncoding.AppendEncode(append(dst, '"'), value), '"')
	case valueJSON:
		s := jsonscan.OfText(value, source.JSONLimits)
		if compact := s.AppendValue(dst); !s.NextText() && s.Err() == nil {
			return compact
		}
	}
	if !utf8.Valid(value) {
		sink.WarnOnce("%w", source.ErrGuessedEncoding)
	}
	return source.AppendString(dst, value)
}
