package esrijson

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/source"
)

// IsArray reports whether a member of a geometry holds its positions.
func IsArray(name string) bool { return name == "rings" || name == "paths" || name == "points" }

// IsCurveArray is IsArray for a geometry that has curves.
func IsCurveArray(name string) bool { return name == "curveRings" || name == "curvePaths" }

var numberNames = [...]string{"x", "y", "xmin", "ymin", "xmax", "ymax"}

// IsNumber reports whether a member is one of the numbers of a point or an envelope.
func IsNumber(name string) bool { return slices.Contains(numberNames[:], name) }

// Numbers gathers the members of a point or an envelope.
type Numbers struct {
	values             [len(numberNames)]float64
	given, read, blank [len(numberNames)]bool
}

// Set takes the JSON value of a member for which IsNumber is true.
func (n *Numbers) Set(name string, value []byte) {
	i := slices.Index(numberNames[:], name)
	n.values[i], n.read[i] = decimal.Parse(value)
	n.given[i], n.blank[i] = true, string(value) == "null" || string(value) == `"NaN"`
}

// Given reports whether the members are those of a point or an envelope.
func (n *Numbers) Given() bool { return n.given[0] || n.given[2] }

// OfNumbers returns the point, or the envelope as a polygon. Either is empty if its first number is blank.
func (d *Description) OfNumbers(n *Numbers) (orb.Geometry, error) {
	d.used = true
	first, end, empty := 0, 2, source.EmptyPoint()
	if !n.given[0] {
		first, end, empty = 2, len(numberNames), orb.Polygon{}
	}
	if n.blank[first] {
		return empty, nil
	}
	var points []orb.Point
	for i := first; i < end; i++ {
		if !n.read[i] {
			return nil, fmt.Errorf("the geometry's %q is missing or is not a number", numberNames[i])
		}
		if i%2 == 1 {
			points = append(points, orb.Point{n.values[i-1], n.values[i]})
			if err := d.transform.Apply(points[len(points)-1:]); err != nil {
				return nil, err
			}
		}
	}
	if len(points) == 1 {
		return points[0], nil
	}
	return orb.MultiPoint(points).Bound().ToPolygon(), nil
}

// OfArray returns the geometry whose array has the given name. positions, which it takes over,
// is a MultiPoint for "points" and otherwise a MultiLineString.
func (d *Description) OfArray(name string, positions orb.Geometry) (orb.Geometry, error) {
	d.used = true
	if points, ok := positions.(orb.MultiPoint); ok {
		return points, d.transform.Apply(points)
	}
	lines := positions.(orb.MultiLineString)
	var rings []orb.Ring
	for _, line := range lines {
		if err := d.transform.Apply(line); err != nil {
			return nil, err
		}
		if len(line) > 0 {
			rings = append(rings, orb.Ring(line))
		}
	}
	switch {
	case name == "paths" && len(lines) == 1:
		return lines[0], nil
	case name == "paths":
		return lines, nil
	case len(rings) <= 1:
		return append(orb.Polygon{}, rings...), nil
	}
	// As in a shapefile, shells and holes come in one list, and their direction is often wrong.
	polygons := source.Nest(rings)
	if len(polygons) == 1 {
		return polygons[0], nil
	}
	return polygons, nil
}
