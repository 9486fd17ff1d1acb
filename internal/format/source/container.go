package source

import (
	"fmt"

	"github.com/paulmach/orb"
)

// A Container is a geometry type of WKB and WKT whose parts are geometries themselves.
// The curve types are here because many maps declare them and hold only straight edges.
type Container int

const (
	Collection Container = iota
	MultiPoint
	MultiLineString
	MultiPolygon
	CompoundCurve
	CurvePolygon
)

// Of returns the geometry that has the given parts, none of which is nil.
func (c Container) Of(parts orb.Collection) (orb.Geometry, error) {
	switch c {
	case MultiPoint:
		points := make(orb.MultiPoint, 0, len(parts))
		for _, part := range parts {
			if p, ok := part.(orb.Point); ok {
				points = append(points, p)
			} else if empty, ok := part.(orb.MultiPoint); !ok || len(empty) > 0 {
				return nil, misplaced(part, "Point")
			}
		}
		return points, nil
	case MultiPolygon:
		polygons, err := partsOf[orb.Polygon](parts)
		return orb.MultiPolygon(polygons), err
	case Collection:
		return parts, nil
	}
	lines, err := partsOf[orb.LineString](parts)
	switch c {
	case CompoundCurve:
		joined := orb.LineString{}
		for _, line := range lines {
			if len(joined) > 0 && len(line) > 0 && joined[len(joined)-1] == line[0] {
				line = line[1:]
			}
			joined = append(joined, line...)
		}
		return joined, err
	case CurvePolygon:
		polygon := make(orb.Polygon, len(lines))
		for i, line := range lines {
			polygon[i] = orb.Ring(line)
		}
		return polygon, err
	}
	return orb.MultiLineString(lines), err
}

func partsOf[T orb.Geometry](parts orb.Collection) ([]T, error) {
	typed := make([]T, len(parts))
	for i, part := range parts {
		var ok bool
		if typed[i], ok = part.(T); !ok {
			return nil, misplaced(part, typed[i].GeoJSONType())
		}
	}
	return typed, nil
}

func misplaced(part orb.Geometry, wanted string) error {
	return fmt.Errorf("a part is a %s where a %s belongs", part.GeoJSONType(), wanted)
}
