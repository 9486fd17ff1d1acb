package answers

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/format/wkb"
)

// A batch ends at this many lines, or bytes of features and geometry.
const batchLines, batchBytes = 1 << 15, 1 << 20

// An ArrowWriter writes lines as batches of columns in Arrow's layout, for a program that holds
// the input's rows itself. The columns are the row's number if the lines are of rows, those that plumb
// adds, and the geometry as WKB if the layout's Format has one. Their types are those of Parquet output.
type ArrowWriter struct {
	send func(lines int, buffers [][]byte) error

	columns                     []*ArrowColumn
	row, event, value, geometry *ArrowColumn // nil if there is none
	feature, aggregates         []*ArrowColumn
	fields                      table.Picker
	lines, variableLength       int
}

// NewArrowWriter returns a writer that hands each batch to send, as the buffers of one column after
// another. They last until send returns. input has the names that the added columns must not take.
// The layout must have the kinds of its id and fields.
func NewArrowWriter(layout Layout, input []string, send func(lines int, buffers [][]byte) error) *ArrowWriter {
	w := &ArrowWriter{send: send, fields: table.NewPicker(layout.Fields)}
	add := func(name string, kind table.Kind) *ArrowColumn {
		column := newArrowColumn(name, kind)
		w.columns = append(w.columns, column)
		return column
	}
	if layout.RowNumbers || layout.Input != nil {
		w.row = add("row", table.Integer)
	}
	if layout.Input == nil {
		input = layout.inputNames()
	}
	if layout.Format.HasGeometry() {
		input = append(input, "geometry")
	}
	names := layout.addedNames(input)
	for i, field := range append([]table.Column{{Kind: layout.ID}}, layout.Fields...) {
		w.feature = append(w.feature, add(names[i], field.Kind.Scalar()))
	}
	if layout.Events {
		w.event = newArrowColumn(layout.eventName(input), table.String)
		w.columns = slices.Insert(w.columns, layout.eventColumn(1), w.event)
	}
	if layout.Value.Name != "" {
		w.value = add(names[layout.valueColumn()], layout.Value.Kind)
	}
	for _, name := range names[len(names)-len(layout.Aggregates):] {
		w.aggregates = append(w.aggregates, add(name, table.Real))
	}
	if layout.Format.HasGeometry() {
		w.geometry = add("geometry", table.Other)
	}
	return w
}

// Columns describes the batches.
func (w *ArrowWriter) Columns() []*ArrowColumn { return w.columns }

// NewRenderer renders each value as a byte that says whether it is present, and then as its column takes it.
func (w *ArrowWriter) NewRenderer() Renderer {
	picker, idKind, columns := w.fields, w.feature[0].kind, w.feature[1:]
	return func(dst []byte, id plumb.ID, properties []byte) []byte {
		n, _ := id.Int()
		switch {
		case id.IsZero():
			dst = append(dst, 0)
		case idKind == table.Integer:
			dst = appendWord(dst, uint64(n))
		default:
			dst = appendCell(append(dst, 1), []byte(id.String()))
		}
		if len(columns) == 0 {
			return dst
		}
		for i, value := range picker.Pick(properties) {
			dst = appendTyped(dst, value, columns[i].kind)
		}
		return dst
	}
}

func appendWord(dst []byte, word uint64) []byte {
	return binary.LittleEndian.AppendUint64(append(dst, 1), word)
}

// appendTyped renders a JSON value that is of the kind, or null or absent.
func appendTyped(dst, value []byte, kind table.Kind) []byte {
	switch {
	case len(value) == 0 || string(value) == "null":
		return append(dst, 0)
	case kind == table.Integer:
		n, _ := strconv.ParseInt(string(value), 10, 64)
		return appendWord(dst, uint64(n))
	case kind == table.Real:
		f, _ := strconv.ParseFloat(string(value), 64)
		return appendWord(dst, math.Float64bits(f))
	case kind == table.Boolean && value[0] == 't':
		return appendWord(dst, 1)
	case kind == table.Boolean:
		return appendWord(dst, 0)
	}
	return appendCell(append(dst, 1), fields.Text(source.OneLine(value)))
}

func (w *ArrowWriter) Write(line *Line) error {
	if w.row != nil {
		w.row.addWord(uint64(line.Run.First + int64(line.Row)))
	}
	if w.event != nil {
		w.event.addText([]byte(line.Event))
	}
	rest := line.Feature
	for _, column := range w.feature {
		rest = column.addRendered(rest)
	}
	if w.value != nil {
		w.value.addNumber(line.Value)
	}
	for i, column := range w.aggregates {
		column.addNumber(line.Aggregates[i])
	}
	if w.geometry != nil && line.Geometry == nil {
		w.geometry.addNull()
	} else if w.geometry != nil {
		w.geometry.values = wkb.Append(w.geometry.values, line.Geometry)
		w.geometry.endCell(1)
	}
	w.lines++
	w.variableLength += len(line.Feature)
	if w.lines < batchLines && w.variableLength < batchBytes && (w.geometry == nil || len(w.geometry.values) < batchBytes) {
		return nil
	}
	return w.Close()
}

// Flush does nothing, since the reader waits for all the batches.
func (w *ArrowWriter) Flush() error { return nil }

// Close sends the lines in hand.
func (w *ArrowWriter) Close() error {
	if w.lines == 0 {
		return nil
	}
	var buffers [][]byte
	for _, column := range w.columns {
		buffers = column.appendBuffers(buffers)
	}
	err := w.send(w.lines, buffers)
	for _, column := range w.columns {
		column.reset()
	}
	w.lines, w.variableLength = 0, 0
	return err
}

func (w *ArrowWriter) Warnings() []error { return nil }
