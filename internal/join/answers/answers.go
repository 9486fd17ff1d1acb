// Package answers writes the rows of a points file beside the features found for them:
// as CSV, JSON lines, GeoJSON, Parquet, FlatGeobuf, a GeoPackage or an aligned table.
//
// A line has up to three parts: the input's row, or just its number; a feature's id and
// properties; and numbers, such as a distance. The middle part is rendered apart from
// the line, so that a feature that many rows match is rendered once, on any goroutine.
package answers

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join/points"
)

// A Format is a way to write answers.
type Format int

const (
	CSV Format = iota
	TSV
	JSONLines
	JSON // one array of what JSONLines writes
	GeoJSON
	GeoJSONLines
	Parquet
	Table // aligned, for a terminal
	FlatGeobuf
	GeoPackage
)

// FormatNames has the name of each Format, which for most is also its file extension.
var FormatNames = []string{"csv", "tsv", "jsonl", "json", "geojson", "geojsonl", "parquet", "table", "fgb", "gpkg"}

var formatAliases = map[string]Format{"tab": TSV, "ndjson": JSONLines, "geojsonseq": GeoJSONLines, "pq": Parquet, "txt": CSV,
	"flatgeobuf": FlatGeobuf, "geopackage": GeoPackage}

// ParseFormat returns the format with one of FormatNames.
func ParseFormat(name string) (Format, error) {
	name = strings.ToLower(name)
	if i := slices.Index(FormatNames, name); i >= 0 {
		return Format(i), nil
	}
	if format, ok := formatAliases[name]; ok {
		return format, nil
	}
	return 0, fmt.Errorf("%q is not a format of answers; choose from %s", name, strings.Join(FormatNames, ", "))
}

// FormatOf returns the format that a file's extension stands for, or CSV if it has none.
func FormatOf(path string) (Format, error) {
	if extension := filepath.Ext(path); extension != "" {
		return ParseFormat(extension[1:])
	}
	return CSV, nil
}

// HasGeometry reports whether the format writes a geometry with each line.
func (f Format) HasGeometry() bool {
	return f == GeoJSON || f == GeoJSONLines || f == FlatGeobuf || f == GeoPackage
}

// HoldsGeometry reports whether the format can have one, as Parquet does when the lines are features.
func (f Format) HoldsGeometry() bool { return f.HasGeometry() || f == Parquet }

// HasTypes reports whether the format tells a number from a text.
func (f Format) HasTypes() bool { return f != CSV && f != TSV && f != Table }

// IsBinary reports whether the format is not text.
func (f Format) IsBinary() bool { return f == Parquet || f == FlatGeobuf || f == GeoPackage }

// Keep says what the format needs of a points file whose columns it passes on.
func (f Format) Keep() points.Keep {
	switch f {
	case CSV, TSV, Table:
		return points.KeepColumns
	case Parquet:
		return points.KeepAllColumns
	}
	return points.KeepRows
}

// A Layout says what the lines hold, and how they are written.
type Layout struct {
	Format Format
	// Input, if not nil, has its columns passed on. It must have delivered its first run.
	Input *points.Reader
	// RowNumbers starts each line with the number of its row instead.
	RowNumbers bool
	// ID is the kind of the ids, and Fields are the properties to write. Only Parquet needs the kinds.
	ID     table.Kind
	Fields []table.Column
	// Events adds the column event: before the id, or after it if there are RowNumbers.
	Events bool
	// Value comes after the fields if it has a name, and then a column of numbers for each of Aggregates.
	Value      table.Column
	Aggregates []string
	// OfFeatures says that each line is a feature, with its Geometry.
	OfFeatures bool
	// Prefix goes before the name of each column that is not the input's.
	Prefix string
	// CRS is the coordinate system of the geometries, for a format that has them.
	CRS string
	// Name is that of the layer, in FlatGeobuf and a GeoPackage. These are written by Close,
	// which the end of Context cuts short. Both may be left out.
	Name    string
	Context context.Context
	// Raw turns off the guard against formulas in CSV and TSV.
	Raw bool
	// Memory is about how many bytes Parquet may gather before it turns to TempDir.
	Memory  int64
	TempDir string
}

// A Line is one line of the output.
type Line struct {
	Run *points.Run // nil if the layout has neither Input nor RowNumbers
	Row int         // in Run
	// Feature comes from a Renderer of the same Writer.
	Feature []byte
	// Event is a plain word if the layout has Events, and otherwise empty.
	Event string
	// Value and each of Aggregates is NaN for a blank.
	Value      float64
	Aggregates []float64
	// Geometry takes the place of the row's point in a line that has no row.
	Geometry orb.Geometry
}

// geometry returns the row's point, or else the line's Geometry, which may be nil.
func (l *Line) geometry() orb.Geometry {
	if l.Run != nil && !math.IsNaN(l.Run.Points[l.Row][0]) {
		return l.Run.Points[l.Row]
	}
	return l.Geometry
}

// A Renderer appends the feature's part of a line to dst. properties is a JSON object,
// or empty, and the zero id gives blanks. Each goroutine needs a Renderer of its own.
type Renderer func(dst []byte, id plumb.ID, properties []byte) []byte

// A Writer writes lines in one format. Only NewRenderer may be called concurrently.
type Writer interface {
	NewRenderer() Renderer
	// Write keeps no reference to the line.
	Write(*Line) error
	// Flush passes on what has been written, as far as the format allows.
	Flush() error
	// Close ends the output, and does not close the stream under it.
	Close() error
	// Warnings tells of cells that were changed or left out.
	Warnings() []error
}

// Release removes any scratch files of a writer, which may be nil, whether or not it was closed.
func Release(w Writer) {
	if holder, ok := w.(interface{ release() }); ok {
		holder.release()
	}
}

// NewWriter returns a Writer to out, which it buffers.
func NewWriter(out io.Writer, layout Layout) Writer {
	switch layout.Format {
	case CSV, TSV:
		return newCSVWriter(out, layout)
	case Table:
		return newTableWriter(out, layout)
	case Parquet:
		return newParquetWriter(out, layout)
	case FlatGeobuf, GeoPackage:
		return newLayerWriter(out, layout)
	}
	return newJSONWriter(out, layout)
}
