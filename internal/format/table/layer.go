package table

import (
	"cmp"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

// A Layer is a table with a geometry in each row, for the formats that describe all their rows before the first.
type Layer struct {
	Name    string // may be empty
	CRS     string // in the form of package crs
	Columns []Column
	Extent
	// Rows yields the rows that Extent has seen.
	Rows iter.Seq2[Row, error]
	// Warn is told of what a format cannot keep.
	Warn func(error)
}

// A Row has a JSON value, or nil, for each column of its layer. It lasts until the next is yielded.
type Row struct {
	Values   [][]byte
	Geometry orb.Geometry // may be nil
}

// An Extent sums up the geometries of a layer.
type Extent struct {
	Count    int64 // of rows, with geometry or not
	Bound    orb.Bound
	HasBound bool
	// GeometryType is GeoJSON's name for the type that all the geometries have, or "" if there is no such type.
	GeometryType string

	typed bool
}

// Add counts the geometry of one more row.
func (e *Extent) Add(geometry orb.Geometry) {
	if e.Count++; geometry == nil {
		return
	}
	if kind := source.Standard(geometry).GeoJSONType(); !e.typed {
		e.GeometryType, e.typed = kind, true
	} else if kind != e.GeometryType {
		e.GeometryType = ""
	}
	if bound, hasPoints := source.BoundOf(geometry); hasPoints && e.HasBound {
		e.Bound = e.Bound.Extend(bound.Min).Extend(bound.Max)
	} else if hasPoints {
		e.Bound, e.HasBound = bound, true
	}
}

// Title returns the layer's name, or a default.
func (l *Layer) Title() string { return cmp.Or(plainName(l.Name), "features") }

// plainName returns a name that SQLite and programs in C can hold.
func plainName(name string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(name, "\uFFFD"), "\x00", "\uFFFD")
}

// Names returns the names of the columns, and then those given, made to differ in more
// than case: SQL and GDAL would take "Name" for "name". A later one gives way, and gets a suffix.
func (l *Layer) Names(more ...string) []string {
	var names, folded []string
	for _, column := range l.Columns {
		names = append(names, plainName(column.Name))
	}
	names = append(names, more...)
	for _, name := range names {
		folded = append(folded, strings.ToLower(name))
	}
	for i, unique := range source.UniqueNames(folded) {
		names[i] += strings.TrimPrefix(unique, folded[i])
	}
	return names
}

// A System is a coordinate system as FlatGeobuf and GeoPackage state it. The zero value is unknown.
type System struct {
	Organization string // empty if there is no Code
	Code         int32
	Definition   string // as WKT; may be empty if there is a Code
}

// System returns the layer's coordinate system, and warns if only plumb will understand it.
func (l *Layer) System() (system System) {
	if l.CRS == "" {
		return system
	}
	organization, digits, _ := strings.Cut(crs.Code(l.CRS), ":")
	if code, err := strconv.ParseInt(digits, 10, 32); err == nil {
		system.Organization, system.Code = organization, int32(code)
	}
	var err error
	if system.Definition, err = crs.ToWKT(l.CRS); err != nil && system.Code == 0 {
		system.Definition = l.CRS
		l.Warn(fmt.Errorf("other programs may find the coordinate system unknown; writing it as WKT takes PROJ (Debian: proj-bin): %w", err))
	}
	return system
}
