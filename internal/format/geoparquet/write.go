package geoparquet

import (
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
)

const (
	geometryColumn = "geometry"
	// rowGroupBytes bounds the memory of a writer, which holds a row group until it is whole.
	rowGroupBytes = 8 << 20
)

// A Writer writes a map as GeoParquet.
type Writer struct {
	file    *parquet.GenericWriter[any]
	schema  *source.Schema
	values  []func(json []byte) parquet.Value // for each column but the geometry
	crs     json.RawMessage
	types   map[string]bool
	row     parquet.Row
	binary  []byte
	pending int // bytes in the row group
}

// orderedGroup is a group whose fields keep their order; the library's sorts them.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func (g *orderedGroup) add(name string, node parquet.Node) {
	g.Group[name] = parquet.Optional(node)
	g.fields = append(g.fields, parquet.Group{name: g.Group[name]}.Fields()...)
}

// NewWriter starts a file. crs is the value of the metadata's crs member, or nil for WGS 84.
func NewWriter(out io.Writer, schema *source.Schema, crs json.RawMessage) *Writer {
	w := &Writer{schema: schema, crs: crs, types: map[string]bool{}}
	group, kinds := orderedGroup{Group: parquet.Group{}}, schema.Kinds()
	for i, name := range schema.Names(geometryColumn) {
		node, value := columnFor(kinds[i])
		group.add(name, node)
		w.values = append(w.values, value)
	}
	group.add(geometryColumn, parquet.Leaf(parquet.ByteArrayType))
	w.file = parquet.NewGenericWriter[any](out, parquet.NewSchema("map", group), parquet.Compression(&parquet.Snappy),
		parquet.SkipPageBounds(geometryColumn), parquet.SkipPageStatistics(geometryColumn))
	return w
}

// columnFor returns the narrowest type that loses none of a column's values.
func columnFor(kind source.Kind) (parquet.Node, func([]byte) parquet.Value) {
	switch {
	case kind&^source.String == 0:
		return parquet.String(), func(value []byte) parquet.Value { return parquet.ByteArrayValue(source.Text(value)) }
	case kind == source.Boolean:
		return parquet.Leaf(parquet.BooleanType), func(value []byte) parquet.Value { return parquet.BooleanValue(value[0] == 't') }
	case kind&^(source.Integer|source.LongInteger) == 0:
		return parquet.Int(64), func(value []byte) parquet.Value {
			n, _ := strconv.ParseInt(string(value), 10, 64)
			return parquet.Int64Value(n)
		}
	case kind&^(source.Integer|source.Real) == 0:
		return parquet.Leaf(parquet.DoubleType), func(value []byte) parquet.Value {
			f, _ := strconv.ParseFloat(string(value), 64)
			return parquet.DoubleValue(f)
		}
	}
	return parquet.JSON(), parquet.ByteArrayValue
}

// Write writes one row.
func (w *Writer) Write(f plumb.Feature) error {
	w.row = w.row[:0]
	for i, value := range w.schema.Values(f) {
		if value == nil || string(value) == "null" {
			w.row = append(w.row, parquet.NullValue().Level(0, 0, i))
		} else {
			w.row = append(w.row, w.values[i](value).Level(0, 1, i))
		}
	}
	if w.binary = w.binary[:0]; f.Geometry == nil {
		w.row = append(w.row, parquet.NullValue().Level(0, 0, len(w.row)))
	} else {
		w.binary = wkb.Append(w.binary, f.Geometry)
		w.row = append(w.row, parquet.ByteArrayValue(w.binary).Level(0, 1, len(w.row)))
		w.types[source.Standard(f.Geometry).GeoJSONType()] = true
	}
	if _, err := w.file.WriteRows([]parquet.Row{w.row}); err != nil {
		return err
	}
	if w.pending += len(w.binary) + len(f.Properties) + 8*len(w.row); w.pending < rowGroupBytes {
		return nil
	}
	w.pending = 0
	return w.file.Flush()
}

// Close writes the footer.
func (w *Writer) Close() error {
	types := slices.AppendSeq([]string{}, maps.Keys(w.types))
	slices.Sort(types)
	geo, err := json.Marshal(metadata{Version: "1.1.0", Primary: geometryColumn,
		Columns: map[string]columnMetadata{geometryColumn: {Encoding: "WKB", Types: types, CRS: w.crs}}})
	if err != nil {
		return err
	}
	w.file.SetKeyValueMetadata("geo", string(geo))
	return w.file.Close()
}
