package geoparquet

import (
	"io"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/table"
)

const (
	geometryColumn = "geometry"
	writerMemory   = 4 << 20
)

// A Writer writes a map as GeoParquet.
type Writer struct {
	table  *TableWriter
	layout *table.Features
	kinds  []table.Kind // of each column but the geometry
	shapes *GeometryColumn
	row    Row
}

// NewWriter starts a file.
func NewWriter(out io.Writer, layout *table.Features, system System, tempDir string) *Writer {
	w := &Writer{layout: layout}
	var columns Columns
	for _, column := range layout.Columns(geometryColumn) {
		columns.Add(column.Name, column.Kind)
		w.kinds = append(w.kinds, column.Kind)
	}
	w.shapes = columns.AddGeometry(geometryColumn, system)
	w.table = NewTableWriter(out, &columns, writerMemory, tempDir)
	return w
}

// Write writes one row.
func (w *Writer) Write(f plumb.Feature) error {
	w.row = w.row[:0]
	for i, value := range w.layout.Values(f) {
		w.row = append(w.row, FromJSON(value, w.kinds[i]))
	}
	w.row = append(w.row, w.shapes.Value(f.Geometry))
	return w.table.Write(w.row)
}

// Close writes the footer.
func (w *Writer) Close() error {
	if err := w.shapes.Describe(w.table); err != nil {
		return err
	}
	return w.table.Close()
}

// Release removes the scratch file, whether or not the map was closed.
func (w *Writer) Release() { w.table.Release() }
