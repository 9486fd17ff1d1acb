package geoparquet

import (
	"encoding/json"
	"io"
	"maps"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/geoparquet/arrowschema"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/format/wkb"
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
	system System
	types  map[string]bool
	row    Row
	binary []byte
}

// A System is what a file says of its coordinates. The zero value is WGS 84.
type System struct {
	PROJJSON json.RawMessage // null if unknown
	Text     string          // in any other form, which only plumb reads
}

// NewWriter starts a file.
func NewWriter(out io.Writer, layout *table.Features, system System, tempDir string) *Writer {
	w := &Writer{layout: layout, system: system, types: map[string]bool{}}
	var columns Columns
	for _, column := range layout.Columns(geometryColumn) {
		columns.Add(column.Name, column.Kind)
		w.kinds = append(w.kinds, column.Kind)
	}
	columns.add(newLeaf(geometryColumn, typeByteArray, meansNothing), arrowschema.Binary)
	w.table = NewTableWriter(out, &columns, writerMemory, tempDir)
	return w
}

// Write writes one row.
func (w *Writer) Write(f plumb.Feature) error {
	w.row = w.row[:0]
	for i, value := range w.layout.Values(f) {
		w.row = append(w.row, FromJSON(value, w.kinds[i]))
	}
	var geometry Value
	if f.Geometry != nil {
		w.binary = wkb.Append(w.binary[:0], f.Geometry)
		geometry = Text(w.binary)
		w.types[source.Standard(f.Geometry).GeoJSONType()] = true
	}
	w.row = append(w.row, geometry)
	return w.table.Write(w.row)
}

// Close writes the footer.
func (w *Writer) Close() error {
	types := slices.AppendSeq([]string{}, maps.Keys(w.types))
	slices.Sort(types)
	geo, err := json.Marshal(metadata{Version: "1.1.0", Primary: geometryColumn,
		Columns: map[string]columnMetadata{geometryColumn: {Encoding: "WKB", Types: types, CRS: w.system.PROJJSON, CRSText: w.system.Text}}})
	if err != nil {
		return err
	}
	w.table.metadata[geoKey] = string(geo)
	return w.table.Close()
}

// Release removes the scratch file, whether or not the map was closed.
func (w *Writer) Release() { w.table.Release() }
