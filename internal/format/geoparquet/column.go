package geoparquet

import (
	"cmp"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

// A column is a node of the schema, with what is left of the current row below it.
//
// Parquet flattens nested values into one list for each leaf. A value's definition level
// says how many of the optional and repeated nodes above it are present, and its
// repetition level at which repeated node it starts a new item.
type column struct {
	*parquet.Column
	physical parquet.Kind // of a leaf; the library's follows the logical type
	width    uint64       // of a value in bytes, if that is fixed
	logical  format.LogicalTypeValue
	interval bool   // INTERVAL, which has no logical type
	key      []byte // the name as it starts a JSON member
	children []*column
	leaves   []*column
	values   []parquet.Value // of a leaf
}

var widths = map[parquet.Kind]uint64{parquet.Boolean: 1, parquet.Int32: 4, parquet.Int64: 8, parquet.Int96: 12, parquet.Float: 4, parquet.Double: 8}

// newColumn pairs the library's tree with the file's own list, which has all annotations.
func newColumn(node *parquet.Column, elements []format.SchemaElement) (*column, []format.SchemaElement) {
	c := &column{Column: node, logical: logicalType(elements[0])}
	c.interval = elements[0].ConvertedType.Valid && elements[0].ConvertedType.V == deprecated.Interval
	if node.Leaf() {
		c.leaves, c.physical = []*column{c}, parquet.Kind(elements[0].Type.V)
		c.width = cmp.Or(widths[c.physical], uint64(uint32(elements[0].TypeLength.V)))
	}
	elements = elements[1:]
	for _, below := range node.Columns() {
		var child *column
		child, elements = newColumn(below, elements)
		c.children, c.leaves = append(c.children, child), append(c.leaves, child.leaves...)
	}
	for i, key := range source.Keys(namesOf(c.children)) {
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
	case deprecated.Bson:
		return &format.BsonType{}
	case deprecated.List:
		return &format.ListType{}
	case deprecated.Map, deprecated.MapKeyValue:
		return &format.MapType{}
	case deprecated.Decimal:
		return &format.DecimalType{Scale: e.Scale.V}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimeMillis:
		return &format.TimeType{IsAdjustedToUTC: true, Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{IsAdjustedToUTC: true, Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: millis}
	case deprecated.TimestampMicros:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: micros}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{}
	}
	return nil
}

func (c *column) path() string { return strings.Join(c.Path(), ".") }

// holds reports whether the node has one value of a physical type, or null, in each row.
func (c *column) holds(kind parquet.Kind) bool {
	return c.Leaf() && !c.Repeated() && c.Type().Kind() == kind
}

// typedCRS returns the coordinate system of a column of Parquet's own geospatial types, as it is stated.
func (c *column) typedCRS() (stated string, ok bool) {
	switch t := c.logical.(type) {
	case *format.GeometryType:
		return cmp.Or(t.CRS, crs.WGS84), true
	case *format.GeographyType:
		return cmp.Or(t.CRS, crs.WGS84), true
	}
	return "", false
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
		if items != nil && len(items.children) == 1 && !items.children[0].Repeated() && items.Name() != "array" && items.Name() != c.Name()+"_tuple" {
			return items.appendItems(dst, '[', ']', items.children[0].appendJSON)
		} else if items != nil { // an older list, with no node for the element
			return items.appendJSON(dst)
		}
	case *format.MapType:
		if items != nil && (len(items.children) == 1 || len(items.children) == 2) {
			return items.appendItems(dst, '{', '}', func(dst []byte) []byte {
				dst = source.AppendString(dst, fields.Text(items.children[0].appendJSON(nil)))
				if len(items.children) == 1 { // a set
					return append(dst, ":null"...)
				}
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
