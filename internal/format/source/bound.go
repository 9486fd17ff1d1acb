package source

import "github.com/paulmach/orb"

// BoundOf returns the bound of all a geometry's points, and whether it has any. The geometry may be nil.
// Unlike orb's own, it counts every ring of a polygon, since under the even-odd rule any may be the outer one.
func BoundOf(geometry orb.Geometry) (bound orb.Bound, hasPoints bool) {
	var b bounder
	b.add(geometry)
	return b.bound, b.hasPoints
}

type bounder struct {
	bound     orb.Bound
	hasPoints bool
}

func (b *bounder) add(geometry orb.Geometry) {
	switch g := Standard(geometry).(type) {
	case orb.Point:
		b.addPoints([]orb.Point{g})
	case orb.MultiPoint:
		b.addPoints(g)
	case orb.LineString:
		b.addPoints(g)
	case orb.MultiLineString:
		for _, line := range g {
			b.addPoints(line)
		}
	case orb.Polygon:
		for _, ring := range g {
			b.addPoints(ring)
		}
	case orb.MultiPolygon:
		for _, polygon := range g {
			b.add(polygon)
		}
	case orb.Collection:
		for _, part := range g {
			b.add(part)
		}
	}
}

func (b *bounder) addPoints(points []orb.Point) {
	for _, p := range points {
		if !b.hasPoints {
			b.bound, b.hasPoints = p.Bound(), true
		}
		b.bound = b.bound.Extend(p)
	}
}
