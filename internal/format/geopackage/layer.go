// Package geopackage reads the feature tables and views of an OGC GeoPackage, and writes one table.
//
// It uses SQLite itself, since a view may be any query.
package geopackage

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	_ "modernc.org/sqlite" // registers the driver

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

// Magic starts every SQLite database.
const Magic = "SQLite format 3\x00"

// ErrOtherDatabase is the error for an SQLite database that lacks a GeoPackage's list of geometry columns.
var ErrOtherDatabase = errors.New("an SQLite database, such as SpatiaLite, but not a GeoPackage of features")

// A Layer is one open feature table.
type Layer struct {
	ctx  context.Context
	db   *sql.DB
	size int64 // of the file

	table, geometry, key string
	keyed                bool // key is the table's primary key
	srsID                int64
	columns              []string // those that are properties
	booleans             []bool
}

// pragmas distrust the file, and keep SQLite's cache at 256 KiB: a scan meets each page once.
const pragmas = "_pragma=trusted_schema(0)&_pragma=cell_size_check(1)&_pragma=cache_size(-256)"

// Open opens the layer that sink asks for, and never writes to the file.
func Open(ctx context.Context, path string, sink *source.Sink) (*Layer, error) {
	path, err := filepath.EvalSymlinks(path) // the log lies beside the file itself
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	// Unless told that the file cannot change, SQLite makes side files for a database in
	// WAL mode, and fails where it cannot. If one is there, it holds a program's edits.
	query := "mode=ro&" + pragmas
	if !exists(path+"-wal") && !exists(path+"-journal") {
		query += "&immutable=1"
	}
	l := &Layer{ctx: ctx, size: info.Size()}
	if l.db, err = openDatabase(path, query); err != nil {
		return nil, err
	}
	if err := l.choose(sink); err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

func openDatabase(path, query string) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: query}
	return sql.Open("sqlite", address.String())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Close closes the file.
func (l *Layer) Close() error { return l.db.Close() }

// A record is a row by the names of its columns in lower case, with "" for null.
type record map[string]string

// texts runs a small query.
func (l *Layer) texts(query string, args ...any) (table []record, err error) {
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
		row := record{}
		for i, name := range names {
			row[strings.ToLower(name)] = cells[i].(*sql.NullString).String
		}
		table = append(table, row)
	}
	return table, rows.Err()
}

// listLayers leaves out the entries that stay behind when a table is dropped with plain SQL.
const listLayers = `SELECT * FROM gpkg_geometry_columns
	WHERE lower(table_name) IN (SELECT lower(name) FROM sqlite_master WHERE type IN ('table', 'view'))
	ORDER BY table_name`

func (l *Layer) choose(sink *source.Sink) error {
	known, err := l.texts(`SELECT name FROM sqlite_master WHERE lower(name) = 'gpkg_geometry_columns'`)
	if err != nil {
		return fmt.Errorf("the SQLite database cannot be read: %w", err)
	}
	if len(known) == 0 {
		return ErrOtherDatabase
	}
	layers, err := l.texts(listLayers)
	if err != nil {
		return fmt.Errorf("listing the layers: %w", err)
	}
	if len(layers) == 0 {
		return errors.New("the GeoPackage has no layer of features")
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
	l.srsID, _ = strconv.ParseInt(layers[chosen]["srs_id"], 10, 64) // 0, undefined, if it is no number
	if sink.CRS, err = l.system(sink); err == nil {
		err = l.describe()
	}
	if err != nil {
		return fmt.Errorf("layer %s: %w", l.table, err)
	}
	sink.Key = l.key
	return nil
}

// system returns the layer's coordinate system, or "".
func (l *Layer) system(sink *source.Sink) (string, error) {
	if l.srsID == 0 || l.srsID == -1 { // the standard's two undefined systems
		return "", nil
	}
	rows, err := l.texts(`SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?`, l.srsID)
	if err != nil {
		return "", err
	}
	var row record
	if len(rows) > 0 {
		row = rows[0]
	}
	// The crs_wkt extension gives its own column priority.
	system := cmp.Or(crs.Normalize(row["definition_12_063"]), crs.Normalize(row["definition"]))
	organization := strings.ToUpper(row["organization"])
	if organization == "EPSG" || organization == "ESRI" && system == "" {
		if code := crs.Normalize(organization + ":" + row["organization_coordsys_id"]); code != "" && crs.Code(system) != code {
			system = code
		}
	}
	if system == "" && !strings.Contains(strings.ToLower(row["definition"]), "undefined") {
		sink.WarnOnce("the entry %d of gpkg_spatial_ref_sys is missing or not understood, so the coordinate system is unknown", l.srsID)
	}
	return system, nil
}

// describe finds the key and the properties. A view has no primary key, so the standard
// has its first column stand in. Many views ignore that rule, so the column stays a property.
func (l *Layer) describe() error {
	columns, err := l.texts(`SELECT name, upper(type) AS type, pk FROM pragma_table_xinfo(?) WHERE hidden != 1`, l.table)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(columns, func(c record) bool { return strings.EqualFold(c["name"], l.geometry) }) {
		return fmt.Errorf("its geometry column %s is missing", l.geometry)
	}
	keys := slices.DeleteFunc(slices.Clone(columns), func(c record) bool { return c["pk"] == "0" })
	if len(keys) == 1 && keys[0]["type"] == "INTEGER" {
		l.key, l.keyed = keys[0]["name"], true
	} else if len(keys) == 0 && columns[0]["type"] == "INTEGER" {
		l.key = columns[0]["name"]
	}
	for _, column := range columns {
		if name := column["name"]; !(l.keyed && name == l.key) && !strings.EqualFold(name, l.geometry) {
			l.columns, l.booleans = append(l.columns, name), append(l.booleans, column["type"] == "BOOLEAN")
		}
	}
	return nil
}
