package flatgeobuf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/format/flatbuffer"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/geom/exact"
)

// geometry reads a geometry, whose type is the implied one unless it states its own. A fault is left in the buffer.
func (r *Reader) geometry(g flatbuffer.Record, implied uint64, depth int) orb.Geometry {
	kind := g.Scalar(geometryType, 1, typeUnknown)
	if kind == typeUnknown {
		kind = implied
	}
	switch kind {
	case typePoint:
		return r.point(g)
	case typeMultiPoint:
		return orb.MultiPoint(r.path(g))
	case typeLineString:
		return orb.LineString(r.path(g))
	case typeMultiLineString:
		return orb.MultiLineString(split[orb.LineString](r, g))
	case typePolygon, typeTriangle:
		return orb.Polygon(split[orb.Ring](r, g))
	case typeTIN:
		triangles := orb.MultiPolygon{}
		for _, ring := range split[orb.Ring](r, g) {
			triangles = append(triangles, orb.Polygon{ring})
		}
		return triangles
	case typeMultiPolygon, typePolyhedralSurface, typeMultiSurface:
		return r.container(g, source.MultiPolygon, typePolygon, depth)
	case typeMultiCurve:
		return r.container(g, source.MultiLineString, typeLineString, depth)
	case typeCompoundCurve:
		return r.container(g, source.CompoundCurve, typeLineString, depth)
	case typeCurvePolygon:
		return r.container(g, source.CurvePolygon, typeLineString, depth)
	case typeCollection:
		return r.container(g, source.Collection, typeUnknown, depth)
	case typeCircularString:
		g.Fail(source.ErrCurve)
	default:
		g.Fail(fmt.Errorf("%d is not a type of geometry", kind))
	}
	return nil
}

func (r *Reader) container(g flatbuffer.Record, container source.Container, partType uint64, depth int) orb.Geometry {
	if depth > base.MaxNesting {
		g.Fail(source.ErrNesting)
	}
	parts := orb.Collection{}
	for part := range g.Children(geometryParts) {
		g.Fail(r.vertices.Spend(1))
		parts = append(parts, r.geometry(part, partType, depth+1))
	}
	if len(parts) == 0 && len(g.Vector(geometryXY, 8)) > 0 {
		g.Fail(errors.New("a geometry has coordinates where its type calls for parts"))
	}
	if g.Err() != nil {
		return nil
	}
	geometry, err := container.Of(parts)
	g.Fail(err)
	return geometry
}

func pointAt(xy []byte) orb.Point {
	return orb.Point{math.Float64frombits(binary.LittleEndian.Uint64(xy)), math.Float64frombits(binary.LittleEndian.Uint64(xy[8:]))}
}

func (r *Reader) point(g flatbuffer.Record) orb.Geometry {
	xy := g.Vector(geometryXY, 8)
	if len(xy) == 0 {
		return source.EmptyPoint()
	} else if len(xy) != pointSize {
		g.Fail(fmt.Errorf("a point has %d numbers", len(xy)/8))
		return nil
	}
	p := pointAt(xy)
	if math.IsNaN(p[0]) && math.IsNaN(p[1]) {
		return source.EmptyPoint()
	} else if !exact.IsFinite(p) {
		g.Fail(source.ErrNotFinite)
	}
	return p
}

func (r *Reader) path(g flatbuffer.Record) []orb.Point {
	xy := g.Vector(geometryXY, 8)
	if len(xy)%pointSize != 0 {
		g.Fail(errors.New("a geometry has an odd number of coordinates"))
	}
	if g.Fail(r.vertices.Spend(len(xy) / pointSize)); g.Err() != nil {
		return nil
	}
	path := r.points.Make(len(xy) / pointSize)
	for i := range path {
		if path[i] = pointAt(xy[i*pointSize:]); !exact.IsFinite(path[i]) {
			g.Fail(fmt.Errorf("vertex %d: %w", i, source.ErrNotFinite))
			break
		}
	}
	return path
}

// split cuts a geometry's points into rings or lines. With no ends, they are one.
func split[Run ~[]orb.Point](r *Reader, g flatbuffer.Record) []Run {
	path, ends := r.path(g), g.Vector(geometryEnds, flatbuffer.OffsetSize)
	if len(ends) == 0 && len(path) > 0 {
		return []Run{path}
	}
	g.Fail(r.vertices.Spend(len(ends) / flatbuffer.OffsetSize))
	runs, start := []Run{}, uint64(0)
	for stored := range slices.Chunk(ends, flatbuffer.OffsetSize) {
		end := flatbuffer.Uint(stored)
		if g.Err() != nil || end < start || end > uint64(len(path)) {
			g.Fail(fmt.Errorf("a part runs from vertex %d to %d of %d", start, end, len(path)))
			return nil
		}
		runs, start = append(runs, path[start:end:end]), end
	}
	if start < uint64(len(path)) {
		g.Fail(errors.New("a geometry has vertices that belong to no part"))
	}
	return runs
}
