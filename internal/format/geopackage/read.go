// Package geopackage reads the feature tables and views of an OGC GeoPackage.
package geopackage

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
	_ "modernc.org/sqlite" // registers the driver

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
)

// Magic starts every SQLite database.
const Magic = "SQLite format 3\x00"

// A Layer is one open feature table.
type Layer struct {
	ctx  context.Context
	db   *sql.DB
	size int64 // of the file

	table, geometry, key string
	columns              []string // those that are properties
	booleans             []bool
}

// Open opens the layer that sink asks for, and never writes to the file.
func Open(ctx context.Context, path string, sink *source.Sink) (*Layer, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	// Unless told that the file cannot change, SQLite makes side files for a database in
	// WAL mode, and fails where it cannot. If one is there, it holds a program's edits.
	query := "mode=ro&_pragma=trusted_schema(0)&_pragma=cell_size_check(1)"
	if !exists(path+"-wal") && !exists(path+"-journal") {
		query += "&immutable=1"
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: query}
	l := &Layer{ctx: ctx, size: info.Size()}
	if l.db, err = sql.Open("sqlite", address.String()); err != nil {
		return nil, err
	}
	if err := l.choose(sink); err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Close closes the file.
func (l *Layer) Close() error { return l.db.Close() }

// texts runs a small query, with "" for null.
func (l *Layer) texts(query string, args ...any) (table []map[string]string, err error) {
	rows, err := l.db.QueryContext(l.ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	cells := make([]any, len(names))
	for i := range cells {
		cells[i] = new(sql.NullString)
	}
	for rows.Next() {
		if err := rows.Scan(cells...); err != nil {
			return nil, err
		}
		row := map[string]string{}
		for i, name := range names {
			row[strings.ToLower(name)] = cells[i].(*sql.NullString).String
		}
		table = append(table, row)
	}
	return table, rows.Err()
}

func (l *Layer) choose(sink *source.Sink) error {
	known, err := l.texts(`SELECT name FROM sqlite_master WHERE lower(name) = 'gpkg_geometry_columns'`)
	if err != nil {
		return fmt.Errorf("the SQLite database cannot be read: %w", err)
	}
	var layers []map[string]string
	if len(known) > 0 {
		if layers, err = l.texts(`SELECT * FROM gpkg_geometry_columns ORDER BY table_name`); err != nil {
			return fmt.Errorf("listing the layers: %w", err)
		}
	}
	if len(layers) == 0 {
		return errors.New("this SQLite database is not a GeoPackage, or has no layer of features")
	}
	names := make([]string, len(layers))
	for i, layer := range layers {
		names[i] = layer["table_name"]
	}
	chosen, err := source.ChooseLayer(names, sink.Layer)
	if err != nil {
		return err
	}
	l.table, l.geometry = names[chosen], layers[chosen]["column_name"]
	if sink.CRS, err = l.system(layers[chosen]["srs_id"]); err == nil {
		err = l.describe()
	}
	if err != nil {
		return fmt.Errorf("layer %s: %w", l.table, err)
	}
	sink.Key = l.key
	return nil
}

func (l *Layer) system(id string) (string, error) {
	if id == "0" || id == "-1" { // the standard's two undefined systems
		return "", nil
	}
	rows, err := l.texts(`SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?`, id)
	if err != nil || len(rows) == 0 {
		return "", err
	}
	row := rows[0]
	definition := cmp.Or(crs.Normalize(row["definition"]), crs.Normalize(row["definition_12_063"]))
	if strings.EqualFold(row["organization"], "EPSG") {
		if code := crs.Normalize(row["organization_coordsys_id"]); code != "" && crs.Code(definition) != code {
			return code, nil
		}
	}
	return definition, nil
}

func (l *Layer) describe() error {
	columns, err := l.texts(`SELECT name, upper(type) AS type, pk FROM pragma_table_xinfo(?) WHERE hidden != 1`, l.table)
	if err != nil {
		return err
	}
	if len(columns) == 0 {
		return errors.New("its table is missing")
	}
	keys := 0
	for _, column := range columns {
		if column["pk"] != "0" {
			if keys++; column["type"] == "INTEGER" {
				l.key = column["name"]
			}
		}
	}
	if keys > 1 {
		l.key = ""
	}
	for _, column := range columns {
		if name := column["name"]; name != l.key && !strings.EqualFold(name, l.geometry) {
			l.columns, l.booleans = append(l.columns, name), append(l.booleans, column["type"] == "BOOLEAN")
		}
	}
	return nil
}

func quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// Read delivers the layer's rows in the order of their key.
func (l *Layer) Read(sink *source.Sink) error {
	var total int64
	if err := l.db.QueryRowContext(l.ctx, "SELECT count(*) FROM "+quote(l.table)).Scan(&total); err != nil {
		return fmt.Errorf("layer %s: %w", l.table, err)
	}
	key, order := "NULL", ""
	if l.key != "" {
		key, order = quote(l.key), " ORDER BY "+quote(l.key)
	}
	query := "SELECT " + key + ", " + quote(l.geometry)
	for _, name := range l.columns {
		query += ", +" + quote(name) // the + hides the declared type, by which the driver would rewrite dates
	}
	rows, err := l.db.QueryContext(l.ctx, query+" FROM "+quote(l.table)+order)
	if err != nil {
		return fmt.Errorf("layer %s: %w", l.table, err)
	}
	defer rows.Close()

	var (
		id         sql.NullInt64
		blob       sql.RawBytes
		decoder    wkb.Decoder
		object     []byte
		properties source.Slab[byte]
		position   int64
	)
	keys, values := source.Keys(l.columns), make([]any, len(l.columns))
	cells := []any{&id, &blob}
	for i := range values {
		cells = append(cells, &values[i])
	}
	for ; rows.Next(); position++ {
		var f plumb.Feature
		if err = rows.Scan(cells...); err == nil {
			f.Geometry, err = decodeBlob(&decoder, blob)
		}
		if id.Valid {
			f.ID = plumb.IntID(id.Int64)
		}
		if err != nil && id.Valid {
			err = fmt.Errorf("%s %d: %w", l.key, id.Int64, err)
		}
		if err != nil {
			return source.InFeature(position, err)
		}
		object = append(object[:0], '{')
		for i, value := range values {
			object = appendValue(source.AppendKey(object, keys[i]), value, l.booleans[i])
		}
		object = append(object, '}')
		f.Properties = properties.Clone(object)
		sink.Progress(int64(float64(l.size)*float64(position)/float64(max(total, position, 1))), l.size)
		if err := sink.Feature(f); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return source.InFeature(position, err)
	}
	return nil
}

func appendValue(dst []byte, value any, boolean bool) []byte {
	switch v := value.(type) {
	case int64:
		if boolean {
			return strconv.AppendBool(dst, v != 0)
		}
		return strconv.AppendInt(dst, v, 10)
	case float64:
		return source.AppendReal(dst, v, 64)
	case string:
		return source.AppendString(dst, []byte(v))
	case []byte:
		return append(base64.StdEncoding.AppendEncode(append(dst, '"'), v), '"')
	}
	return append(dst, "null"...)
}

// decodeBlob reads "GP", a version, flags, an SRS id, an envelope whose size the flags give, and WKB.
func decodeBlob(decoder *wkb.Decoder, blob []byte) (orb.Geometry, error) {
	const flagEmpty, flagExtended = 1 << 4, 1 << 5
	if len(blob) == 0 {
		return nil, nil
	}
	if len(blob) < 8 || string(blob[:2]) != "GP" {
		return nil, errors.New("the geometry has no GeoPackage header")
	}
	flags, envelopes := blob[3], [...]int{0, 32, 48, 48, 64}
	envelope := int(flags >> 1 & 7)
	switch {
	case blob[2] != 0 || flags&flagExtended != 0:
		return nil, errors.New("the geometry is in an extended or later encoding, which is not supported")
	case envelope >= len(envelopes) || len(blob) < 8+envelopes[envelope]:
		return nil, errors.New("the geometry's GeoPackage header is damaged")
	}
	if blob = blob[8+envelopes[envelope]:]; len(blob) == 0 && flags&flagEmpty != 0 {
		return orb.Collection{}, nil
	}
	geometry, _, err := decoder.Decode(blob)
	return geometry, err
}
