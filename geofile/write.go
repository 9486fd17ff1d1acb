package geofile

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/csvmap"
	"github.com/plumb/plumb/internal/format/csvout"
	"github.com/plumb/plumb/internal/format/flatgeobuf"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/geopackage"
	"github.com/plumb/plumb/internal/format/geoparquet"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
)

// A MapFormat is a format that maps can be written in.
type MapFormat string

const (
	GeoJSONLines MapFormat = "geojsonl" // one feature a line
	GeoJSON      MapFormat = "geojson"  // one FeatureCollection
	CSV          MapFormat = "csv"      // with the geometry as WKT
	TSV          MapFormat = "tsv"      // the same, with tabs
	GeoParquet   MapFormat = "parquet"  // with the geometry as WKB
	FlatGeobuf   MapFormat = "fgb"      // in the order given, and so with no index
	GeoPackage   MapFormat = "gpkg"     // one layer, with a spatial index
)

// MapFormatOf returns the format that a file's extension, or a format's name, stands for.
func MapFormatOf(name string) (MapFormat, error) {
	switch strings.ToLower(cmp.Or(strings.TrimPrefix(filepath.Ext(name), "."), name)) {
	case "geojsonl", "geojsons", "geojsonseq", "jsonl", "ndjson", "ndgeojson":
		return GeoJSONLines, nil
	case "geojson", "json":
		return GeoJSON, nil
	case "csv":
		return CSV, nil
	case "tsv":
		return TSV, nil
	case "parquet", "geoparquet":
		return GeoParquet, nil
	case "fgb", "flatgeobuf":
		return FlatGeobuf, nil
	case "gpkg", "geopackage":
		return GeoPackage, nil
	}
	return "", fmt.Errorf("%s: a map can be written as .geojsonl, .geojson, .csv, .tsv, .parquet, .fgb or .gpkg", name)
}

// WriteOptions tunes the writing of a map.
type WriteOptions struct {
	// Format is GeoJSONLines by default.
	Format MapFormat
	// CRS is the map's coordinate system, as [Map.CRS] gives it.
	CRS string
	// Raw turns off the guard that makes CSV cells that a spreadsheet would run plain text.
	Raw bool
	// Layer names the layer of FlatGeobuf or a GeoPackage. The default is "features".
	Layer string
	// TempDir is where a GeoPackage, or a row group of Parquet, waits until it is whole. The default is the system's.
	TempDir string
	// Warn, if not nil, is told of what the format cannot keep as it is.
	Warn func(message string)
	// WarnError is Warn for a caller that wants each warning as an error, to wrap or inspect it.
	WarnError func(warning error)
}

// WriteMap writes features with their ids, properties and exact coordinates, which must be finite.
// It holds one at a time. For any format but GeoJSON it goes through them twice, first to learn
// the columns, so features must then yield the same each time, as those of a snapshot do.
// features and options may be nil.
func WriteMap(w io.Writer, features iter.Seq2[plumb.Feature, error], options *WriteOptions) error {
	if w == nil {
		return base.NilArgument("WriteMap", "the writer")
	}
	m := mapWriter{WriteOptions: *cmp.Or(options, new(WriteOptions)), out: source.Output{To: w}, features: features}
	m.warn = warner(m.Warn, m.WarnError)
	if features == nil {
		m.features = func(func(plumb.Feature, error) bool) {}
	}
	switch m.Format {
	case GeoJSONLines, "":
		return m.writeLines()
	case GeoJSON:
		return m.writeCollection()
	case CSV:
		return m.writeTable(',')
	case TSV:
		return m.writeTable('\t')
	case GeoParquet:
		return m.writeParquet()
	case FlatGeobuf, GeoPackage:
		return m.writeLayer()
	}
	return fmt.Errorf("%q is not a format that maps can be written in", m.Format)
}

type mapWriter struct {
	WriteOptions
	warn     func(error)
	out      source.Output
	features iter.Seq2[plumb.Feature, error]
}

// each calls write for each feature, until reading or writing fails.
func (m *mapWriter) each(write func(plumb.Feature)) error {
	for f, err := range m.features {
		if err != nil {
			return err
		}
		if write(f); m.out.Err != nil {
			return m.out.Err
		}
	}
	return nil
}

// writeLines states the coordinate system on every line, since each must stand alone.
func (m *mapWriter) writeLines() error {
	member := crs.ToGeoJSON(m.CRS)
	err := m.each(func(f plumb.Feature) {
		geojson.WriteFeature(&m.out, f, member)
		m.out.Add("\n")
	})
	return cmp.Or(err, m.out.Flush())
}

func (m *mapWriter) writeCollection() error {
	m.out.Add(`{"type":"FeatureCollection",`)
	if member := crs.ToGeoJSON(m.CRS); member != nil {
		m.out.Add(`"crs":` + string(member) + ",")
	}
	m.out.Add(`"features":[`)
	separator := "\n"
	err := m.each(func(f plumb.Feature) {
		m.out.Add(separator)
		geojson.WriteFeature(&m.out, f, nil)
		separator = ",\n"
	})
	if err != nil {
		return err
	}
	m.out.Add("\n]}\n")
	return m.out.Flush()
}

func (m *mapWriter) layOut() (*table.Features, error) {
	layout := table.NewFeatures()
	return layout, m.each(layout.Add)
}

func (m *mapWriter) writeTable(delimiter byte) error {
	layout, err := m.layOut()
	if err != nil {
		return err
	}
	cells := csvout.Encoder{Comma: delimiter, Raw: m.Raw}
	if err := m.each(csvmap.NewWriter(&m.out, layout, &cells).Write); err != nil {
		return err
	}
	if cells.Guarded > 0 {
		m.warn(advice.Errorf(advice.WriteRaw, "cells that a spreadsheet would run as a formula were given a leading apostrophe: %d", cells.Guarded))
	}
	if m.CRS != "" && m.CRS != crs.WGS84 {
		m.warn(fmt.Errorf("CSV has no place for the coordinate system, which is %s", crs.Name(m.CRS)))
	}
	return m.out.Flush()
}

func (m *mapWriter) writeParquet() error {
	layout, err := m.layOut()
	if err != nil {
		return err
	}
	file := geoparquet.NewWriter(m.out.To, layout, geoparquet.SystemOf(m.CRS, m.warn), m.TempDir)
	defer file.Release()
	if err := m.each(func(f plumb.Feature) { m.out.Err = file.Write(f) }); err != nil {
		return err
	}
	return file.Close()
}

func (m *mapWriter) writeLayer() error {
	layout := table.NewFeatures()
	layer := &table.Layer{Name: m.Layer, CRS: m.CRS, Warn: m.warn}
	err := m.each(func(f plumb.Feature) {
		layout.Add(f)
		layer.Add(f.Geometry)
	})
	if err != nil {
		return err
	}
	layer.Columns = layout.Columns("")
	layer.Rows = func(yield func(table.Row, error) bool) {
		for f, err := range m.features {
			if !yield(table.Row{Values: layout.Values(f), Geometry: f.Geometry}, err) {
				return
			}
		}
	}
	if m.Format == FlatGeobuf {
		return flatgeobuf.Write(m.out.To, layer)
	}
	return geopackage.Write(context.Background(), m.out.To, layer, m.TempDir)
}
