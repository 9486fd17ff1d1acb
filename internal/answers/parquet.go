package answers

import (
	"io"
	"math"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/plumb/plumb/internal/format/geoparquet"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/points"
)

// A row group is held until it is whole. Small ones would swell the footer, which is held to the end.
const minRowGroup, maxRowGroup = 2 << 20, 64 << 20

type parquetWriter struct {
	file   *parquet.GenericWriter[any] // with its schema given at run time
	layout Layout
	fields picker

	// The input's columns come by one of these three.
	splitter *points.Splitter
	members  picker
	original *geoparquet.Cursor // a second reading of Parquet input, which keeps every type as it is
	current  parquet.Row        // the row before the cursor
	passed   int64              // rows before the cursor

	firstAdded int // the id's leaf
	rows       [1]parquet.Row
	pending    int64 // bytes in the row group
}

// columnList is a Parquet group whose fields keep their order.
type columnList struct {
	parquet.Group
	fields []parquet.Field
}

func (l columnList) Fields() []parquet.Field { return l.fields }

func (l *columnList) add(name string, node parquet.Node) {
	l.Group[name] = node
	l.fields = append(l.fields, parquet.Group{name: node}.Fields()...)
}

func nodeFor(kind points.Kind) parquet.Node {
	switch kind {
	case points.Bool:
		return parquet.Optional(parquet.Leaf(parquet.BooleanType))
	case points.Int:
		return parquet.Optional(parquet.Int(64))
	case points.Float, points.X, points.Y:
		return parquet.Optional(parquet.Leaf(parquet.DoubleType))
	}
	return parquet.Optional(parquet.String())
}

func newParquetWriter(out io.Writer, layout Layout) *parquetWriter {
	w := &parquetWriter{layout: layout, fields: newPicker(layout.Fields)}
	columns, options := columnList{Group: parquet.Group{}}, []parquet.WriterOption{parquet.Compression(&parquet.Snappy)}
	input := source.UniqueNames(layout.inputNames())
	switch w.firstAdded = len(input); {
	case layout.RowNumbers:
		columns.add(input[0], nodeFor(points.Int))
	case layout.Input == nil:
	case layout.Input.Parquet() != nil:
		table := layout.Input.Parquet()
		input, w.original, w.firstAdded = source.UniqueNames(table.Names()), table.Cursor(), len(table.File.Schema().Columns())
		for i, field := range table.File.Schema().Fields() {
			columns.add(input[i], field)
		}
		if geo, ok := table.File.Lookup("geo"); ok {
			options = append(options, parquet.KeyValueMetadata("geo", geo))
		}
	default:
		w.splitter, w.members = layout.Input.Splitter(), newPicker(layout.Input.Columns())
		for i, column := range layout.Input.Columns() {
			columns.add(input[i], nodeFor(column.Kind))
		}
	}
	kinds := append(append([]points.Column{{Kind: layout.ID}}, layout.Fields...), layout.Value)
	for i, name := range layout.addedNames(input) {
		columns.add(name, nodeFor(kinds[i].Kind))
	}
	w.layout.Memory = min(max(layout.Memory, minRowGroup), maxRowGroup)
	page := min(max(int(w.layout.Memory)/8/len(columns.fields), 1<<10), 256<<10)
	w.file = parquet.NewGenericWriter[any](out, append(options, parquet.NewSchema("answers", columns), parquet.PageBufferSize(page))...)
	return w
}

func (w *parquetWriter) NewRenderer() Renderer { return cellRenderer(w.fields) }

func (w *parquetWriter) Write(line *Line) error {
	row, err := w.appendInput(w.rows[0][:0], line)
	if err != nil {
		return err
	}
	value, rest := nextCell(line.Feature)
	row = appendValue(row, w.firstAdded, valueOf(value, w.layout.ID))
	for i, field := range w.layout.Fields {
		value, rest = nextCell(rest)
		row = appendValue(row, w.firstAdded+1+i, valueOf(value, field.Kind))
	}
	if last := w.firstAdded + 1 + len(w.layout.Fields); w.layout.Value.Kind == points.Int {
		row = appendValue(row, last, parquet.Int64Value(int64(line.Value)))
	} else if w.layout.Value.Name != "" {
		row = appendValue(row, last, doubleOrNull(line.Value))
	}
	w.rows[0] = row
	if _, err := w.file.WriteRows(w.rows[:]); err != nil {
		return err
	}
	for _, v := range row {
		if w.pending += 8; v.Kind() == parquet.ByteArray {
			w.pending += int64(len(v.ByteArray()))
		}
	}
	if w.pending < w.layout.Memory {
		return nil
	}
	w.pending = 0
	return w.file.Flush()
}

func (w *parquetWriter) appendInput(row parquet.Row, line *Line) (_ parquet.Row, err error) {
	switch {
	case w.layout.RowNumbers:
		return appendValue(row, 0, parquet.Int64Value(line.Run.First+int64(line.Row))), nil
	case w.layout.Input == nil:
		return row, nil
	case w.original != nil:
		for ; w.passed <= line.Run.First+int64(line.Row) && err == nil; w.passed++ {
			w.current, err = w.original.Next()
		}
		return append(row, w.current...), err
	}
	text, _ := line.Run.Row(line.Row)
	columns := w.layout.Input.Columns()
	if w.splitter == nil {
		for i, value := range w.members.pick(text) {
			row = appendValue(row, i, valueOf(oneLine(value), columns[i].Kind))
		}
		return row, nil
	}
	for i, cell := range w.splitter.Split(text) {
		value := parquet.ByteArrayValue(cell)
		if kind := columns[i].Kind; kind == points.X || kind == points.Y {
			value = doubleOrNull(coordinateOf(cell, line.Run.Points[line.Row][kind-points.X]))
		}
		row = appendValue(row, i, value)
	}
	return row, nil
}

// coordinateOf keeps a coordinate whose row has no point for want of the other.
func coordinateOf(cell []byte, read float64) float64 {
	if math.IsNaN(read) {
		if f, err := strconv.ParseFloat(string(cell), 64); err == nil {
			return f
		}
	}
	return read
}

func appendValue(row parquet.Row, leaf int, value parquet.Value) parquet.Row {
	if value.IsNull() {
		return append(row, value.Level(0, 0, leaf))
	}
	return append(row, value.Level(0, 1, leaf))
}

func doubleOrNull(f float64) parquet.Value {
	if math.IsNaN(f) {
		return parquet.NullValue()
	}
	return parquet.DoubleValue(f)
}

// valueOf converts a JSON value that is known to be of the given kind, or null.
func valueOf(value []byte, kind points.Kind) parquet.Value {
	if len(value) == 0 || string(value) == "null" {
		return parquet.NullValue()
	}
	switch kind {
	case points.Bool:
		return parquet.BooleanValue(value[0] == 't')
	case points.Int:
		n, _ := strconv.ParseInt(string(value), 10, 64)
		return parquet.Int64Value(n)
	case points.Float:
		f, _ := strconv.ParseFloat(string(value), 64)
		return parquet.DoubleValue(f)
	}
	return parquet.ByteArrayValue(source.Text(value))
}

// Flush does nothing: a Parquet file is of no use until it has its footer.
func (w *parquetWriter) Flush() error { return nil }

func (w *parquetWriter) Close() error {
	if w.original != nil {
		w.original.Close()
	}
	return w.file.Close()
}

func (w *parquetWriter) Warnings() []string { return nil }
