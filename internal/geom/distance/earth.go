package distance

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
)

// Earth is the distance in metres from a longitude and latitude, along the WGS 84 ellipsoid.
// It is right to about one part in 10^5 up to 1,000 km, and to 1% at any distance.
// What lies beyond a pole, or over a whole turn to the east or west, is infinitely far.
type Earth struct {
	from   orb.Point
	here   vector
	cosLat float64
	world  orb.Bound // what can be measured
}

const (
	radians    = math.Pi / 180
	equator    = 6378137.0 // radius
	flattening = 1 / 298.257223563
	e2         = flattening * (2 - flattening)
	// The least and greatest radii of curvature.
	minRadius = equator * (1 - e2)
	maxRadius = equator / (1 - flattening)

	millimetre = 1e-3
)

// OnEarth returns the metric for a point, which must be finite.
func OnEarth(p orb.Point) *Earth {
	world := orb.Bound{Min: orb.Point{p[0] - 360, -90}, Max: orb.Point{p[0] + 360, 90}}
	return &Earth{p, inSpace(p), math.Cos(p[1] * radians), world}
}

func (e *Earth) From() orb.Point { return e.from }

func (e *Earth) Around(distance float64) cell.Bound {
	if !e.world.Contains(e.from) {
		return cell.Empty
	}
	angle := (distance + 2*millimetre) / minRadius * 1.01
	dx := 360.0 // a circle over a pole takes in every longitude
	if angle+math.Abs(e.from[1])*radians < math.Pi/2 {
		dx = math.Asin(math.Sin(angle)/e.cosLat) / radians
	}
	box := around(e.from, dx, angle/radians)
	box.Lo, box.Hi = max(box.Lo, -90), min(box.Hi, 90)
	return box
}

type vector [3]float64

func (u vector) minus(v vector) vector { return vector{u[0] - v[0], u[1] - v[1], u[2] - v[2]} }
func (u vector) dot(v vector) float64  { return u[0]*v[0] + u[1]*v[1] + u[2]*v[2] }

// inSpace returns a place's position from the Earth's centre.
func inSpace(p orb.Point) vector {
	sinLon, cosLon := math.Sincos(p[0] * radians)
	sinLat, cosLat := math.Sincos(p[1] * radians)
	n := equator / math.Sqrt(1-e2*sinLat*sinLat)
	return vector{n * cosLat * cosLon, n * cosLat * sinLon, n * (1 - e2) * sinLat}
}

// arc turns a straight distance through the Earth into one along it.
func arc(chord float64) float64 {
	if math.IsInf(chord, 1) {
		return chord
	}
	return 2 * equator * math.Asin(min(chord/(2*equator), 1))
}

func (e *Earth) ToEdge(a, b orb.Point, limit float64) float64 {
	box := cell.Box(min(a[0], b[0]), min(a[1], b[1]), max(a[0], b[0]), max(a[1], b[1]))
	if e.roughly(&box) > limit {
		return math.Inf(1)
	}
	a, b, ok := e.clip(a, b)
	if !ok {
		return math.Inf(1)
	}
	return arc(e.chordToEdge(a, b, limit, millimetre))
}

// clip returns the part of an edge that can be measured, if there is any.
func (e *Earth) clip(a, b orb.Point) (_, _ orb.Point, ok bool) {
	for axis := range 2 {
		lo, hi, other := e.world.Min[axis], e.world.Max[axis], 1-axis
		if max(a[axis], b[axis]) < lo || min(a[axis], b[axis]) > hi {
			return a, b, false
		}
		pullIn := func(end, towards orb.Point) (pulled orb.Point) {
			pulled[axis] = min(max(end[axis], lo), hi)
			if pulled[axis] == end[axis] {
				return end
			}
			share := (pulled[axis]/2 - towards[axis]/2) / (end[axis]/2 - towards[axis]/2) // halves cannot overflow
			pulled[other] = towards[other] + (end[other]/2-towards[other]/2)*share + (end[other]/2-towards[other]/2)*share
			return pulled
		}
		a, b = pullIn(a, b), pullIn(b, a)
	}
	return a, b, true
}

// roughly is a quick ToBound, up to one part in a hundred too low. The chord between two places is
// at least minRadius times that on a sphere of radius 1, whose square is
// (2 sin Δlat/2)² + cos lat₁ cos lat₂ (2 sin Δlon/2)².
func (e *Earth) roughly(b *cell.Bound) float64 {
	lo, hi := b.Ys()
	dLon := max(e.from[0]-b.X0, b.X1-e.from[0]) * radians
	dLat := max(e.from[1]-max(lo, -90), min(hi, 90)-e.from[1]) * radians
	// 2 sin Δ/2 is at least Δ(1 - Δ²/24), and a cosine changes by no more than its angle.
	perDegree := func(angle float64) float64 { return minRadius * radians * max(1-angle*angle/24, 0) }
	if !(dLon < math.Pi) {
		return gap(e.from[1], lo, hi)*perDegree(dLat) - 2*millimetre
	}
	narrowing := math.Sqrt(max(e.cosLat, 0) * max(e.cosLat-dLat, 0))
	return toStretchedBound(e.from, b, narrowing*perDegree(dLon), perDegree(dLat)) - 2*millimetre
}

// ToBound measures to a bound's sides if it is small for its distance. A hundredth of that could
// otherwise take in a whole map.
func (e *Earth) ToBound(b *cell.Bound, limit float64) float64 {
	rough := e.roughly(b)
	lo, hi := b.Ys()
	thickness := b.Area() / max(b.X1-b.X0, hi-lo) * radians * minRadius
	isWhole := e.world.Contains(orb.Point{b.X0, lo}) && e.world.Contains(orb.Point{b.X1, hi})
	if rough > limit || rough < 8*thickness || rough <= 0 || !isWhole {
		return rough
	}
	tolerance, chord, around := millimetre, math.Inf(1), corners(b)
	if thickness > tolerance {
		tolerance = thickness / 4
	}
	for i := range around {
		chord = min(chord, e.chordToEdge(around[i], around[(i+1)%4], chord, tolerance))
	}
	return max(rough, arc(max(chord-tolerance-2*millimetre, 0)))
}

// chordToEdge returns the straight distance to an edge, to within a tolerance, or +Inf if that is
// over limit.
func (e *Earth) chordToEdge(a, b orb.Point, limit, tolerance float64) float64 {
	return e.halve(a, b, inSpace(a).minus(e.here), inSpace(b).minus(e.here), limit, tolerance)
}

// halve divides an edge until its parts are straight in space, and leaves those that cannot be
// within limit. u and v lead from here to its ends.
func (e *Earth) halve(a, b orb.Point, u, v vector, limit, tolerance float64) float64 {
	d := v.minus(u)
	chord := math.Sqrt(u.dot(u))
	if t := -u.dot(d) / d.dot(d); t >= 1 {
		chord = math.Sqrt(v.dot(v))
	} else if t > 0 {
		foot := vector{u[0] + t*d[0], u[1] + t*d[1], u[2] + t*d[2]}
		chord = math.Sqrt(foot.dot(foot))
	}
	turn := (math.Abs(b[0]-a[0]) + math.Abs(b[1]-a[1])) * radians
	bulge := maxRadius * turn * turn / 8 // how far the edge can be from its chord
	middle := orb.Point{a[0]/2 + b[0]/2, a[1]/2 + b[1]/2}
	if bulge < tolerance || middle == a || middle == b {
		return chord
	}
	if !(chord-bulge <= limit) {
		return math.Inf(1)
	}
	w := inSpace(middle).minus(e.here)
	limit = min(limit, chord+bulge)
	if v.dot(v) < u.dot(u) { // the nearer half first, which may rule out the other
		a, b, u, v = b, a, v, u
	}
	first := e.halve(a, middle, u, w, limit, tolerance)
	return min(first, e.halve(middle, b, w, v, min(limit, first), tolerance))
}
