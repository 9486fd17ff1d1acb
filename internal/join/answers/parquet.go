package answers

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/plumb/plumb/internal/format/geoparquet"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join/points"
)

// minParquetMemory keeps pages from getting small, and so many.
const minParquetMemory = 2 << 20

type parquetWriter struct {
	table  *geoparquet.TableWriter
	layout Layout
	fields table.Picker

	// The input's columns come by one of these three.
	splitter *points.Splitter
	members  table.Picker
	original *points.Originals // a second reading of Parquet input, which keeps every type as it is
	current  geoparquet.Row    // the row before the cursor
	passed   int64             // rows before the cursor

	shapes *geoparquet.GeometryColumn // nil unless the lines are features

	row        geoparquet.Row
	literal    []byte // scratch for a number or a boolean
	warnings   []error
	unreadable int64 // cells of coordinates that were written as null
}

func newParquetWriter(out io.Writer, layout Layout) *parquetWriter {
	w := &parquetWriter{layout: layout, fields: table.NewPicker(layout.Fields)}
	var columns geoparquet.Columns
	input := source.UniqueNames(layout.inputNames())
	switch {
	case layout.RowNumbers:
		columns.Add(input[0], table.Integer)
	case layout.Input == nil:
	case layout.Input.Parquet() != nil:
		file := layout.Input.Parquet()
		input, w.original = source.UniqueNames(file.Names()), layout.Input.Originals()
		columns.AddTable(file, input)
		for _, partition := range w.original.Partitions {
			input = append(input, partition.Name)
			columns.Add(partition.Name, partition.Kind)
		}
	default:
		w.splitter, w.members = layout.Input.Splitter(), table.NewPicker(layout.Input.Columns())
		for i, column := range layout.Input.Columns() {
			columns.Add(input[i], column.Kind.Scalar())
		}
	}
	added := append(append([]table.Column{{Kind: layout.ID}}, layout.Fields...), layout.Value)
	for range layout.Aggregates {
		added = append(added, table.Column{Kind: table.Real})
	}
	if layout.Events {
		added = slices.Insert(added, layout.eventColumn(0), table.Column{Kind: table.String})
	}
	for i, name := range layout.allNames(input)[len(input):] {
		columns.Add(name, added[i].Kind.Scalar())
	}
	if layout.hasGeometryColumn() {
		system := geoparquet.SystemOf(layout.CRS, func(warning error) { w.warnings = append(w.warnings, warning) })
		w.shapes = columns.AddGeometry(geometryColumn, system)
	}
	w.table = geoparquet.NewTableWriter(out, &columns, max(layout.Memory, minParquetMemory), layout.TempDir)
	return w
}

func (w *parquetWriter) NewRenderer() Renderer { return cellRenderer(w.fields) }

func (w *parquetWriter) Write(line *Line) error {
	row, err := w.appendInput(w.row[:0], line)
	if err != nil {
		return err
	}
	inputs := len(row)
	value, rest := nextCell(line.Feature)
	row = append(row, geoparquet.FromJSON(value, w.layout.ID.Scalar()))
	for _, field := range w.layout.Fields {
		value, rest = nextCell(rest)
		row = append(row, geoparquet.FromJSON(value, field.Kind.Scalar()))
	}
	if w.layout.Value.Kind == table.Integer {
		row = append(row, geoparquet.Integer(int64(line.Value)))
	} else if w.layout.Value.Name != "" {
		row = append(row, doubleOrNull(line.Value))
	}
	for _, value := range line.Aggregates {
		row = append(row, doubleOrNull(value))
	}
	if w.shapes != nil {
		row = append(row, w.shapes.Value(line.Geometry))
	}
	if w.layout.Events {
		row = slices.Insert(row, w.layout.eventColumn(inputs), geoparquet.Text([]byte(line.Event)))
	}
	w.row = row
	return w.table.Write(row)
}

func (w *parquetWriter) appendInput(row geoparquet.Row, line *Line) (_ geoparquet.Row, err error) {
	switch {
	case w.layout.RowNumbers:
		return append(row, geoparquet.Integer(line.Run.First+int64(line.Row))), nil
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
		for i, value := range w.members.Pick(text) {
			row = append(row, geoparquet.FromJSON(source.OneLine(value), columns[i].Kind.Scalar()))
		}
		return row, nil
	}
	for i, cell := range w.splitter.Split(text) {
		value := geoparquet.Text(cell)
		if axis := w.layout.Input.Axis(i); axis >= 0 {
			value = doubleOrNull(coordinateOf(cell, line.Run.Points[line.Row][axis]))
			if value.IsNull() && len(bytes.TrimSpace(cell)) > 0 {
				w.unreadable++
			}
		} else if kind := columns[i].Kind; kind != table.String {
			w.literal = points.AppendTyped(w.literal[:0], cell)
			value = geoparquet.FromJSON(w.literal, kind)
		}
		row = append(row, value)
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

func doubleOrNull(f float64) geoparquet.Value {
	if math.IsNaN(f) {
		return geoparquet.Value{}
	}
	return geoparquet.Real(f)
}

// Flush does nothing: a Parquet file is of no use until it has its footer.
func (w *parquetWriter) Flush() error { return nil }

func (w *parquetWriter) Close() error {
	if w.shapes != nil {
		if err := w.shapes.Describe(w.table); err != nil {
			return err
		}
	}
	return w.table.Close()
}

func (w *parquetWriter) release() {
	w.table.Release()
	if w.original != nil {
		w.original.Close()
	}
}

func (w *parquetWriter) Warnings() []error {
	if w.unreadable == 0 {
		return w.warnings
	}
	return []error{fmt.Errorf("coordinates that are not numbers were written as null: %d; CSV and JSON lines keep their text", w.unreadable)}
}
