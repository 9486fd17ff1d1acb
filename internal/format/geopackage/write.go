package geopackage

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/storage/scratch"
)

const (
	// maxColumns is SQLite's usual limit, less the key and the geometry.
	maxColumns = 2000 - 2
	// A scratch database needs no journal: it is thrown away after any fault.
	scratchPragmas = "_pragma=journal_mode(off)&_pragma=synchronous(off)&_pragma=cache_size(-512)"

	unknownSRS, wgs84SRS = -1, 4326
	ownSRS               = 100000 // for a system that has no code
)

// A writer fills a scratch database. Its first fault sticks, and makes later steps do nothing.
type writer struct {
	ctx   context.Context
	tx    *sql.Tx
	err   error
	layer *table.Layer

	table, key, geometry string
	srsID                int32
}

// Write writes a layer with a spatial index. SQLite needs a file, so the whole
// GeoPackage is made in tempDir and then copied to out. It holds one row at a time.
func Write(ctx context.Context, out io.Writer, layer *table.Layer, tempDir string) error {
	if len(layer.Columns) > maxColumns {
		return fmt.Errorf("there are %d columns, and a GeoPackage holds at most %d", len(layer.Columns), maxColumns)
	}
	file, err := scratch.Copy(tempDir, strings.NewReader(""))
	if err != nil {
		return err
	}
	defer file.Close()
	if err := fill(ctx, file.Name(), layer, tempDir); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	_, err = io.Copy(out, file.File)
	return err
}

func fill(ctx context.Context, path string, layer *table.Layer, tempDir string) error {
	db, err := openDatabase(path, scratchPragmas)
	if err != nil {
		return err
	}
	defer db.Close()
	w := writer{ctx: ctx, layer: layer}
	if w.tx, err = db.Begin(); err != nil {
		return inScratch(err)
	}
	defer w.tx.Rollback()
	index := newRTree(layer.Bound, tempDir)
	defer index.close()

	w.exec(metadataTables)
	w.addSystems()
	w.addTable()
	w.addRows(index)
	w.addIndex(index)
	if w.err == nil {
		w.fail(inScratch(w.tx.Commit()))
	}
	return w.err
}

func inScratch(err error) error {
	if err == nil {
		return nil
	}
	return advice.Errorf(advice.ChooseTempDir, "making the GeoPackage in a scratch file: %w", err)
}

func (w *writer) fail(err error) { w.err = cmp.Or(w.err, err) }

func (w *writer) exec(statement string, values ...any) {
	if w.err == nil {
		_, err := w.tx.Exec(statement, values...)
		w.fail(inScratch(err))
	}
}

// prepare returns exec for one statement that is run many times. The end of the transaction frees it.
func (w *writer) prepare(statement string) func(values ...any) {
	prepared, err := w.tx.Prepare(statement)
	w.fail(inScratch(err))
	return func(values ...any) {
		if w.fail(w.ctx.Err()); w.err == nil {
			_, err := prepared.Exec(values...)
			w.fail(inScratch(err))
		}
	}
}

// addSystems adds WGS 84, which every GeoPackage must list, and the layer's own system.
func (w *writer) addSystems() {
	const insert = `INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)`
	w.exec(insert, "WGS 84", wgs84SRS, "EPSG", wgs84SRS, crs.WGS84Definition)
	system := w.layer.System()
	switch {
	case system == table.System{}:
		w.srsID = unknownSRS
		return
	case system.Organization == "EPSG":
		w.srsID = system.Code
	default:
		w.srsID = ownSRS
	}
	w.exec(insert, crs.Name(w.layer.CRS), w.srsID, cmp.Or(system.Organization, "NONE"), cmp.Or(system.Code, ownSRS), cmp.Or(system.Definition, "undefined"))
}

func columnType(kind table.Kind) string {
	switch kind.Scalar() {
	case table.Integer:
		return "INTEGER"
	case table.Real:
		return "REAL"
	case table.Boolean:
		return "BOOLEAN"
	}
	return "TEXT"
}

// tableName keeps clear of the names that SQLite and the standard reserve.
func tableName(title string) string {
	for _, reserved := range []string{"gpkg", "sqlite_", "rtree_"} {
		if strings.HasPrefix(strings.ToLower(title), reserved) {
			return "layer_" + title
		}
	}
	return title
}

func (w *writer) addTable() {
	l := w.layer
	names := l.Names("fid", "geom")
	w.table, w.key, w.geometry = tableName(l.Title()), names[len(l.Columns)], names[len(l.Columns)+1]
	geometryType := strings.ToUpper(cmp.Or(l.GeometryType, "Geometry"))
	columns := []string{identifier(w.key) + " INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", identifier(w.geometry) + " " + geometryType}
	for i, column := range l.Columns {
		columns = append(columns, identifier(names[i])+" "+columnType(column.Kind))
	}
	w.exec("CREATE TABLE " + identifier(w.table) + " (" + strings.Join(columns, ", ") + ")")
	w.exec(`INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?, 'features', ?, ?)`, w.table, w.table, w.srsID)
	if l.HasBound {
		w.exec(`UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?`, l.Bound.Min[0], l.Bound.Min[1], l.Bound.Max[0], l.Bound.Max[1])
	}
	w.exec(`INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)`, w.table, w.geometry, geometryType, w.srsID)
}

// addRows numbers the rows from 1, in their order.
func (w *writer) addRows(index *rtree) {
	insert := w.prepare("INSERT INTO " + identifier(w.table) + " VALUES (?, ?" + strings.Repeat(", ?", len(w.layer.Columns)) + ")")
	var values []any
	var blob []byte
	var key int64
	for row, err := range w.layer.Rows {
		if w.fail(err); w.err != nil {
			return
		}
		key++
		values = append(values[:0], key, nil)
		if row.Geometry != nil {
			bound, hasPoints := source.BoundOf(row.Geometry)
			if blob = appendBlob(blob[:0], row.Geometry, w.srsID, bound, hasPoints); hasPoints {
				index.add(key, bound)
			}
			values[1] = blob
		}
		for i, value := range row.Values {
			values = append(values, sqlValue(value, w.layer.Columns[i].Kind.Scalar()))
		}
		insert(values...)
	}
}

// sqlValue converts a JSON value, or nil, that fits its column's kind.
func sqlValue(value []byte, kind table.Kind) any {
	switch {
	case value == nil || string(value) == "null":
		return nil
	case kind == table.Boolean:
		return value[0] == 't'
	case kind == table.Integer:
		n, _ := strconv.ParseInt(string(value), 10, 64)
		return n
	case kind == table.Real:
		f, _ := strconv.ParseFloat(string(value), 64)
		return f
	}
	return string(fields.Text(value))
}

// appendBlob is the reverse of decodeBlob. A point needs no envelope.
func appendBlob(dst []byte, geometry orb.Geometry, srsID int32, bound orb.Bound, hasPoints bool) []byte {
	flags := byte(flagLittleEndian)
	var envelope []float64
	if _, isPoint := geometry.(orb.Point); !hasPoints {
		flags |= flagEmpty
	} else if !isPoint {
		flags, envelope = flags|flagXYEnvelope, []float64{bound.Min[0], bound.Max[0], bound.Min[1], bound.Max[1]}
	}
	dst = binary.LittleEndian.AppendUint32(append(dst, 'G', 'P', 0, flags), uint32(srsID))
	for _, f := range envelope {
		dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(f))
	}
	return wkb.Append(dst, geometry)
}
