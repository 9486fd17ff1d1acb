package wkt

import (
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/source"
)

// Write writes a geometry, which is not nil, with digits enough to read back the same values.
func Write(out *source.Output, geometry orb.Geometry) {
	geometry = source.Standard(geometry)
	out.Add(strings.ToUpper(geometry.GeoJSONType()))
	out.Add(" ")
	switch g := geometry.(type) {
	case orb.Point:
		writePoint(out, g)
	case orb.MultiPoint:
		writeList(out, g, writePoint)
	case orb.LineString:
		writePath(out, g)
	case orb.MultiLineString:
		writeList(out, g, writePath)
	case orb.Polygon:
		writePolygon(out, g)
	case orb.MultiPolygon:
		writeList(out, g, writePolygon)
	case orb.Collection:
		writeList(out, g, Write)
	}
}

func writePoint(out *source.Output, p orb.Point) { writePath(out, []orb.Point{p}) }

func writePolygon(out *source.Output, polygon orb.Polygon) { writeList(out, polygon, writePath) }

func writePath[Path ~[]orb.Point](out *source.Output, path Path) {
	writeList(out, path, func(out *source.Output, p orb.Point) {
		out.Text = decimal.Append(append(decimal.Append(out.Text, p[0]), ' '), p[1])
	})
}

func writeList[T any](out *source.Output, items []T, write func(*source.Output, T)) {
	if len(items) == 0 {
		out.Add("EMPTY")
		return
	}
	separator := "("
	for _, item := range items {
		out.Add(separator)
		write(out, item)
		separator = ","
	}
	out.Add(")")
}
