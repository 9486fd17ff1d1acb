package kml

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/source"
)

// maxNumber is the most bytes that one coordinate may take.
const maxNumber = 2048

// readGeometry reads the open element, or returns nil if its name is not that of a geometry.
func (r *reader) readGeometry(element string, depth int) orb.Geometry {
	switch element {
	case "Point":
		return pointOf(r.readPath())
	case "LineString", "LinearRing", "Track":
		return orb.LineString(r.readPath())
	case "Polygon":
		return r.readPolygon()
	case "Model":
		return r.readModel()
	case "MultiGeometry", "MultiTrack", "GeometryCollection", "MultiPolygon", "MultiLineString", "MultiPoint":
		if depth == base.MaxNesting {
			r.Stop(source.ErrNesting)
		}
		parts := orb.Collection{}
		for name := range r.Children() {
			if part := r.readGeometry(string(name), depth+1); part != nil {
				r.check(r.vertices.Spend(1))
				parts = append(parts, part)
			}
		}
		return gather(parts)
	}
	return nil
}

func pointOf(path []orb.Point) orb.Geometry {
	if len(path) == 1 {
		return path[0]
	}
	return orb.MultiPoint(path)
}

// gather gives parts that are all alike the type that other formats have for them.
func gather(parts orb.Collection) orb.Geometry {
	for _, container := range []source.Container{source.MultiPolygon, source.MultiLineString, source.MultiPoint} {
		if geometry, err := container.Of(parts); err == nil && len(parts) > 0 {
			return geometry
		}
	}
	return parts
}

// readPolygon takes any number of rings in one boundary, as Google Earth does.
func (r *reader) readPolygon() orb.Geometry {
	var shells, holes []orb.Ring
	for boundary := range r.Children() {
		rings := &shells
		switch string(boundary) {
		case "outerBoundaryIs":
		case "innerBoundaryIs":
			rings = &holes
		case "LinearRing", "coordinates":
			r.Stop(fmt.Errorf("a Polygon has its %s outside any outerBoundaryIs", boundary))
		default:
			continue
		}
		for name := range r.Children() {
			if string(name) == "LinearRing" {
				*rings = append(*rings, r.readPath())
			} else if string(name) == "coordinates" || string(name) == "LineString" {
				r.Stop(fmt.Errorf("a boundary has %s where a LinearRing belongs", name))
			}
		}
	}
	return append(orb.Polygon{}, slices.Concat(shells, holes)...)
}

// readModel returns the point at which a 3D model stands.
func (r *reader) readModel() orb.Geometry {
	geometry := source.EmptyPoint()
	for name := range r.Children() {
		if string(name) != "Location" {
			continue
		}
		var p orb.Point
		for name := range r.Children() {
			if axis := slices.Index([]string{"longitude", "latitude"}, string(name)); axis >= 0 {
				r.text = r.AppendText(r.text[:0], maxNumber)
				p[axis] = r.number(bytes.TrimSpace(r.text))
			}
		}
		geometry = p
	}
	return geometry
}

func (r *reader) number(text []byte) float64 {
	value, ok := decimal.Parse(text)
	if !ok {
		r.Stop(fmt.Errorf("%w: %.40q", source.ErrNotFinite, text))
	}
	return value
}

// readPath returns the positions among the children of the open element.
func (r *reader) readPath() []orb.Point {
	for name := range r.Children() {
		switch string(name) {
		case "coordinates":
			r.readCoordinates()
		case "coord": // one position of a track, with spaces between its numbers
			r.text = r.AppendText(r.text[:0], 3*maxNumber)
			if words := bytes.Fields(r.text); len(words) >= 2 {
				r.check(r.vertices.Add(orb.Point{r.number(words[0]), r.number(words[1])}))
			} else if len(words) == 1 {
				r.Stop(errShortPosition)
			}
		}
	}
	path, err := r.vertices.Take()
	r.check(err)
	return path
}

var (
	errShortPosition = errors.New("a position has fewer than two numbers; KML writes longitude,latitude with a comma")
	errLongPosition  = errors.New("a position has more than three numbers; KML has white space between positions, and no decimal commas")
)

// A tuple is the position that is being read.
type tuple struct {
	orb.Point
	numbers int
	comma   bool // one has followed the last number
}

// readCoordinates reads positions of the form x,y or x,y,z, with white space between them.
// It allows white space beside a comma, which the standard does not.
func (r *reader) readCoordinates() {
	var t tuple
	word := r.text[:0]
	for piece := range r.Pieces() {
		for _, c := range piece {
			if c > ' ' && c != ',' {
				word = append(word, c)
				continue
			}
			r.addNumber(&t, word)
			if word = word[:0]; c == ',' && (t.comma || t.numbers == 0) {
				r.Stop(errors.New("a position lacks a number before a comma"))
			}
			t.comma = t.comma || c == ','
		}
		if len(word) > maxNumber {
			r.Stop(fmt.Errorf("a number is longer than the limit of %d characters", maxNumber))
		}
	}
	r.addNumber(&t, word)
	r.endTuple(&t)
	r.text = word
}

func (r *reader) addNumber(t *tuple, word []byte) {
	if len(word) == 0 || r.Err() != nil {
		return
	}
	if !t.comma {
		r.endTuple(t)
	}
	switch {
	case t.numbers < len(t.Point):
		t.Point[t.numbers] = r.number(word)
	case t.numbers > len(t.Point):
		r.Stop(errLongPosition)
	case !bytes.EqualFold(word, []byte("nan")): // an altitude, which is checked and dropped
		r.number(word)
	}
	t.numbers, t.comma = t.numbers+1, false
}

func (r *reader) endTuple(t *tuple) {
	if t.numbers == 1 {
		r.Stop(errShortPosition)
	} else if t.numbers > 1 {
		r.check(r.vertices.Add(t.Point))
	}
	*t = tuple{}
}
