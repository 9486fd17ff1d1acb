package antimeridian

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/format/source"
)

// Cut returns the geometry with each edge that jumps taken the short way, straight in
// longitude and latitude, and cut at 180. Vertices keep their values, and parts with
// no jump stay as they are. A ring that circles the globe encloses the nearer pole.
func Cut(geometry orb.Geometry) orb.Geometry {
	switch g := geometry.(type) {
	case orb.LineString:
		lines := cutLine(g)
		if len(lines) == 1 {
			return lines[0]
		}
		return lines
	case orb.MultiLineString:
		lines := orb.MultiLineString{}
		for _, line := range g {
			lines = append(lines, cutLine(line)...)
		}
		return lines
	case orb.Polygon:
		polygons := cutPolygon(g)
		if len(polygons) == 1 {
			return polygons[0]
		}
		return polygons
	case orb.MultiPolygon:
		polygons := orb.MultiPolygon{}
		for _, polygon := range g {
			polygons = append(polygons, cutPolygon(polygon)...)
		}
		return polygons
	case orb.Collection:
		parts := make(orb.Collection, len(g))
		for i, part := range g {
			parts[i] = Cut(part)
		}
		return parts
	}
	return geometry
}

func cutLine(line orb.LineString) (lines orb.MultiLineString) {
	if surveyLine(line) != Jumps {
		return orb.MultiLineString{line}
	}
	for _, arc := range split(line) {
		if len(arc) > 1 {
			lines = append(lines, arc)
		}
	}
	return lines
}

// split breaks a path at each jump. Each arc but the last ends at ±180, and the next starts at ∓180.
func split(path []orb.Point) (arcs [][]orb.Point) {
	arc := []orb.Point{path[0]}
	for i := 1; i < len(path); i++ {
		a, b := path[i-1], path[i]
		if math.Abs(b[0]-a[0]) > 180 {
			side, y := math.Copysign(180, a[0]-b[0]), crossing(a, b)
			arcs = append(arcs, extend(arc, orb.Point{side, y}))
			arc = []orb.Point{{-side, y}}
		}
		arc = extend(arc, b)
	}
	return append(arcs, arc)
}

func extend(path []orb.Point, points ...orb.Point) []orb.Point {
	for _, p := range points {
		if len(path) == 0 || path[len(path)-1] != p {
			path = append(path, p)
		}
	}
	return path
}

// crossing returns the latitude at which an edge meets longitude 180. It is the same
// in both directions, so that neighbours that share the edge still meet.
func crossing(a, b orb.Point) float64 {
	if a[0] < b[0] {
		a, b = b, a
	}
	before, after := max(180-a[0], 0), max(b[0]+180, 0)
	switch {
	case before == 0:
		return a[1]
	case after == 0:
		return b[1]
	}
	return a[1] + float64((b[1]-a[1])*(before/(before+after)))
}

// cutPolygon splits the rings into arcs and joins those along the map's two sides.
//
// Under the even-odd rule, the stretches of a side that lie inside the polygon are
// those between the first and second arc end on it, the third and fourth, and so on.
// A pole that is inside is one more arc, from corner to corner.
func cutPolygon(polygon orb.Polygon) orb.MultiPolygon {
	if surveyPolygon(polygon) != Jumps {
		return orb.MultiPolygon{polygon}
	}
	var rings []orb.Ring
	var arcs [][]orb.Point
	circling, pole := 0, 0.0
	for _, ring := range polygon {
		if surveyPath(ring, true) != Jumps {
			rings = append(rings, ring)
			continue
		}
		pieces := split(append(slices.Clip(ring), ring[0]))
		pieces[0] = extend(pieces[len(pieces)-1], pieces[0]...)
		pieces = pieces[:len(pieces)-1]
		if len(pieces)%2 == 1 {
			if circling++; circling == 1 {
				pole = nearerPole(pieces)
			}
		}
		arcs = append(arcs, pieces...)
	}
	if circling%2 == 1 {
		arcs = append(arcs, []orb.Point{{-180, pole}, {180, pole}})
	}
	if surveyPath(polygon[0], true) != Jumps {
		return orb.MultiPolygon{append(rings, join(arcs)...)} // only holes were cut
	}
	return source.Nest(slices.DeleteFunc(append(join(arcs), rings...), func(ring orb.Ring) bool { return len(ring) == 0 }))
}

// nearerPole returns the latitude of the pole on the smaller side of a ring that circles the globe.
func nearerPole(arcs [][]orb.Point) float64 {
	var turn, height float64
	for _, arc := range arcs {
		for i := 1; i < len(arc); i++ {
			step := arc[i][0] - arc[i-1][0]
			turn += step
			height += step * math.Sin((arc[i][1]+arc[i-1][1])*math.Pi/360)
		}
	}
	return math.Copysign(90, height*turn)
}

// join links arcs into rings. Arc i has the ends 2i and 2i+1.
func join(arcs [][]orb.Point) (rings []orb.Ring) {
	at := func(end int) orb.Point {
		arc := arcs[end/2]
		return arc[end%2*(len(arc)-1)]
	}
	ends := make([]int, 2*len(arcs))
	for i := range ends {
		ends[i] = i
	}
	// Each side has an even number of ends, so pairs never straddle the two.
	slices.SortStableFunc(ends, func(a, b int) int {
		p, q := at(a), at(b)
		return cmp.Or(cmp.Compare(math.Copysign(1, p[0]), math.Copysign(1, q[0])), cmp.Compare(p[1], q[1]))
	})
	partner := make([]int, len(ends))
	for i, end := range ends {
		partner[end] = ends[i^1]
	}
	used := make([]bool, len(arcs))
	for start := range arcs {
		var ring []orb.Point
		for end := 2 * start; !used[end/2]; end = partner[end^1] {
			used[end/2] = true
			arc := slices.Clone(arcs[end/2])
			if end%2 == 1 {
				slices.Reverse(arc)
			}
			ring = extend(ring, arc...)
		}
		// What lies wholly on the meridian is the other spelling of a place that is kept.
		if slices.ContainsFunc(ring, func(p orb.Point) bool { return p[0] != ring[0][0] || math.Abs(p[0]) != 180 }) {
			rings = append(rings, extend(ring, ring[0]))
		}
	}
	return rings
}
