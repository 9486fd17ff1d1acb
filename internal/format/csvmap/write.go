package csvmap

import (
	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/csvout"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/format/wkt"
)

// A Writer writes a map as a table whose last column, WKT, holds the geometry.
type Writer struct {
	out    *source.Output
	layout *table.Features
	cells  *csvout.Encoder
}

// NewWriter writes the header.
func NewWriter(out *source.Output, layout *table.Features, cells *csvout.Encoder) *Writer {
	for _, column := range layout.Columns("WKT") {
		out.Text = append(cells.AppendString(out.Text, column.Name), cells.Delimiter())
	}
	out.Add("WKT\n")
	return &Writer{out, layout, cells}
}

// Write writes one row. Arrays and objects are JSON, and null is blank.
func (w *Writer) Write(f plumb.Feature) {
	for _, value := range w.layout.Values(f) {
		w.out.Text = append(w.cells.Append(w.out.Text, fields.Text(value)), w.cells.Delimiter())
	}
	if f.Geometry != nil {
		w.out.Add(`"`)
		wkt.Write(w.out, f.Geometry)
		w.out.Add(`"`)
	}
	w.out.Add("\n")
}
