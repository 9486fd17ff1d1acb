package geoparquet

import (
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/geom/exact"
)

// nativeDepths gives the number of lists round a vertex in each of GeoArrow's encodings.
var nativeDepths = map[string]int{"point": 0, "linestring": 1, "multipoint": 1, "polygon": 2, "multilinestring": 2, "multipolygon": 3}

// A nativeReader puts geometry together from nested lists of x and y.
type nativeReader struct {
	encoding string
	root     *column
	lists    []*column // outermost first
	x, y     *column
	vertices source.Vertices
	err      error
}

func newNativeReader(root *column, encoding string) (*nativeReader, error) {
	depth, ok := nativeDepths[encoding]
	if !ok {
		return nil, fmt.Errorf("column %s has the unknown geometry encoding %q", root.name, encoding)
	}
	r := &nativeReader{encoding: encoding, root: root}
	node := root
	for len(node.children) == 1 {
		if node = node.children[0]; node.isRepeated() {
			r.lists = append(r.lists, node)
		}
	}
	for _, leaf := range node.children {
		if leaf.holdsReals() {
			switch leaf.name {
			case "x":
				r.x = leaf
			case "y":
				r.y = leaf
			}
		}
	}
	if root.isRepeated() || len(r.lists) != depth || r.x == nil || r.y == nil {
		return nil, fmt.Errorf("column %s is not laid out as the %s encoding asks: %d lists round a group of doubles x and y", root.name, encoding, depth)
	}
	// Z and M are then never looked at.
	for _, c := range append([]*column{root}, r.lists...) {
		c.leaves = []*column{r.x, r.y}
	}
	return r, nil
}

func (r *nativeReader) read() (orb.Geometry, error) {
	r.err = nil
	r.vertices.Reset()
	geometry := r.geometry()
	return geometry, r.err
}

func (r *nativeReader) geometry() orb.Geometry {
	if r.root.absent() {
		return nil
	}
	switch r.encoding {
	case "point":
		if p, ok := r.point(); ok {
			return p
		}
		return source.EmptyPoint()
	case "linestring":
		return orb.LineString(r.path())
	case "multipoint":
		return orb.MultiPoint(r.path())
	case "multilinestring":
		lines := orb.MultiLineString{}
		r.lists[0].repeat(func() { lines = append(lines, r.path()) })
		return lines
	case "polygon":
		return r.polygon()
	}
	polygons := orb.MultiPolygon{}
	r.lists[0].repeat(func() { polygons = append(polygons, r.polygon()) })
	return polygons
}

func (r *nativeReader) polygon() orb.Polygon {
	polygon := orb.Polygon{}
	r.lists[len(r.lists)-2].repeat(func() { polygon = append(polygon, r.path()) })
	return polygon
}

func (r *nativeReader) path() []orb.Point {
	r.lists[len(r.lists)-1].repeat(func() {
		if p, ok := r.point(); ok {
			r.check(r.vertices.Add(p))
		} else if r.encoding != "multipoint" {
			r.check(source.ErrNotFinite)
		}
	})
	path, err := r.vertices.Take()
	r.check(err)
	return path
}

// point reports false for an empty point, whose x and y are both NaN.
func (r *nativeReader) point() (p orb.Point, ok bool) {
	for i, leaf := range [2]*column{r.x, r.y} {
		p[i] = leaf.real(leaf.take())
	}
	if math.IsNaN(p[0]) && math.IsNaN(p[1]) {
		return p, false
	} else if !exact.IsFinite(p) {
		r.check(source.ErrNotFinite)
	}
	return p, true
}

func (r *nativeReader) check(err error) {
	if r.err == nil {
		r.err = err
	}
}
