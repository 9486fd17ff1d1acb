package shapefile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/geom/exact"
)

// Shape types. Those with Z are 10 more and those with M 20 more; both keep their
// extra values after all the x and y, where we never read.
const (
	shapeNull       = 0
	shapePoint      = 1
	shapePolyLine   = 3
	shapePolygon    = 5
	shapeMultiPoint = 8
	shapeMultiPatch = 31
)

// Part types of a MultiPatch.
const (
	partStrip = iota
	partFan
	partOuterRing
	partInnerRing
	partFirstRing
	partRing
)

const boxSize = 32

// A shapeReader reads the content of one record straight into its vertices.
type shapeReader struct {
	in   *bufio.Reader
	left int64 // bytes of the record
	err  error

	// clockwiseHole is set for good once a ring that runs as a shell should is read as a hole.
	clockwiseHole bool

	points source.Slab[orb.Point]
}

var zeros [boxSize]byte

// take returns the next n bytes, at most boxSize, or zeros after an error.
func (r *shapeReader) take(n int) []byte {
	if !r.has(1, n) {
		return zeros[:n]
	}
	b, err := r.in.Peek(n)
	if err != nil {
		r.err = fmt.Errorf("the .shp file: %w", cutOff(err))
		return zeros[:n]
	}
	r.in.Discard(n)
	r.left -= int64(n)
	return b
}

// has reports whether the record has room for count items of a size, and fails if not.
func (r *shapeReader) has(count, size int) bool {
	if r.err == nil && (count < 0 || int64(count)*int64(size) > r.left) {
		r.err = errors.New("the shape is longer than its record: the .shp file is damaged, or the .shx is not its own")
	} else if r.err == nil && count > base.MaxVertices {
		r.err = source.ErrVertices
	}
	return r.err == nil
}

func (r *shapeReader) int() int { return int(int32(binary.LittleEndian.Uint32(r.take(4)))) }

func (r *shapeReader) ints(count int) []int {
	if !r.has(count, 4) {
		return nil
	}
	values := make([]int, count)
	for i := range values {
		values[i] = r.int()
	}
	return values
}

func (r *shapeReader) point() orb.Point {
	b := r.take(16)
	return orb.Point{math.Float64frombits(binary.LittleEndian.Uint64(b)), math.Float64frombits(binary.LittleEndian.Uint64(b[8:]))}
}

func (r *shapeReader) path(count int) []orb.Point {
	if !r.has(count, 16) {
		return nil
	}
	path := r.points.Make(count)
	for i := 0; i < count && r.err == nil; i++ {
		if path[i] = r.point(); !exact.IsFinite(path[i]) {
			r.err = fmt.Errorf("vertex %d: %w", i, source.ErrNotFinite)
		}
	}
	return path
}

func (r *shapeReader) read(in *bufio.Reader, length int64) (orb.Geometry, error) {
	r.in, r.left, r.err = in, length, nil
	geometry := r.shape()
	return geometry, r.err
}

func (r *shapeReader) shape() orb.Geometry {
	if r.left == 0 {
		return nil
	}
	switch kind := r.int(); kind {
	case shapeNull:
	case shapePoint, shapePoint + 10, shapePoint + 20:
		// Esri writes an empty point as NaN, or as its "no data": anything below -1e38.
		p := r.point()
		if !(p[0] > -1e38) && !(p[1] > -1e38) {
			return source.EmptyPoint()
		}
		if !exact.IsFinite(p) {
			r.err = source.ErrNotFinite
		}
		return p
	case shapeMultiPoint, shapeMultiPoint + 10, shapeMultiPoint + 20:
		r.take(boxSize)
		return orb.MultiPoint(r.path(r.int()))
	case shapePolyLine, shapePolyLine + 10, shapePolyLine + 20:
		parts, _ := r.parts(false)
		if len(parts) == 1 {
			return orb.LineString(parts[0])
		}
		lines := make(orb.MultiLineString, len(parts))
		for i, part := range parts {
			lines[i] = orb.LineString(part)
		}
		return lines
	case shapePolygon, shapePolygon + 10, shapePolygon + 20:
		rings, _ := r.parts(false)
		return r.polygons(rings)
	case shapeMultiPatch:
		return r.patches()
	default:
		r.err = fmt.Errorf("%d is not a shape type: the .shp file is damaged, or the .shx is not its own", kind)
	}
	return nil
}

// parts reads the parts that have vertices, with their types if they are typed.
func (r *shapeReader) parts(typed bool) (parts []orb.Ring, types []int) {
	r.take(boxSize)
	count, length := r.int(), r.int()
	starts := r.ints(count)
	var allTypes []int
	if typed {
		allTypes = r.ints(count)
	}
	path := r.path(length)
	if r.err == nil && length > 0 && (count == 0 || starts[0] != 0) {
		r.err = errors.New("the shape has vertices that belong to no part")
	}
	if r.err != nil {
		return nil, nil
	}
	parts = make([]orb.Ring, 0, count)
	for i, start := range starts {
		end := length
		if i+1 < count {
			end = starts[i+1]
		}
		if start < 0 || start > end || end > length {
			r.err = fmt.Errorf("part %d runs from vertex %d to %d of %d", i, start, end, length)
			return nil, nil
		}
		if start < end {
			parts = append(parts, path[start:end:end])
			if typed {
				types = append(types, allTypes[i])
			}
		}
	}
	return parts, types
}

// polygons sorts rings into shells and holes by where they lie. Their order means
// nothing, and their direction, which should tell, is often wrong.
func (r *shapeReader) polygons(rings []orb.Ring) orb.Geometry {
	if len(rings) <= 1 {
		return orb.Polygon(rings)
	}
	polygons := source.Nest(rings)
	for _, polygon := range polygons {
		r.clockwiseHole = r.clockwiseHole || slices.ContainsFunc(polygon[1:], isClockwise) && isClockwise(polygon[0])
	}
	if len(polygons) == 1 {
		return polygons[0]
	}
	return polygons
}

func isClockwise(ring orb.Ring) bool { return ring.Orientation() == orb.CW }

// patches reads the surfaces of a MultiPatch as they look from above.
func (r *shapeReader) patches() orb.Geometry {
	parts, types := r.parts(true)
	polygons := orb.MultiPolygon{}
	opener := partStrip // the type of the part that began the last polygon
	for i, part := range parts {
		switch kind := types[i]; {
		case kind < partStrip || kind > partRing:
			r.err = fmt.Errorf("%d is not a type of MultiPatch part", kind)
			return nil
		case kind == partStrip || kind == partFan:
			for j := 2; j < len(part); j++ {
				corner := part[j-2]
				if kind == partFan {
					corner = part[0]
				}
				polygons = append(polygons, orb.Polygon{{corner, part[j-1], part[j], corner}})
			}
			opener = kind
		case kind == partInnerRing && (opener == partOuterRing || opener == partFirstRing),
			kind == partRing && opener == partFirstRing: // after any other, it is an outer ring
			polygons[len(polygons)-1] = append(polygons[len(polygons)-1], part)
		default:
			polygons, opener = append(polygons, orb.Polygon{part}), kind
		}
	}
	return polygons
}
