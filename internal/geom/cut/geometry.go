package cut

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/wire"
)

// The stored tag of each kind of geometry.
const (
	tagNull = iota
	tagPoint
	tagMultiPoint
	tagLineString
	tagMultiLineString
	tagPolygon
	tagMultiPolygon
	tagCollection
	tagRing
	tagBound
)

// bitSteps stands in a record in place of the scale, if the geometry has none. Each vertex is
// then the step from the bits of the one before, since neighbours share their high bytes. A
// record with cell.Unscaled there, which only format 1 wrote, has plain float64.
const bitSteps = cell.Unscaled + 1

// A geometryWriter stores vertices as steps from the one before, at a scale or as bitSteps.
type geometryWriter struct {
	wire.Writer
	scale cell.Scale
	x, y  int64
}

func newGeometryWriter(dst []byte, scale cell.Scale) geometryWriter {
	if scale == cell.Unscaled {
		scale = bitSteps
	}
	return geometryWriter{Writer: append(dst, byte(scale)), scale: scale}
}

func (w *geometryWriter) vertices(points ...orb.Point) {
	w.Count(len(points))
	out, x, y := slices.Grow(w.Writer, 4*len(points)), w.x, w.y
	for _, p := range points {
		if w.scale == bitSteps {
			nextX, nextY := int64(math.Float64bits(p[0])), int64(math.Float64bits(p[1]))
			out = appendBitSteps(out, nextX-x, nextY-y)
			x, y = nextX, nextY
			continue
		}
		nextX, nextY := w.scale.Round(p[0]), w.scale.Round(p[1])
		out = binary.AppendVarint(binary.AppendVarint(out, nextX-x), nextY-y)
		x, y = nextX, nextY
	}
	w.Writer, w.x, w.y = out, x, y
}

// appendBitSteps appends a byte with the lengths of two zigzag-coded steps, and then the steps.
func appendBitSteps(dst []byte, dx, dy int64) []byte {
	lengths := len(dst)
	dst = append(dst, 0)
	for i, step := range [2]int64{dx, dy} {
		zigzag := uint64(step<<1 ^ step>>63)
		n := (bits.Len64(zigzag) + 7) / 8
		dst = binary.LittleEndian.AppendUint64(dst, zigzag)[:len(dst)+n]
		dst[lengths] |= byte(n) << (4 * i)
	}
	return dst
}

func writePaths[Path ~[]orb.Point](w *geometryWriter, paths []Path) {
	w.Count(len(paths))
	for _, path := range paths {
		w.vertices(path...)
	}
}

func (w *geometryWriter) geometry(g orb.Geometry) {
	switch g := g.(type) {
	case nil:
		w.Byte(tagNull)
	case orb.Point:
		w.Byte(tagPoint)
		w.vertices(g)
	case orb.MultiPoint:
		w.Byte(tagMultiPoint)
		w.vertices(g...)
	case orb.LineString:
		w.Byte(tagLineString)
		w.vertices(g...)
	case orb.Ring:
		w.Byte(tagRing)
		w.vertices(g...)
	case orb.Bound:
		w.Byte(tagBound)
		w.vertices(g.Min, g.Max)
	case orb.MultiLineString:
		w.Byte(tagMultiLineString)
		writePaths(w, g)
	case orb.Polygon:
		w.Byte(tagPolygon)
		writePaths(w, g)
	case orb.MultiPolygon:
		w.Byte(tagMultiPolygon)
		w.Count(len(g))
		for _, polygon := range g {
			writePaths(w, polygon)
		}
	case orb.Collection:
		w.Byte(tagCollection)
		w.Count(len(g))
		for _, member := range g {
			w.geometry(member)
		}
	}
}

type geometryReader struct {
	wire.Reader
	scale cell.Scale
	x, y  int64
}

func (r *geometryReader) vertices() []orb.Point {
	points := make([]orb.Point, r.Count())
	for i := range points {
		switch r.scale {
		case cell.Unscaled:
			points[i] = orb.Point{r.Float(), r.Float()}
		case bitSteps:
			lengths := r.Byte()
			r.x += r.bitStep(lengths & 15)
			r.y += r.bitStep(lengths >> 4)
			points[i] = orb.Point{math.Float64frombits(uint64(r.x)), math.Float64frombits(uint64(r.y))}
		default:
			r.x += r.Int()
			r.y += r.Int()
			points[i] = orb.Point{r.scale.Float(r.x), r.scale.Float(r.y)}
		}
	}
	return points
}

func (r *geometryReader) bitStep(length byte) int64 {
	var word [8]byte
	copy(word[:], r.Take(int(length)))
	zigzag := binary.LittleEndian.Uint64(word[:])
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

func readPaths[Path ~[]orb.Point](r *geometryReader) []Path {
	paths := make([]Path, r.Count())
	for i := range paths {
		paths[i] = r.vertices()
	}
	return paths
}

func (r *geometryReader) geometry(depth int) orb.Geometry {
	switch tag := r.Byte(); tag {
	case tagNull:
		return nil
	case tagPoint:
		if points := r.vertices(); len(points) == 1 {
			return points[0]
		}
	case tagBound:
		if points := r.vertices(); len(points) == 2 {
			return orb.Bound{Min: points[0], Max: points[1]}
		}
	case tagMultiPoint:
		return orb.MultiPoint(r.vertices())
	case tagLineString:
		return orb.LineString(r.vertices())
	case tagRing:
		return orb.Ring(r.vertices())
	case tagMultiLineString:
		return orb.MultiLineString(readPaths[orb.LineString](r))
	case tagPolygon:
		return orb.Polygon(readPaths[orb.Ring](r))
	case tagMultiPolygon:
		polygons := make(orb.MultiPolygon, r.Count())
		for i := range polygons {
			polygons[i] = readPaths[orb.Ring](r)
		}
		return polygons
	case tagCollection:
		if depth < base.MaxNesting {
			members := make(orb.Collection, r.Count())
			for i := range members {
				members[i] = r.geometry(depth + 1)
			}
			return members
		}
	}
	r.Fail()
	return nil
}

// A partKind says what the paths of a part mean.
type partKind int

const (
	points partKind = iota
	line
	polygon
)

// eachPart calls visit for each polygon, line and set of points in g, with its paths:
// rings for a polygon, else the one path.
func eachPart(g orb.Geometry, depth int, visit func(kind partKind, path []orb.Point, rings orb.Polygon) error) error {
	switch g := g.(type) {
	case nil:
	case orb.Point:
		return visit(points, []orb.Point{g}, nil)
	case orb.MultiPoint:
		return visit(points, g, nil)
	case orb.LineString:
		return visit(line, g, nil)
	case orb.Ring:
		return visit(polygon, nil, orb.Polygon{g})
	case orb.Bound: // recipes depend on this order of the corners
		return visit(polygon, nil, orb.Polygon{{g.Min, {g.Max[0], g.Min[1]}, g.Max, {g.Min[0], g.Max[1]}, g.Min}})
	case orb.Polygon:
		return visit(polygon, nil, g)
	case orb.MultiLineString:
		for _, path := range g {
			if err := visit(line, path, nil); err != nil {
				return err
			}
		}
	case orb.MultiPolygon:
		for _, rings := range g {
			if err := visit(polygon, nil, rings); err != nil {
				return err
			}
		}
	case orb.Collection:
		if depth >= base.MaxNesting {
			return fmt.Errorf("collections are nested more than %d deep", base.MaxNesting)
		}
		for _, member := range g {
			if err := eachPart(member, depth+1, visit); err != nil {
				return err
			}
		}
	default:
		return fmt.Errorf("%T is not one of orb's geometry types", g)
	}
	return nil
}

// CountVertices returns the number of vertices in g, or in as much of it as is well formed.
func CountVertices(g orb.Geometry) (n int) {
	_ = eachPart(g, 0, func(_ partKind, path []orb.Point, rings orb.Polygon) error {
		n += len(path)
		for _, ring := range rings {
			n += len(ring)
		}
		return nil
	})
	return n
}
