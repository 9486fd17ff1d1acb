package topojson

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
)

// A builder puts features together from their JSON, which is valid, compact and of limited depth.
type builder struct {
	jsonscan.Scanner // of the "arcs" or "coordinates" of one geometry
	arcs             *arcs
	vertices         source.Vertices
	properties       source.Slab[byte]
}

func (b *builder) feature(text []byte) (f plumb.Feature, err error) {
	b.vertices.Reset()
	if id := source.Member(text, "id"); id != nil {
		if bytes.IndexByte([]byte("{[tf"), id[0]) >= 0 {
			return f, fmt.Errorf("an id must be a string or a number, not %.40s", id)
		}
		f.ID = source.ID(id)
	}
	switch properties := source.Member(text, "properties"); {
	case properties == nil || string(properties) == "null" || string(properties) == "[]":
	case properties[0] != '{':
		return f, fmt.Errorf("properties must be an object or null, not %.40s", properties)
	default:
		f.Properties = b.properties.Clone(properties)
	}
	f.Geometry, err = b.geometry(text)
	return f, err
}

// geometry returns nil for the type null, which stands for a feature with no geometry.
func (b *builder) geometry(text []byte) (geometry orb.Geometry, err error) {
	kind := source.Member(text, "type")
	if kind == nil {
		return nil, errors.New(`a geometry has no "type" member`)
	}
	content := "arcs"
	switch string(fields.Text(kind)) {
	case "":
		return nil, nil
	case "GeometryCollection":
		return b.collection(source.Member(text, "geometries"))
	case "Point", "MultiPoint":
		content = "coordinates"
	}
	array := source.Member(text, content)
	b.Scanner = jsonscan.OfText(array, source.JSONLimits)
	switch string(fields.Text(kind)) {
	case "Point":
		if geometry = source.EmptyPoint(); string(array) != "[]" {
			geometry = b.point()
		}
	case "MultiPoint":
		geometry = orb.MultiPoint(each(b, b.point))
	case "LineString":
		geometry = b.line()
	case "MultiLineString":
		geometry = orb.MultiLineString(each(b, b.line))
	case "Polygon":
		geometry = b.polygon()
	case "MultiPolygon":
		geometry = orb.MultiPolygon(each(b, b.polygon))
	default:
		return nil, fmt.Errorf("%.40s is not a TopoJSON type", kind)
	}
	if array == nil {
		return nil, fmt.Errorf("the %s has no %q member", fields.Text(kind), content)
	}
	if b.Err() != nil { // without the number of a line in this compact text
		return nil, fmt.Errorf("the %q of a %s: %w", content, fields.Text(kind), cmp.Or(errors.Unwrap(b.Err()), b.Err()))
	}
	return geometry, nil
}

func (b *builder) collection(geometries []byte) (orb.Geometry, error) {
	if len(geometries) == 0 || geometries[0] != '[' {
		return nil, errors.New(`the GeometryCollection has no array of "geometries"`)
	}
	parts := orb.Collection{}
	for text := range source.Elements(geometries) {
		part, err := b.geometry(text)
		if err = cmp.Or(err, b.vertices.Spend(1)); err != nil {
			return nil, err
		}
		if part != nil {
			parts = append(parts, part)
		}
	}
	return parts, nil
}

func (b *builder) check(err error) {
	if err != nil {
		b.Fail(err)
	}
}

// each reads an array of parts.
func each[T orb.Geometry](b *builder, read func() T) []T {
	parts := []T{}
	if !b.Take('[') {
		b.Unexpected("an array")
	}
	for i := 0; b.Next(i, ']'); i++ {
		b.check(b.vertices.Spend(1))
		parts = append(parts, read())
	}
	return parts
}

func (b *builder) point() orb.Point {
	p := []orb.Point{readPosition(&b.Scanner)}
	b.check(b.arcs.transform.Apply(p))
	return p[0]
}

func (b *builder) polygon() orb.Polygon {
	return each(b, func() orb.Ring { return orb.Ring(b.line()) })
}

// line joins arcs. Each should start where the one before ends, and that point is kept once.
func (b *builder) line() orb.LineString {
	if !b.Take('[') {
		b.Unexpected("an array of arc numbers")
	}
	var end orb.Point
	started := false
	for i := 0; b.Next(i, ']'); i++ {
		arc := b.nextArc()
		if started && len(arc) > 0 && arc[0] == end {
			arc = arc[1:]
		}
		for _, p := range arc {
			if err := b.vertices.Add(p); err != nil {
				b.Fail(err)
				return nil
			}
			end, started = p, true
		}
	}
	line, err := b.vertices.Take()
	b.check(err)
	return line
}

func (b *builder) nextArc() []orb.Point {
	reference, ok := decimal.Parse(b.Word()) // some writers give whole numbers a point
	if !ok || reference != math.Trunc(reference) || math.Abs(reference) > 1<<53 {
		b.Unexpected("the number of an arc")
		return nil
	}
	arc, err := b.arcs.fetch(int64(reference))
	b.check(err)
	return arc
}
