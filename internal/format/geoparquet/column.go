package geoparquet

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/plumb/plumb/internal/format/source"
)

// A column is a node of the schema, with what is left of the current row below it.
//
// Parquet flattens nested values into one list for each leaf. A value's definition level
// says how many of the optional and repeated nodes above it are present, and its
// repetition level at which repeated node it starts a new item.
type column struct {
	*parquet.Column
	logical  format.LogicalTypeValue
	key      []byte // the name as it starts a JSON member
	children []*column
	leaves   []*column
	values   []parquet.Value // of a leaf
}

// newColumn pairs the library's tree with the file's own list, which has all annotations.
func newColumn(node *parquet.Column, elements []format.SchemaElement) (*column, []format.SchemaElement) {
	c := &column{Column: node, logical: logicalType(elements[0])}
	if elements = elements[1:]; node.Leaf() {
		c.leaves = []*column{c}
	}
	var names []string
	for _, below := range node.Columns() {
		var child *column
		child, elements = newColumn(below, elements)
		c.children, c.leaves, names = append(c.children, child), append(c.leaves, child.leaves...), append(names, below.Name())
	}
	for i, key := range source.Keys(names) {
		c.children[i].key = key
	}
	return c, elements
}

// logicalType also translates the annotations of older files.
func logicalType(e format.SchemaElement) format.LogicalTypeValue {
	if e.LogicalType.Value != nil || !e.ConvertedType.Valid {
		return e.LogicalType.Value
	}
	millis, micros := format.TimeUnit{Value: &format.MilliSeconds{}}, format.TimeUnit{Value: &format.MicroSeconds{}}
	switch e.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum:
		return &format.StringType{}
	case deprecated.Json:
		return &format.JsonType{}
	case deprecated.List:
		return &format.ListType{}
	case deprecated.Map, deprecated.MapKeyValue:
		return &format.MapType{}
	case deprecated.Decimal:
		return &format.DecimalType{Scale: e.Scale.V}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: millis}
	case deprecated.TimestampMicros:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: micros}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{}
	}
	return nil
}

// take consumes a leaf's next value.
func (c *column) take() parquet.Value {
	value := c.values[0]
	c.values = c.values[1:]
	return value
}

// absent reports whether the node is null or an empty list here, and if so moves past it.
func (c *column) absent() bool {
	if len(c.leaves) > 0 && c.leaves[0].values[0].DefinitionLevel() >= c.MaxDefinitionLevel() {
		return false
	}
	for _, leaf := range c.leaves {
		leaf.take()
	}
	return true
}

// repeat calls item, which must consume one, for each item of a repeated node.
func (c *column) repeat(item func()) {
	if c.absent() {
		return
	}
	first := c.leaves[0]
	for item(); len(first.values) > 0 && first.values[0].RepetitionLevel() == c.MaxRepetitionLevel(); {
		item()
	}
}

// repeatedChild returns the node that holds the items of a list or a map, or nil.
func (c *column) repeatedChild() *column {
	if len(c.children) == 1 && c.children[0].Repeated() {
		return c.children[0]
	}
	return nil
}

// appendJSON consumes the node's next value.
func (c *column) appendJSON(dst []byte) []byte {
	switch {
	case c.Repeated():
		return c.appendItems(dst, '[', ']', c.appendPresent)
	case c.absent():
		return append(dst, "null"...)
	}
	return c.appendPresent(dst)
}

func (c *column) appendItems(dst []byte, opener, closer byte, appendItem func([]byte) []byte) []byte {
	dst = append(dst, opener)
	start := len(dst)
	c.repeat(func() {
		if len(dst) > start {
			dst = append(dst, ',')
		}
		dst = appendItem(dst)
	})
	return append(dst, closer)
}

func (c *column) appendPresent(dst []byte) []byte {
	if c.Leaf() {
		return c.appendScalar(dst, c.take())
	}
	items := c.repeatedChild()
	switch c.logical.(type) {
	case *format.ListType:
		if items != nil && len(items.children) == 1 && items.Name() != "array" && !strings.HasSuffix(items.Name(), "_tuple") {
			return items.appendItems(dst, '[', ']', items.children[0].appendJSON)
		} else if items != nil { // an older list, with no node for the element
			return items.appendJSON(dst)
		}
	case *format.MapType:
		if items != nil && len(items.children) == 2 {
			return items.appendItems(dst, '{', '}', func(dst []byte) []byte {
				dst = source.AppendString(dst, source.Text(items.children[0].appendJSON(nil)))
				return items.children[1].appendJSON(append(dst, ':'))
			})
		}
	}
	dst = append(dst, '{')
	for _, child := range c.children {
		dst = child.appendJSON(source.AppendKey(dst, child.key))
	}
	return append(dst, '}')
}

const timestampLayout = `"2006-01-02T15:04:05.999999999`

func (c *column) appendScalar(dst []byte, v parquet.Value) []byte {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(dst, v.Boolean())
	case parquet.Float:
		return source.AppendReal(dst, float64(v.Float()), 32)
	case parquet.Double:
		return source.AppendReal(dst, v.Double(), 64)
	case parquet.Int32:
		return c.appendInteger(dst, int64(v.Int32()), uint64(v.Uint32()))
	case parquet.Int64:
		return c.appendInteger(dst, v.Int64(), v.Uint64())
	case parquet.Int96: // nanoseconds, then a Julian day
		const julianEpoch = 2440588
		n := v.Int96()
		when := time.Unix((int64(n[2])-julianEpoch)*86400, int64(n[1])<<32|int64(n[0]))
		return when.UTC().AppendFormat(dst, timestampLayout+`"`)
	}
	return c.appendBytes(dst, v.ByteArray())
}

func (c *column) appendInteger(dst []byte, n int64, unsigned uint64) []byte {
	switch t := c.logical.(type) {
	case *format.IntType:
		if !t.IsSigned {
			return strconv.AppendUint(dst, unsigned, 10)
		}
	case *format.DecimalType:
		return appendDecimal(dst, big.NewInt(n), t.Scale)
	case *format.DateType:
		return time.Unix(n*86400, 0).UTC().AppendFormat(dst, `"2006-01-02"`)
	case *format.TimeType:
		return sinceEpoch(n, t.Unit).AppendFormat(dst, `"15:04:05.999999999"`)
	case *format.TimestampType:
		if dst = sinceEpoch(n, t.Unit).AppendFormat(dst, timestampLayout); t.IsAdjustedToUTC {
			dst = append(dst, 'Z')
		}
		return append(dst, '"')
	}
	return strconv.AppendInt(dst, n, 10)
}

func sinceEpoch(n int64, unit format.TimeUnit) time.Time {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return time.UnixMilli(n).UTC()
	case *format.MicroSeconds:
		return time.UnixMicro(n).UTC()
	}
	return time.Unix(0, n).UTC()
}

func (c *column) appendBytes(dst, b []byte) []byte {
	switch t := c.logical.(type) {
	case *format.JsonType:
		var compact bytes.Buffer
		if utf8.Valid(b) && json.Compact(&compact, b) == nil {
			return append(dst, compact.Bytes()...)
		}
		return source.AppendString(dst, b)
	case *format.StringType, *format.EnumType:
		return source.AppendString(dst, b)
	case *format.DecimalType: // big-endian two's complement
		n := new(big.Int).SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		return appendDecimal(dst, n, t.Scale)
	case *format.UUIDType:
		if len(b) == 16 {
			return fmt.Appendf(dst, `"%x-%x-%x-%x-%x"`, b[:4], b[4:6], b[6:8], b[8:10], b[10:])
		}
	case *format.Float16Type:
		if len(b) == 2 {
			return source.AppendReal(dst, half(binary.LittleEndian.Uint16(b)), 32)
		}
	case nil: // Hive and Impala write text with no annotation
		if utf8.Valid(b) && !bytes.ContainsFunc(b, func(r rune) bool { return r < '\t' }) {
			return source.AppendString(dst, b)
		}
	}
	return append(base64.StdEncoding.AppendEncode(append(dst, '"'), b), '"')
}

// appendDecimal appends n/10^scale with all its digits.
func appendDecimal(dst []byte, n *big.Int, scale int32) []byte {
	if scale < 0 || scale > 100 {
		return fmt.Appendf(dst, "%de%d", n, -int64(scale))
	}
	if n.Sign() < 0 {
		dst = append(dst, '-')
	}
	digits := fmt.Sprintf("%0*d", int(scale)+1, n.Abs(n))
	point := len(digits) - int(scale)
	if dst = append(dst, digits[:point]...); scale > 0 {
		dst = append(append(dst, '.'), digits[point:]...)
	}
	return dst
}

// half converts an IEEE 754 float of 16 bits.
func half(bits uint16) float64 {
	exponent, fraction, sign := int(bits>>10&31), float64(bits&1023), 1-2*float64(bits>>15)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}
