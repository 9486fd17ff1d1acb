// Package geoparquet reads GeoParquet, in WKB and native encodings, and Parquet's own
// GEOMETRY and GEOGRAPHY columns. It writes GeoParquet 1.1 with WKB.
package geoparquet

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/format/wkt"
)

// Magic starts and ends a Parquet file.
const Magic = "PAR1"

// ErrNoGeometry is returned for a Parquet file that is not a map.
var ErrNoGeometry = errors.New("the Parquet file has no geometry column")

// metadata is the value of the file's geo key.
type metadata struct {
	Version string                    `json:"version"`
	Primary string                    `json:"primary_column"`
	Columns map[string]columnMetadata `json:"columns"`
}

type columnMetadata struct {
	Encoding string          `json:"encoding"`
	Types    []string        `json:"geometry_types"`
	CRS      json.RawMessage `json:"crs,omitempty"` // absent means WGS 84, and null unknown
	Edges    string          `json:"edges,omitempty"`
	Covering struct {
		BBox struct{ XMin []string }
	} `json:"covering,omitzero"`
}

// A File is an open Parquet file with a chosen geometry column.
type File struct {
	file       *parquet.File
	leaves     []*column
	geometry   *column
	native     *nativeReader // nil for WKB
	properties []*column
	asText     map[*column]bool // other WKB columns, which become WKT

	sink   *source.Sink
	wkb    wkb.Decoder
	wkt    wkt.Decoder
	srid   int
	object []byte
	slab   source.Slab[byte]
}

// guard turns a panic into an error: the library trusts a file's counts and levels, and so does column.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the Parquet file is damaged: %v", cause)
	}
}

// Open reads the file's footer, and chooses the geometry column that sink asks for, or else the primary one.
func Open(in io.ReaderAt, size int64, sink *source.Sink) (f *File, err error) {
	defer guard(&err)
	f = &File{sink: sink, asText: map[*column]bool{}}
	if err := checkFooter(in, size); err != nil {
		return nil, err
	}
	if f.file, err = parquet.OpenFile(in, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
		return nil, fmt.Errorf("the Parquet file is damaged: %w", err)
	}
	var geo metadata
	if text, ok := f.file.Lookup("geo"); ok {
		if err := json.Unmarshal([]byte(text), &geo); err != nil {
			return nil, fmt.Errorf("the GeoParquet metadata cannot be read: %w", err)
		}
	}
	root, _ := newColumn(f.file.Root(), f.file.Metadata().Schema)
	f.leaves = slices.Clone(root.leaves)

	candidates := geometryColumns(root, geo)
	if len(candidates) == 0 {
		return nil, ErrNoGeometry
	}
	var names, boxes []string
	for _, c := range candidates {
		names = append(names, c.Name())
		if path := geo.Columns[c.Name()].Covering.BBox.XMin; len(path) > 1 {
			boxes = append(boxes, path[0])
		}
		f.asText[c] = c.Leaf()
	}
	chosen, err := source.ChooseLayer(names, cmp.Or(sink.Layer, geo.Primary))
	if err != nil {
		return nil, err
	}
	f.geometry = candidates[chosen]
	for _, c := range root.children {
		if c != f.geometry && !slices.Contains(boxes, c.Name()) {
			f.properties = append(f.properties, c)
		}
	}
	described, isDescribed := geo.Columns[f.geometry.Name()]
	if encoding := strings.ToLower(described.Encoding); isDescribed && encoding != "wkb" && encoding != "wkt" {
		f.native, err = newNativeReader(f.geometry, encoding)
	} else if !holdsBytes(f.geometry) {
		err = fmt.Errorf("column %s should hold WKB, and is of another type", f.geometry.Name())
	}
	f.noteSystem(described, isDescribed)
	return f, err
}

// checkFooter sees that the footer's length, which the library allocates unchecked, is possible.
func checkFooter(in io.ReaderAt, size int64) error {
	var tail [8]byte
	if n, _ := in.ReadAt(tail[:], max(size-8, 0)); n < len(tail) || string(tail[4:]) != Magic {
		return errors.New("the Parquet file is cut off: it has no footer")
	}
	if int64(binary.LittleEndian.Uint32(tail[:])) > size-12 {
		return errors.New("the Parquet file is damaged: its footer is longer than itself")
	}
	return nil
}

func holdsBytes(c *column) bool {
	return c.Leaf() && !c.Repeated() && c.Type().Kind() == parquet.ByteArray
}

// geometryColumns returns the columns that the file declares as geometry, or else those named as if they were.
func geometryColumns(root *column, geo metadata) []*column {
	var declared, named []*column
	for _, c := range root.children {
		_, described := geo.Columns[c.Name()]
		switch c.logical.(type) {
		case *format.GeometryType, *format.GeographyType:
			described = true
		}
		if described {
			declared = append(declared, c)
		} else if holdsBytes(c) && source.IsGeometryName(c.Name()) {
			named = append(named, c)
		}
	}
	if len(declared) > 0 {
		return declared
	}
	return named
}

// noteSystem tells the sink the coordinate system, and warns of edges that are not straight.
func (f *File) noteSystem(described columnMetadata, isDescribed bool) {
	var stated string
	curved := described.Edges != "" && described.Edges != "planar"
	switch t := f.geometry.logical.(type) {
	case *format.GeometryType:
		stated = cmp.Or(t.CRS, crs.WGS84)
	case *format.GeographyType:
		stated, curved = cmp.Or(t.CRS, crs.WGS84), true
	}
	if key, ok := strings.CutPrefix(stated, "projjson:"); ok {
		stated, _ = f.file.Lookup(key)
	}
	if described.CRS != nil {
		stated = string(source.Text(described.CRS))
	} else if isDescribed {
		stated = cmp.Or(stated, crs.WGS84)
	}
	if f.sink.CRS = crs.Normalize(stated); f.sink.CRS == "" && stated != "" && stated != "srid:0" {
		f.sink.WarnOnce("the coordinate system is not understood, and is ignored: %.100s", stated)
	}
	if curved {
		f.sink.WarnOnce("the edges are spherical, and are read as flat: straight in longitude and latitude")
	}
}

// Read delivers the rows. It holds one page of each column at a time.
func (f *File) Read() error {
	var position int64
	for _, group := range f.file.RowGroups() {
		if err := f.readGroup(group, &position); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) readGroup(group parquet.RowGroup, position *int64) error {
	var rows parquet.Rows
	defer func() {
		if rows != nil {
			rows.Close()
		}
	}()
	row := make([]parquet.Row, 1)
	next := func() (feature plumb.Feature, err error) {
		defer guard(&err)
		if rows == nil {
			rows = group.Rows()
		}
		if n, err := rows.ReadRows(row); n == 0 || err != nil && err != io.EOF {
			return feature, fmt.Errorf("the Parquet file is damaged: %w", cmp.Or(err, io.ErrUnexpectedEOF))
		}
		return f.feature(row[0])
	}
	for range group.NumRows() {
		feature, err := next()
		if err != nil {
			return source.InFeature(*position, err)
		}
		*position++
		size := f.file.Size()
		f.sink.Progress(int64(float64(size)*float64(*position)/float64(max(f.file.NumRows(), *position))), size)
		if err := f.sink.Feature(feature); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) feature(row parquet.Row) (feature plumb.Feature, err error) {
	row.Range(func(leaf int, values []parquet.Value) bool {
		f.leaves[leaf].values = values
		return true
	})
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
	f.object = append(f.object[:0], '{')
	for _, c := range f.properties {
		f.object = f.appendProperty(source.AppendKey(f.object, c.key), c)
	}
	f.object = append(f.object, '}')
	feature.Properties = f.slab.Clone(f.object)
	return feature, nil
}

func (f *File) appendProperty(dst []byte, c *column) []byte {
	if f.asText[c] && holdsBytes(c) {
		if geometry, _, _ := f.decode(c.values[0]); geometry != nil {
			out := source.Output{Text: append(dst, '"')}
			wkt.Write(&out, geometry)
			return append(out.Text, '"')
		}
	}
	return c.appendJSON(dst)
}

func (f *File) decode(value parquet.Value) (geometry orb.Geometry, srid int, err error) {
	if value.IsNull() || len(value.ByteArray()) == 0 {
		return nil, 0, nil
	}
	if data := value.ByteArray(); data[0] >= 'A' {
		return f.wkt.Decode(data)
	}
	return f.wkb.Decode(value.ByteArray())
}
