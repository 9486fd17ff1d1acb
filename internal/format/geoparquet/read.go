// Package geoparquet reads GeoParquet, in WKB and native encodings, and Parquet's own
// GEOMETRY and GEOGRAPHY columns. It writes GeoParquet 1.1 with WKB.
package geoparquet

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/format/wkt"
)

// Magic starts and ends a Parquet file.
const Magic = "PAR1"

// ErrNoGeometry is returned for a Parquet file that is not a map.
var ErrNoGeometry = errors.New("the Parquet file has no geometry column")

const (
	geoKey = "geo"
	// crsInMetadata starts the system of a GEOMETRY column that is kept under a key of the file's metadata.
	crsInMetadata = "projjson:"
)

// metadata is the value of the file's geo key.
type metadata struct {
	Version string                    `json:"version"`
	Primary string                    `json:"primary_column"`
	Columns map[string]columnMetadata `json:"columns"`
}

type columnMetadata struct {
	Encoding string          `json:"encoding"`
	Types    []string        `json:"geometry_types"`
	CRS      json.RawMessage `json:"crs,omitempty"`       // absent means WGS 84, and null unknown
	CRSText  string          `json:"plumb_crs,omitempty"` // a system that could not be made PROJJSON
	Edges    string          `json:"edges,omitempty"`
	Covering struct {
		BBox struct{ XMin []string }
	} `json:"covering,omitzero"`
}

// A File is an open Parquet file with a chosen geometry column.
type File struct {
	table      *Table
	geometry   *column
	native     *nativeReader // nil for WKB
	curved     bool
	properties []*column
	asText     map[*column]bool // other WKB columns, which become WKT

	sink   *source.Sink
	wkb    wkb.Decoder
	wkt    wkt.Decoder
	srid   int
	object []byte
	slab   source.Slab[byte]
}

// Open reads the file's footer, and chooses the geometry column that sink asks for, or else the primary one.
func Open(in io.ReaderAt, size int64, resources Resources, sink *source.Sink) (*File, error) {
	t, err := OpenTable(in, size, resources)
	if err != nil {
		return nil, err
	} else if t.geoErr != nil {
		return nil, fmt.Errorf("the GeoParquet metadata cannot be read: %w", t.geoErr)
	}
	candidates := t.geometryColumns()
	if len(candidates) == 0 {
		return nil, ErrNoGeometry
	}
	names, wanted := namesOf(candidates), sink.Layer
	if wanted == "" && slices.Contains(names, t.geo.Primary) { // a tool may drop a column and keep the metadata
		wanted = t.geo.Primary
	}
	chosen, err := source.ChooseLayer(names, wanted)
	if err != nil {
		return nil, err
	}
	f := &File{table: t, geometry: candidates[chosen], sink: sink, asText: map[*column]bool{}}
	var boxes []string
	for _, c := range candidates {
		if path := t.geo.Columns[c.name].Covering.BBox.XMin; len(path) > 1 {
			boxes = append(boxes, path[0])
		}
		f.asText[c] = c.holds(typeByteArray)
	}
	for _, c := range t.root.children {
		if c != f.geometry && !slices.Contains(boxes, c.name) {
			f.properties = append(f.properties, c)
		}
	}
	described, isDescribed := t.geo.Columns[f.geometry.name]
	if encoding := strings.ToLower(described.Encoding); encoding != "" && encoding != "wkb" && encoding != "wkt" {
		f.native, err = newNativeReader(f.geometry, encoding)
	} else if !f.geometry.holds(typeByteArray) {
		err = fmt.Errorf("column %s should hold WKB, and is of another type", f.geometry.name)
	}
	if err != nil {
		return nil, err
	}
	f.noteSystem(described, isDescribed)
	return f, nil
}

// geometryColumns returns the columns that the file declares as geometry, or else those named as if they were.
func (t *Table) geometryColumns() []*column {
	var declared, named []*column
	for _, c := range t.root.children {
		if t.declares(c) {
			declared = append(declared, c)
		} else if c.holds(typeByteArray) && source.IsGeometryName(c.name) {
			named = append(named, c)
		}
	}
	if len(declared) > 0 {
		return declared
	}
	return named
}

// noteSystem tells the sink the coordinate system, and notes whether edges are straight in it.
func (f *File) noteSystem(described columnMetadata, isDescribed bool) {
	stated, _ := f.geometry.typedCRS()
	if key, ok := strings.CutPrefix(stated, crsInMetadata); ok {
		stated = cmp.Or(f.table.metadata[key], "the missing metadata key "+key)
	}
	if described.CRS != nil {
		stated = cmp.Or(string(fields.Text(described.CRS)), described.CRSText)
	} else if isDescribed {
		stated = cmp.Or(stated, crs.WGS84)
	}
	if f.sink.CRS = crs.Normalize(stated); f.sink.CRS == "" && stated != "" && stated != "srid:0" {
		f.sink.WarnOnce("the coordinate system is not understood, and is ignored: %.100s", stated)
	}
	f.curved = f.geometry.logical.meaning == meansGeography || described.Edges != "" && described.Edges != "planar"
}

// Read delivers the rows.
func (f *File) Read() error {
	cursor, size := f.table.Cursor(), f.table.size
	defer cursor.Close()
	for position := int64(0); ; position++ {
		feature, err := f.next(cursor)
		if err == io.EOF {
			return nil
		} else if err != nil {
			return source.InFeature(position, err)
		}
		f.sink.Progress(int64(float64(size)*float64(position+1)/float64(max(f.table.NumRows(), position+1))), size)
		if err := f.sink.Feature(feature); err != nil {
			return err
		}
	}
}

func (f *File) next(cursor *Cursor) (feature plumb.Feature, err error) {
	if err := cursor.load(); err != nil {
		return feature, err
	}
	defer guard(&err)
	var srid int
	if f.native != nil {
		feature.Geometry, err = f.native.read()
	} else {
		feature.Geometry, srid, err = f.decode(f.geometry.values[0])
	}
	if srid != 0 && srid != f.srid && (f.srid != 0 || f.sink.CRS == "") { // the file's metadata outranks EWKB
		f.srid, err = srid, f.sink.SetCRS(crs.Normalize(strconv.Itoa(srid)))
	}
	if err != nil {
		return feature, err
	}
	if f.curved && feature.Geometry != nil && feature.Geometry.Dimensions() > 0 {
		f.sink.WarnOnce("the edges are spherical, and are read as flat: straight in longitude and latitude")
	}
	f.object = append(f.object[:0], '{')
	for _, c := range f.properties {
		f.object = f.appendProperty(source.AppendKey(f.object, c.key), c)
	}
	f.object = append(f.object, '}')
	feature.Properties = f.slab.Clone(f.object)
	return feature, nil
}

func (f *File) appendProperty(dst []byte, c *column) []byte {
	if f.asText[c] {
		if geometry, _, _ := f.decode(c.values[0]); geometry != nil {
			out := source.Output{Text: append(dst, '"')}
			wkt.Write(&out, geometry)
			return append(out.Text, '"')
		}
	}
	return c.appendJSON(dst)
}

func (f *File) decode(value Value) (geometry orb.Geometry, srid int, err error) {
	if len(value.bytes) == 0 {
		return nil, 0, nil
	}
	if value.bytes[0] >= 'A' {
		return f.wkt.Decode(value.bytes)
	}
	return f.wkb.Decode(value.bytes)
}
