package points

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/geoparquet"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/geom/exact"
)

// openParquet takes the points from a geometry column if the file declares one and the
// user names no columns, and otherwise from columns, as in any table.
func (r *Reader) openParquet(file *os.File) error {
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if r.table, err = geoparquet.OpenTable(file, info.Size(), geoparquet.Resources{Memory: r.opts.Memory, TempDir: r.opts.TempDir}); err != nil {
		return err
	}
	names := r.table.Names()
	found, err := findCoordinates(names, r.opts.X, r.opts.Y)
	if r.opts.X == "" && r.opts.Y == "" && r.table.DeclaresGeometry() || err == nil && found.isGeometry() {
		if err == nil && r.opts.X != "" {
			r.opts.Layer = names[found.x]
		}
		r.path = file.Name()
		// A column of text that is no geometry to the reader of maps may yet hold a point in each cell.
		layerErr := r.openLayer(nil, "")
		if !errors.Is(layerErr, geoparquet.ErrNoGeometry) {
			return layerErr
		}
	}
	for _, name := range source.UniqueNames(names) {
		r.schema.Columns = append(r.schema.Columns, table.Column{Name: name, Kind: table.String})
	}
	r.surveyed, r.read = true, r.readParquetRows
	if err == nil && found.isPlain() && r.opts.Keep == KeepPoints && r.table.HoldsReals(found.x) && r.table.HoldsReals(found.y) {
		r.read = func() error { return r.readParquetColumns(found) }
	}
	r.widenCoordinates()
	r.done.Store(0)
	r.total.Store(r.table.NumRows())
	return nil
}

// widenCoordinates keeps coordinates of 32 or 16 bits exact on their way through the text of a row.
func (r *Reader) widenCoordinates() {
	found, err := findCoordinates(r.table.Paths(), r.opts.X, r.opts.Y)
	if err != nil { // the rows will tell
		return
	}
	r.table.Widen(found.x)
	r.table.Widen(found.y)
}

// Parquet returns the file if the rows are those of a Parquet file, whose own types
// can then be passed on, or else nil.
func (r *Reader) Parquet() *geoparquet.Table { return r.table }

func (r *Reader) readParquetRows() error {
	cursor, rows := r.table.Cursor(), objectRows{Reader: r}
	defer cursor.Close()
	for object, err := []byte(nil), error(nil); ; {
		if object, err = cursor.AppendNext(object[:0]); err == io.EOF {
			return rows.finish()
		} else if err == nil && len(object) > r.opts.MaxLine {
			err = tooLong(r.opts.MaxLine)
		}
		if err != nil {
			return fmt.Errorf("row %d: %w", r.rows(), err)
		}
		if err := rows.read(object); err != nil {
			return err
		}
		r.countParquetRow()
	}
}

func (r *Reader) readParquetColumns(c coordinates) error {
	var columns []int
	var measures []*measure
	for i := range r.measures {
		switch m := &r.measures[i]; {
		case m.column >= 0 && r.table.HoldsScalars(m.column):
			columns, measures = append(columns, m.column), append(measures, m)
		case m.partition == nil:
			return r.readParquetRows()
		}
	}
	return r.table.EachPair(c.x, c.y, columns, func(x, y float64, others []geoparquet.Scalar) error {
		for i, m := range measures {
			if m.value = others[i].Number; others[i].JSON != nil {
				r.readJSONMeasure(m, others[i].JSON)
			} else if math.IsInf(m.value, 0) {
				r.noteUnmeasurable(m, doubleText(m.value))
			}
		}
		p := plumb.Point{x, y}
		if !exact.IsFinite(p) {
			p = nowhere
			r.noteUnreadable(0, c, doubleText(x), doubleText(y))
		}
		r.countParquetRow()
		return r.add(p, nil, false)
	})
}

func (r *Reader) countParquetRow() {
	if r.rows()%1024 == 0 {
		r.done.Store(r.rows() - r.firstRow)
	}
}

func doubleText(v float64) []byte {
	if math.IsNaN(v) {
		return nil
	}
	return fmt.Append(nil, v)
}
