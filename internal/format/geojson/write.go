package geojson

import (
	"bytes"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/source"
)

// WriteFeature writes f on one line, with no line break. crs is a crs member's value, or nil.
func WriteFeature(out *source.Output, f plumb.Feature, crs []byte) {
	out.Add(`{"type":"Feature"`)
	if !f.ID.IsZero() {
		out.Text = source.AppendID(append(out.Text, `,"id":`...), f.ID)
	}
	if crs != nil {
		out.Text = append(append(out.Text, `,"crs":`...), crs...)
	}
	out.Add(`,"properties":`)
	if properties := bytes.TrimSpace(f.Properties); len(properties) == 0 {
		out.Add("{}")
	} else {
		out.Text = append(out.Text, source.OneLine(properties)...)
	}
	out.Add(`,"geometry":`)
	writeGeometry(out, f.Geometry)
	out.Add("}")
}

func writeGeometry(out *source.Output, geometry orb.Geometry) {
	geometry = source.Standard(geometry)
	if geometry == nil {
		out.Add("null")
		return
	}
	out.Add(`{"type":"`)
	out.Add(geometry.GeoJSONType())
	if parts, ok := geometry.(orb.Collection); ok {
		out.Add(`","geometries":`)
		writeArray(out, parts, writeGeometry)
		out.Add("}")
		return
	}
	out.Add(`","coordinates":`)
	switch g := geometry.(type) {
	case orb.Point:
		writePosition(out, g)
	case orb.MultiPoint:
		writePositions(out, g)
	case orb.LineString:
		writePositions(out, g)
	case orb.MultiLineString:
		writeArray(out, g, writePositions)
	case orb.Polygon:
		writePolygon(out, g)
	case orb.MultiPolygon:
		writeArray(out, g, writePolygon)
	}
	out.Add("}")
}

func writePolygon(out *source.Output, polygon orb.Polygon) { writeArray(out, polygon, writePositions) }

func writePositions[Run ~[]orb.Point](out *source.Output, run Run) {
	writeArray(out, run, writePosition)
}

func writePosition(out *source.Output, p orb.Point) {
	out.Text = decimal.Append(append(out.Text, '['), p[0])
	out.Text = decimal.Append(append(out.Text, ','), p[1])
	out.Add("]")
}

func writeArray[T any](out *source.Output, elements []T, write func(*source.Output, T)) {
	out.Add("[")
	for i, element := range elements {
		if i > 0 {
			out.Add(",")
		}
		write(out, element)
	}
	out.Add("]")
}
