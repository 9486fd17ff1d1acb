package geoparquet

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/geoparquet/arrowschema"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
)

// A System is what a file says of its coordinates. The zero value is WGS 84.
type System struct {
	PROJJSON json.RawMessage // null if unknown
	Text     string          // in any other form, which only plumb reads
}

// SystemOf returns the way to state a system in the form of package crs. It warns if only plumb will understand that.
func SystemOf(system string, warn func(error)) System {
	switch system {
	case "":
		return System{PROJJSON: []byte("null")}
	case crs.WGS84:
		return System{}
	}
	definition, err := crs.ToJSON(system)
	if err != nil {
		warn(fmt.Errorf("other programs will find the coordinate system unknown; "+
			"writing it as PROJJSON takes PROJ (Debian: proj-bin): %w", err))
		return System{PROJJSON: []byte("null"), Text: system}
	}
	return System{PROJJSON: definition}
}

// A GeometryColumn makes a table that is being written GeoParquet.
type GeometryColumn struct {
	name   string
	system System
	types  map[string]bool
	binary []byte
}

// AddGeometry appends the table's primary column of geometry, as WKB.
func (c *Columns) AddGeometry(name string, system System) *GeometryColumn {
	c.add(newLeaf(name, typeByteArray, meansNothing), arrowschema.Binary)
	return &GeometryColumn{name: name, system: system, types: map[string]bool{}}
}

// Value returns a row's value, valid until the next call. The geometry may be nil.
func (c *GeometryColumn) Value(g orb.Geometry) Value {
	if g == nil {
		return Value{}
	}
	c.binary = wkb.Append(c.binary[:0], g)
	c.types[source.Standard(g).GeoJSONType()] = true
	return Text(c.binary)
}

// Describe puts the column in the table's metadata, after the last row and before the table is closed.
func (c *GeometryColumn) Describe(table *TableWriter) error {
	types := slices.AppendSeq([]string{}, maps.Keys(c.types))
	slices.Sort(types)
	geo, err := json.Marshal(metadata{Version: "1.1.0", Primary: c.name,
		Columns: map[string]columnMetadata{c.name: {Encoding: "WKB", Types: types, CRS: c.system.PROJJSON, CRSText: c.system.Text}}})
	table.metadata[geoKey] = string(geo)
	return err
}
