package answers

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/plumb/plumb/internal/format/flatgeobuf"
	"github.com/plumb/plumb/internal/format/geopackage"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/storage/scratch"
)

const layerSpoolMemory = 1 << 20

// layerWriter writes FlatGeobuf or a GeoPackage. Both state the type of each column before the
// first row, so the lines wait in a spool, as the objects that GeoJSON would have, until all have been seen.
type layerWriter struct {
	objects *jsonWriter
	out     io.Writer
	layout  Layout

	spool  *scratch.Spool // of each line: its object and its WKB, each after its length
	schema table.Schema
	extent table.Extent
	// reals are the columns that hold measures, which stay real even if every value is whole.
	reals []string

	object, geometry, record []byte
	warnings                 []error
}

func newLayerWriter(out io.Writer, layout Layout) *layerWriter {
	w := &layerWriter{objects: newJSONWriter(io.Discard, layout), out: out, layout: layout, spool: scratch.NewSpool(layout.TempDir, layerSpoolMemory)}
	w.layout.Context = cmp.Or(layout.Context, context.Background())
	input := source.UniqueNames(layout.inputNames())
	added := layout.addedNames(input)
	for i, name := range input {
		if w.objects.splitter != nil && layout.Input.Axis(i) >= 0 {
			w.reals = append(w.reals, name)
		}
	}
	if layout.Value.Kind == table.Real {
		w.reals = append(w.reals, added[layout.valueColumn()])
	}
	w.reals = append(w.reals, added[len(added)-len(layout.Aggregates):]...)
	// A row of nulls gives the columns their order, and gives them to an output with no lines.
	nulls := []byte("{")
	for _, name := range layout.allNames(input) {
		nulls = append(source.AppendName(nulls, []byte(name)), "null"...)
	}
	w.schema.Observe(append(nulls, '}'))
	return w
}

func (w *layerWriter) NewRenderer() Renderer { return w.objects.NewRenderer() }

func (w *layerWriter) Write(line *Line) error {
	w.object, w.geometry = w.objects.appendObject(w.object[:0], line), w.geometry[:0]
	w.schema.Observe(w.object)
	geometry := line.geometry()
	if w.extent.Add(geometry); geometry != nil {
		w.geometry = wkb.Append(w.geometry, geometry)
	}
	for _, part := range [][]byte{w.object, w.geometry} {
		w.record = binary.AppendUvarint(w.record[:0], uint64(len(part)))
		w.spool.Add(w.record)
		w.spool.Add(part)
	}
	return w.spool.Err()
}

// Flush does nothing: no byte of the file is known before the last line.
func (w *layerWriter) Flush() error { return nil }

func (w *layerWriter) Close() error {
	if len(w.schema.Columns) == table.MaxColumns {
		return fmt.Errorf("the rows have %d columns or more, which is too many for a layer", table.MaxColumns)
	}
	layer := &table.Layer{Name: w.layout.Name, CRS: w.layout.CRS, Columns: w.schema.Columns, Extent: w.extent, Rows: w.rows,
		Warn: func(warning error) { w.warnings = append(w.warnings, warning) }}
	for i, column := range layer.Columns {
		if slices.Contains(w.reals, column.Name) {
			layer.Columns[i].Kind |= table.Real
		}
		layer.Columns[i].Kind = layer.Columns[i].Kind.Scalar()
	}
	if w.layout.Format == FlatGeobuf {
		return flatgeobuf.Write(w.out, layer)
	}
	return geopackage.Write(w.layout.Context, w.out, layer, w.layout.TempDir)
}

func (w *layerWriter) rows(yield func(table.Row, error) bool) {
	in := bufio.NewReaderSize(w.spool.Reader(), bufferSize)
	picker := table.NewPicker(w.schema.Columns)
	var decoder wkb.Decoder
	for range w.extent.Count {
		var row table.Row
		err := cmp.Or(readPart(in, &w.object), readPart(in, &w.geometry), w.layout.Context.Err())
		if err == nil && len(w.geometry) > 0 {
			row.Geometry, _, err = decoder.Decode(w.geometry)
		}
		if err == nil {
			row.Values = picker.Pick(w.object)
		}
		if !yield(row, err) || err != nil {
			return
		}
	}
}

// readPart reads bytes that follow their length.
func readPart(in *bufio.Reader, part *[]byte) error {
	length, err := binary.ReadUvarint(in)
	if err != nil {
		return err
	}
	*part = slices.Grow((*part)[:0], int(length))[:length]
	_, err = io.ReadFull(in, *part)
	return err
}

func (w *layerWriter) release() { w.spool.Close() }

func (w *layerWriter) Warnings() []error { return w.warnings }
