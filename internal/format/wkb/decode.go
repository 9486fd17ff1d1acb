// Package wkb reads well-known binary in its ISO and PostGIS (EWKB) dialects, and writes it in 2D.
package wkb

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/geom/exact"
)

const (
	typePoint             = 1
	typeLineString        = 2
	typePolygon           = 3
	typeMultiPoint        = 4
	typeMultiLineString   = 5
	typeMultiPolygon      = 6
	typeCollection        = 7
	typeCircularString    = 8
	typeCompoundCurve     = 9
	typeCurvePolygon      = 10
	typeMultiCurve        = 11
	typeMultiSurface      = 12
	typePolyhedralSurface = 15
	typeTIN               = 16
	typeTriangle          = 17

	flagZ    = 1 << 31
	flagM    = 1 << 30
	flagSRID = 1 << 29
)

var errShort = errors.New("the WKB ends too soon, or has a false count")

// A Decoder checks every count against the bytes that are left, so it allocates in
// proportion to its input. The zero value is ready for use.
type Decoder struct {
	data     []byte
	swapped  bool // big-endian
	stride   int  // bytes a vertex
	srid     int
	err      error
	vertices source.Vertices
	points   source.Slab[orb.Point]
}

// Decode returns the geometry, which shares no memory with data, and its SRID or 0.
func (d *Decoder) Decode(data []byte) (geometry orb.Geometry, srid int, err error) {
	d.data, d.srid, d.err = data, 0, nil
	d.vertices.Reset()
	geometry = d.geometry(0)
	if len(d.data) > 0 {
		d.fail(fmt.Errorf("%d bytes follow the end of the WKB", len(d.data)))
	}
	if d.data = nil; d.err != nil {
		return nil, 0, d.err
	}
	return geometry, d.srid, nil
}

// Begins reports whether data starts as WKB does.
func Begins(data []byte) bool {
	if len(data) < 9 || data[0] > 1 {
		return false
	}
	d := Decoder{data: data[1:], swapped: data[0] == 0}
	code := d.uint32() &^ (flagZ | flagM | flagSRID)
	return code < 4000 && code%1000 >= typePoint && code%1000 <= typeTriangle
}

func (d *Decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
	d.data = nil
}

func (d *Decoder) uint32() (n uint32) {
	switch {
	case len(d.data) < 4:
		d.fail(errShort)
		return 0
	case d.swapped:
		n = binary.BigEndian.Uint32(d.data)
	default:
		n = binary.LittleEndian.Uint32(d.data)
	}
	d.data = d.data[4:]
	return n
}

// count reads the number of some parts that take at least size bytes each.
func (d *Decoder) count(size int) int {
	n := d.uint32()
	if uint64(n)*uint64(size) > uint64(len(d.data)) {
		d.fail(errShort)
	} else if err := d.vertices.Spend(int(n)); err != nil {
		d.fail(err)
	}
	if d.err != nil {
		return 0
	}
	return int(n)
}

// point reads a vertex that is known to be there.
func (d *Decoder) point() orb.Point {
	x, y := binary.LittleEndian.Uint64(d.data), binary.LittleEndian.Uint64(d.data[8:])
	if d.swapped {
		x, y = binary.BigEndian.Uint64(d.data), binary.BigEndian.Uint64(d.data[8:])
	}
	d.data = d.data[d.stride:]
	return orb.Point{math.Float64frombits(x), math.Float64frombits(y)}
}

func (d *Decoder) path() []orb.Point {
	path := d.points.Make(d.count(d.stride))
	for i := range path {
		if path[i] = d.point(); !exact.IsFinite(path[i]) {
			d.fail(fmt.Errorf("vertex %d: %w", i, source.ErrNotFinite))
			break
		}
	}
	return path
}

// header reads the byte order, the type and any SRID.
func (d *Decoder) header() (kind uint32) {
	if len(d.data) == 0 {
		d.fail(errShort)
		return 0
	}
	if d.data[0] > 1 {
		d.fail(fmt.Errorf("this is not WKB: its byte order is %#02x", d.data[0]))
		return 0
	}
	d.swapped, d.data = d.data[0] == 0, d.data[1:]
	code := d.uint32()
	if code&flagSRID != 0 {
		d.srid = max(int(int32(d.uint32())), 0)
	}
	kind = code &^ (flagZ | flagM | flagSRID)
	if kind >= 4000 {
		return kind
	}
	d.stride = 16
	if code&flagZ != 0 || kind/1000&1 != 0 {
		d.stride += 8
	}
	if code&flagM != 0 || kind/1000&2 != 0 {
		d.stride += 8
	}
	return kind % 1000
}

func (d *Decoder) geometry(depth int) orb.Geometry {
	if depth > base.MaxNesting+1 { // one more for the parts of a multi-geometry
		d.fail(source.ErrNesting)
	}
	kind := d.header()
	switch kind {
	case typePoint:
		if len(d.data) < d.stride {
			d.fail(errShort)
			return nil
		}
		p := d.point()
		if math.IsNaN(p[0]) && math.IsNaN(p[1]) {
			return source.EmptyPoint()
		}
		if !exact.IsFinite(p) {
			d.fail(source.ErrNotFinite)
		}
		return p
	case typeLineString:
		return orb.LineString(d.path())
	case typePolygon, typeTriangle:
		polygon := make(orb.Polygon, d.count(4))
		for i := range polygon {
			polygon[i] = d.path()
		}
		return polygon
	case typeCircularString:
		d.fail(source.ErrCurve)
		return nil
	}
	container, ok := containerOf(kind)
	if !ok {
		d.fail(fmt.Errorf("the WKB has the unknown geometry type %d", kind))
		return nil
	}
	parts := make(orb.Collection, d.count(9))
	for i := 0; i < len(parts) && d.err == nil; i++ {
		parts[i] = d.geometry(depth + 1)
	}
	if d.err != nil {
		return nil
	}
	geometry, err := container.Of(parts)
	if err != nil {
		d.fail(err)
	}
	return geometry
}

func containerOf(kind uint32) (_ source.Container, ok bool) {
	switch kind {
	case typeMultiPoint:
		return source.MultiPoint, true
	case typeCollection:
		return source.Collection, true
	case typeMultiLineString, typeMultiCurve:
		return source.MultiLineString, true
	case typeCompoundCurve:
		return source.CompoundCurve, true
	case typeCurvePolygon:
		return source.CurvePolygon, true
	case typeMultiPolygon, typeMultiSurface, typePolyhedralSurface, typeTIN:
		return source.MultiPolygon, true
	}
	return source.Collection, false
}
