package wkb

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/format/source"
)

// Append appends a geometry, which is not nil, as little-endian WKB.
func Append(dst []byte, geometry orb.Geometry) []byte {
	header := func(kind uint32) []byte { return binary.LittleEndian.AppendUint32(append(dst, 1), kind) }
	switch g := source.Standard(geometry).(type) {
	case orb.Point:
		return appendPoint(header(typePoint), g)
	case orb.LineString:
		return appendPath(header(typeLineString), g)
	case orb.Polygon:
		dst = appendCount(header(typePolygon), len(g))
		for _, ring := range g {
			dst = appendPath(dst, ring)
		}
	case orb.MultiPoint:
		return appendParts(header(typeMultiPoint), g)
	case orb.MultiLineString:
		return appendParts(header(typeMultiLineString), g)
	case orb.MultiPolygon:
		return appendParts(header(typeMultiPolygon), g)
	case orb.Collection:
		return appendParts(header(typeCollection), g)
	}
	return dst
}

func appendParts[T orb.Geometry](dst []byte, parts []T) []byte {
	dst = appendCount(dst, len(parts))
	for _, part := range parts {
		dst = Append(dst, part)
	}
	return dst
}

func appendPath(dst []byte, path []orb.Point) []byte {
	dst = slices.Grow(appendCount(dst, len(path)), 16*len(path))
	for _, p := range path {
		dst = appendPoint(dst, p)
	}
	return dst
}

func appendCount(dst []byte, n int) []byte { return binary.LittleEndian.AppendUint32(dst, uint32(n)) }

func appendPoint(dst []byte, p orb.Point) []byte {
	dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(p[0]))
	return binary.LittleEndian.AppendUint64(dst, math.Float64bits(p[1]))
}
