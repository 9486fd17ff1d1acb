// Package distance measures distances from one point: in the plane, or on the Earth.
package distance

import (
	"math"

	"github.com/paulmach/orb"
)

// A Metric measures from a fixed point.
type Metric interface {
	// ToEdge returns the distance to an edge, or any greater one if that is over limit.
	ToEdge(a, b orb.Point, limit float64) float64
	// Around returns a box that holds all points within a distance.
	Around(distance float64) orb.Bound
	// Unit returns about the distance that one unit of the map stands for.
	Unit() float64
}

// ToChain is ToEdge for a chain of vertices, which may be empty.
func ToChain(m Metric, chain []orb.Point, limit float64) float64 {
	least := math.Inf(1)
	for i := min(1, len(chain)-1); i >= 0 && i < len(chain); i++ {
		a, b := chain[max(i-1, 0)], chain[i]
		if a[0] == b[0] && a[1] > b[1] { // an edge that two features share gives both one distance
			a, b = b, a
		}
		if d := m.ToEdge(a, b, min(limit, least)); d < least {
			least = d
		}
	}
	return least
}

// padding covers the rounding of a distance, and of the box around it.
const padding = 1 + 0x1p-40

func around(p orb.Point, dx, dy float64) orb.Bound {
	dx, dy = dx*padding+math.Abs(p[0])*0x1p-50, dy*padding+math.Abs(p[1])*0x1p-50
	return orb.Bound{Min: orb.Point{p[0] - dx, p[1] - dy}, Max: orb.Point{p[0] + dx, p[1] + dy}}
}

// Plane is the Euclidean distance from a point.
type Plane orb.Point

func (Plane) Unit() float64 { return 1 }

func (p Plane) Around(distance float64) orb.Bound { return around(orb.Point(p), distance, distance) }

func (p Plane) ToEdge(a, b orb.Point, _ float64) float64 {
	ax, ay, length := a[0]-p[0], a[1]-p[1], math.Hypot(b[0]-a[0], b[1]-a[1])
	ux, uy := (b[0]-a[0])/length, (b[1]-a[1])/length
	switch along := -(ax*ux + ay*uy); {
	case !(along > 0):
		return math.Hypot(ax, ay)
	case along >= length:
		return math.Hypot(b[0]-p[0], b[1]-p[1])
	}
	return math.Abs(ax*uy - ay*ux)
}

// Earth is the distance in metres from a longitude and latitude, along the WGS 84 ellipsoid.
// It is right to about one part in 10^5 up to 1,000 km, and to 1% at any distance.
type Earth orb.Point

const (
	radians    = math.Pi / 180
	equator    = 6378137.0 // radius
	flattening = 1 / 298.257223563
	e2         = flattening * (2 - flattening)
	// The least and greatest radii of curvature.
	minRadius = equator * (1 - e2)
	maxRadius = equator / (1 - flattening)
)

func (Earth) Unit() float64 { return equator * radians }

func (p Earth) Around(distance float64) orb.Bound {
	angle := distance / minRadius * 1.01
	dx := math.Inf(1) // a circle over a pole takes in every longitude
	if angle+math.Abs(p[1])*radians < math.Pi/2 {
		dx = math.Asin(math.Sin(angle)/math.Cos(p[1]*radians)) / radians
	}
	return around(orb.Point(p), dx, angle/radians)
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
func arc(chord float64) float64 { return 2 * equator * math.Asin(min(chord/(2*equator), 1)) }

func (p Earth) ToEdge(a, b orb.Point, limit float64) float64 {
	// No edge is nearer than its difference in latitude.
	if max(min(a[1], b[1])-p[1], p[1]-max(a[1], b[1]))*radians*minRadius > limit*1.01 {
		return math.Inf(1)
	}
	here := inSpace(orb.Point(p))
	return arc(chordToEdge(here, a, b, inSpace(a).minus(here), inSpace(b).minus(here), limit, 0))
}

// chordToEdge halves an edge until its parts are straight in space to a millimetre, and
// leaves those that cannot be within limit. u and v lead from here to its ends.
func chordToEdge(here vector, a, b orb.Point, u, v vector, limit float64, depth int) float64 {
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
	if bulge < 1e-3 || depth == 20 {
		return chord
	}
	if !(chord-bulge <= limit) {
		return math.Inf(1)
	}
	mid := orb.Point{a[0]/2 + b[0]/2, a[1]/2 + b[1]/2}
	w := inSpace(mid).minus(here)
	limit = min(limit, chord+bulge)
	first := chordToEdge(here, a, mid, u, w, limit, depth+1)
	return min(first, chordToEdge(here, mid, b, w, v, min(limit, first), depth+1))
}
