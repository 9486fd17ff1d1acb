// Package antimeridian finds geometry in degrees that jumps across longitude 180,
// and cuts it there so that it means on a flat map what it meant on the globe.
package antimeridian

import (
	"math"

	"github.com/paulmach/orb"
)

// A Finding is what Survey makes of a geometry. A greater one outweighs a lesser.
type Finding int

const (
	Plain      Finding = iota
	Jumps              // an edge crosses longitude 180
	NotDegrees         // a coordinate is no longitude or latitude
)

// slack allows for maps whose rim was rounded to just beyond 180 or 90.
const slack = 1e-3

// Survey looks at each vertex once.
func Survey(geometry orb.Geometry) Finding {
	switch g := geometry.(type) {
	case orb.Point:
		return surveyPath([]orb.Point{g}, false)
	case orb.MultiPoint:
		return worst(g, func(p orb.Point) Finding { return surveyPath([]orb.Point{p}, false) })
	case orb.LineString:
		return surveyLine(g)
	case orb.MultiLineString:
		return worst(g, surveyLine)
	case orb.Polygon:
		return surveyPolygon(g)
	case orb.MultiPolygon:
		return worst(g, surveyPolygon)
	case orb.Collection:
		return worst(g, Survey)
	}
	return Plain
}

func worst[T any](parts []T, survey func(T) Finding) (finding Finding) {
	for _, part := range parts {
		finding = max(finding, survey(part))
	}
	return finding
}

func surveyLine(line orb.LineString) Finding { return surveyPath(line, false) }

func surveyPolygon(polygon orb.Polygon) (finding Finding) {
	for _, ring := range polygon {
		finding = max(finding, surveyPath(ring, true))
	}
	return finding
}

func surveyPath(path []orb.Point, closed bool) Finding {
	if len(path) == 0 {
		return Plain
	}
	long, x := false, path[0][0]
	if closed {
		x = path[len(path)-1][0]
	}
	for _, p := range path {
		// Longitudes from 0 to 360 are degrees too.
		if p[0] < -360 || p[0] > 360+slack || p[1] < -90-slack || p[1] > 90+slack {
			return NotDegrees
		}
		if step := p[0] - x; step > 180 || step < -180 {
			long = true
		}
		x = p[0]
	}
	if long && crosses(path, closed) {
		return Jumps
	}
	return Plain
}

// crosses tells a path that jumps from one that is drawn for a flat map.
//
// An edge from -180 to 180 is either a stitch between two spellings of one point, as
// in a ring that was joined across the meridian, or the rim of the map, as in a box
// round the world. A rim is along a pole, or belongs to a ring that reaches it along
// the meridian at both ends; a stitch has the ring arrive at one side and leave at the other.
func crosses(path []orb.Point, closed bool) bool {
	for _, p := range path {
		if math.Abs(p[0]) > 180+slack {
			return false // the map does not end at 180
		}
	}
	if closed {
		path = open(path)
	}
	n := len(path)
	for i := range n {
		if i == n-1 && !closed {
			break
		}
		a, b := path[i], path[(i+1)%n]
		if math.Abs(b[0]-a[0]) <= 180 || alongPole(a, b) {
			continue
		}
		if !onMeridian(a) || !onMeridian(b) {
			return true
		}
		if closed && a[1] == b[1] && !(onMeridian(path[(i+n-1)%n]) && onMeridian(path[(i+2)%n])) {
			return true
		}
		if !closed && a[1] == b[1] && n > 2 {
			return true
		}
	}
	return false
}

func onMeridian(p orb.Point) bool { return math.Abs(p[0]) >= 180-slack }

func alongPole(a, b orb.Point) bool {
	return min(a[1], b[1]) >= 90-slack || max(a[1], b[1]) <= -90+slack
}

// open returns a ring without the repeat of its first vertex.
func open(ring []orb.Point) []orb.Point {
	if n := len(ring); n > 1 && ring[0] == ring[n-1] {
		return ring[:n-1]
	}
	return ring
}
