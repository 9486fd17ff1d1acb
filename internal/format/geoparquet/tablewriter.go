package geoparquet

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// Columns lays out a file to be written. The zero value has none.
type Columns struct {
	group    orderedGroup
	leaves   int
	metadata map[string]string
}

// orderedGroup is a group whose fields keep their order; the library's sorts them.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func (c *Columns) add(name string, node parquet.Node, leaves int) {
	if c.group.Group == nil {
		c.group.Group = parquet.Group{}
	}
	c.group.Group[name] = node
	c.group.fields = append(c.group.fields, parquet.Group{name: node}.Fields()...)
	c.leaves += leaves
}

// Add appends a column for the JSON values of a kind, which AppendJSON converts.
func (c *Columns) Add(name string, kind table.Kind) {
	node := parquet.JSON()
	switch kind.Narrowest() {
	case table.String:
		node = parquet.String()
	case table.Boolean:
		node = parquet.Leaf(parquet.BooleanType)
	case table.Integer:
		node = parquet.Int(64)
	case table.Real:
		node = parquet.Leaf(parquet.DoubleType)
	}
	c.add(name, parquet.Optional(node), 1)
}

// AddTable appends a table's columns under the given names, with their types and what
// the metadata says of their geometry. They must come first, and take the rows of a Cursor.
func (c *Columns) AddTable(t *Table, names []string) {
	c.metadata = map[string]string{}
	keep := func(key string) {
		if value, ok := t.file.Lookup(key); ok {
			c.metadata[key] = value
		}
	}
	for i, child := range t.root.children {
		c.add(names[i], copiedField{child.Column}, len(child.leaves))
		if _, described := t.geo.Columns[child.Name()]; described {
			keep(geoKey)
		}
	}
	for _, leaf := range t.root.leaves {
		stated, _ := leaf.typedCRS()
		if key, ok := strings.CutPrefix(stated, crsInMetadata); ok {
			keep(key)
		}
	}
}

// A copiedField has the type of another file's column, and leaves its encoding and compression to the writer.
type copiedField struct{ parquet.Field }

func (f copiedField) Encoding() encoding.Encoding { return nil }
func (f copiedField) Compression() compress.Codec { return nil }

func (f copiedField) Fields() []parquet.Field {
	fields := slices.Clone(f.Field.Fields())
	for i, field := range fields {
		fields[i] = copiedField{field}
	}
	return fields
}

// Leaves returns the number of leaves so far, which is that of the next column's.
func (c *Columns) Leaves() int { return c.leaves }

// AppendValue appends the value, or null, of a column that Add made.
func AppendValue(row parquet.Row, leaf int, value parquet.Value) parquet.Row {
	if value.IsNull() {
		return append(row, value.Level(0, 0, leaf))
	}
	return append(row, value.Level(0, 1, leaf))
}

// AppendJSON is AppendValue for JSON of the column's kind. No text at all is null too.
func AppendJSON(row parquet.Row, leaf int, text []byte, kind table.Kind) parquet.Row {
	var value parquet.Value
	switch kind = kind.Narrowest(); {
	case len(text) == 0 || string(text) == "null":
	case kind == table.String:
		value = parquet.ByteArrayValue(fields.Text(text))
	case kind == table.Boolean:
		value = parquet.BooleanValue(text[0] == 't')
	case kind == table.Integer:
		n, _ := strconv.ParseInt(string(text), 10, 64)
		value = parquet.Int64Value(n)
	case kind == table.Real:
		f, _ := strconv.ParseFloat(string(text), 64)
		value = parquet.DoubleValue(f)
	default:
		value = parquet.ByteArrayValue(text)
	}
	return AppendValue(row, leaf, value)
}

// rowGroupBytes is large whatever the memory, since the library keeps notes on each column of
// each row group, and on each page, until it writes the footer.
const rowGroupBytes = 64 << 20

// A TableWriter writes rows in the form that every reader knows: plain values in pages of
// version 1, with Snappy.
type TableWriter struct {
	file           *parquet.GenericWriter[any] // with its schema given at run time
	spool          *spool
	rows           [1]parquet.Row
	pending, limit int64 // bytes in the row group
}

// NewTableWriter starts a file. It gathers about so many bytes in memory, and the rest of a row group in tempDir.
func NewTableWriter(out io.Writer, columns *Columns, memory int64, tempDir string, options ...parquet.WriterOption) *TableWriter {
	w := &TableWriter{spool: &spool{memory: memory / 4, scratch: scratch.Lazy{Dir: tempDir}}, limit: rowGroupBytes}
	page := min(max(int(memory/2)/max(columns.leaves, 16), 1<<10), 256<<10) // the library holds a page in several forms
	options = append(options, parquet.NewSchema("schema", columns.group), parquet.PageBufferSize(page), parquet.ColumnPageBuffers(w.spool),
		parquet.Compression(&parquet.Snappy), parquet.DefaultEncoding(&parquet.Plain), parquet.DataPageVersion(1))
	for key, value := range columns.metadata {
		options = append(options, parquet.KeyValueMetadata(key, value))
	}
	w.file = parquet.NewGenericWriter[any](out, options...)
	return w
}

// Write writes one row, and keeps no reference to it.
func (w *TableWriter) Write(row parquet.Row) error {
	w.rows[0] = row
	if _, err := w.file.WriteRows(w.rows[:]); err != nil {
		return err
	}
	for _, value := range row {
		if w.pending += 8; value.Kind() == parquet.ByteArray {
			w.pending += int64(len(value.ByteArray()))
		}
	}
	if w.pending < w.limit {
		return nil
	}
	w.pending = 0
	return w.file.Flush()
}

// Close writes the footer.
func (w *TableWriter) Close() error { return w.file.Close() }

// Release removes the scratch file, whether or not the table was closed.
func (w *TableWriter) Release() { w.spool.scratch.Close() }
