package flatgeobuf

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/flatbuffer"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
)

// typeNames has GeoJSON's name for each type of geometry that is written.
var typeNames = [...]string{"", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"}

func typeField(number int, name string) flatbuffer.Field {
	return flatbuffer.Scalar(number, 1, uint64(slices.Index(typeNames[:], name)))
}

type writer struct {
	flatbuffer.Builder
	types      []valueType
	properties []byte
}

// Write writes a layer, holding one row at a time. The file has no index, since
// that would put the rows in another order, and has no place for one without geometry.
func Write(out io.Writer, layer *table.Layer) error {
	if len(layer.Columns) > maxColumns {
		return fmt.Errorf("there are %d columns, and FlatGeobuf holds at most %d", len(layer.Columns), maxColumns)
	}
	var w writer
	var absent int64
	buffered := bufio.NewWriterSize(out, 64<<10)
	buffered.WriteString(Magic + "\x00")
	buffered.Write(w.header(layer)) // an error comes back from a later call
	for row, err := range layer.Rows {
		if err != nil {
			return err
		}
		// GDAL 3.13 mixes up the geometries of a file in which one is absent, even a file of its own.
		if row.Geometry == nil && layer.GeometryType == "Point" {
			row.Geometry = orb.Point{math.NaN(), math.NaN()} // the usual form of an empty point
		} else if row.Geometry == nil {
			absent++
		}
		if _, err := buffered.Write(w.feature(row)); err != nil {
			return err
		}
	}
	if absent > 0 {
		layer.Warn(fmt.Errorf("features with no geometry: %d; some programs misread FlatGeobuf that has such, so a GeoPackage is safer", absent))
	}
	return buffered.Flush()
}

func valueTypeOf(kind table.Kind) valueType {
	switch kind.Narrowest() {
	case table.Integer:
		return valueLong
	case table.Real:
		return valueDouble
	case table.Boolean:
		return valueBool
	case table.String:
		return valueString
	}
	return valueJSON
}

func (w *writer) header(layer *table.Layer) []byte {
	system := layer.System()
	present := []flatbuffer.Field{flatbuffer.Scalar(headerCount, 8, uint64(layer.Count)), flatbuffer.Offset(headerName), flatbuffer.Offset(headerColumns),
		flatbuffer.Scalar(headerNodeSize, 2, 0), typeField(headerGeometryType, layer.GeometryType)}
	if layer.HasBound {
		present = append(present, flatbuffer.Offset(headerEnvelope))
	}
	if system != (table.System{}) {
		present = append(present, flatbuffer.Offset(headerCRS))
	}
	header := w.Record(w.Begin(""), present...)
	w.Text(header[headerName], layer.Title())
	first := w.Records(header[headerColumns], len(layer.Columns))
	for i, name := range layer.Names() {
		w.types = append(w.types, valueTypeOf(layer.Columns[i].Kind))
		column := w.Record(first+i*flatbuffer.OffsetSize, flatbuffer.Offset(columnName), flatbuffer.Scalar(columnType, 1, uint64(w.types[i])))
		w.Text(column[columnName], name)
	}
	if layer.HasBound {
		w.points(header[headerEnvelope], []orb.Point{layer.Bound.Min, layer.Bound.Max})
	}
	if header[headerCRS] != 0 {
		w.system(header[headerCRS], system)
	}
	return w.Finish()
}

func (w *writer) system(from int, system table.System) {
	present := []flatbuffer.Field{flatbuffer.Scalar(crsCode, 4, uint64(system.Code))}
	texts := [...]string{crsOrganization: system.Organization, crsWKT: system.Definition}
	for number, text := range texts {
		if text != "" {
			present = append(present, flatbuffer.Offset(number))
		}
	}
	at := w.Record(from, present...)
	for number, text := range texts {
		if text != "" {
			w.Text(at[number], text)
		}
	}
}

func (w *writer) feature(row table.Row) []byte {
	w.properties = w.properties[:0]
	for i, value := range row.Values {
		if value != nil && string(value) != "null" {
			w.properties = appendStored(binary.LittleEndian.AppendUint16(w.properties, uint16(i)), value, w.types[i])
		}
	}
	present := []flatbuffer.Field{flatbuffer.Offset(featureProperties), flatbuffer.Offset(featureGeometry)}
	if row.Geometry == nil {
		present = present[:1]
	}
	feature := w.Record(w.Begin(""), present...)
	w.Vector(feature[featureProperties], len(w.properties), 1)
	w.Data = append(w.Data, w.properties...)
	if feature[featureGeometry] != 0 {
		w.geometry(feature[featureGeometry], row.Geometry)
	}
	return w.Finish()
}

// appendStored appends a JSON value that fits its column's type.
func appendStored(dst, value []byte, kind valueType) []byte {
	switch kind {
	case valueBool:
		if value[0] == 't' {
			return append(dst, 1)
		}
		return append(dst, 0)
	case valueLong:
		n, _ := strconv.ParseInt(string(value), 10, 64)
		return binary.LittleEndian.AppendUint64(dst, uint64(n))
	case valueDouble:
		f, _ := strconv.ParseFloat(string(value), 64)
		return binary.LittleEndian.AppendUint64(dst, math.Float64bits(f))
	case valueString:
		value = fields.Text(value)
	}
	return append(binary.LittleEndian.AppendUint32(dst, uint32(len(value))), value...)
}

func (w *writer) geometry(from int, geometry orb.Geometry) {
	geometry = source.Standard(geometry)
	kind := typeField(geometryType, geometry.GeoJSONType())
	switch g := geometry.(type) {
	case orb.Point:
		writeRuns(w, from, kind, []orb.LineString{{g}})
	case orb.MultiPoint:
		writeRuns(w, from, kind, []orb.MultiPoint{g})
	case orb.LineString:
		writeRuns(w, from, kind, []orb.LineString{g})
	case orb.MultiLineString:
		writeRuns(w, from, kind, g)
	case orb.Polygon:
		writeRuns(w, from, kind, g)
	case orb.MultiPolygon:
		writeParts(w, from, kind, g)
	case orb.Collection:
		writeParts(w, from, kind, g)
	}
}

func writeParts[Part orb.Geometry](w *writer, from int, kind flatbuffer.Field, parts []Part) {
	first := w.Records(w.Record(from, flatbuffer.Offset(geometryParts), kind)[geometryParts], len(parts))
	for i, part := range parts {
		w.geometry(first+i*flatbuffer.OffsetSize, part)
	}
}

func writeRuns[Run ~[]orb.Point](w *writer, from int, kind flatbuffer.Field, runs []Run) {
	present := []flatbuffer.Field{flatbuffer.Offset(geometryXY), kind, flatbuffer.Offset(geometryEnds)}
	hasEnds := len(runs) > 1 || len(runs) == 1 && len(runs[0]) == 0
	if !hasEnds {
		present = present[:2]
	}
	at := w.Record(from, present...)
	length := 0
	if hasEnds {
		w.Vector(at[geometryEnds], len(runs), flatbuffer.OffsetSize)
	}
	for _, run := range runs {
		if length += len(run); hasEnds {
			w.Uint32(length)
		}
	}
	w.Vector(at[geometryXY], 2*length, 8)
	w.Data = slices.Grow(w.Data, length*pointSize)
	for _, run := range runs {
		w.addPoints(run)
	}
}

func (w *writer) points(from int, points []orb.Point) {
	w.Vector(from, 2*len(points), 8)
	w.addPoints(points)
}

func (w *writer) addPoints(points []orb.Point) {
	for _, p := range points {
		w.Double(p[0])
		w.Double(p[1])
	}
}
