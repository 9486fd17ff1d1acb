// Package circle makes the polygon that stands for a circle. Every point of its outline lies
// within a thousandth of the radius of the true circle.
package circle

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// The budget of a thousandth, in units of the radius. The corners lie a little outside the circle
// and the middles of the edges a little inside, so that 64 corners are enough.
const (
	corners  = 64
	overhang = 5.5e-4 // of the corners
	// mostSag is for a circle that the map bends. Its corners lie on it, since an edge may then
	// stray to either side, and edges are halved until they stray no more than this.
	mostSag = 7e-4
	// rounding is the most that a corner is moved to give it a short decimal, which is stored in fewer bytes.
	rounding = 2e-5
)

// MaxMetres is the largest radius on the ground. It keeps a circle from holding both poles.
const MaxMetres = 9_900_000

// InPlane returns a circle in the map's own units.
func InPlane(centre orb.Point, radius float64) (orb.Geometry, error) {
	ring := make(orb.Ring, corners)
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
		ring[i] = orb.Point{centre[0] + radius*(1+overhang)*cos, centre[1] + radius*(1+overhang)*sin}
	}
	if box := ring.Bound(); math.IsInf(box.Max[0]-box.Min[0], 0) || math.IsInf(box.Max[1]-box.Min[1], 0) {
		return nil, fmt.Errorf("a radius of %v is too large", radius)
	}
	return assemble([]orb.Ring{ring}, radius), nil
}

// OnEarth returns a circle of so many metres on a map in degrees. It is cut at longitude 180, or
// at 0 and 360 if the centre lies beyond 180, and reaches along a pole that it holds.
func OnEarth(centre orb.Point, metres float64) (orb.Geometry, error) {
	path, err := trace(centre, metres, corners)
	if err != nil {
		return nil, err
	}
	return assemble(cut(path, centre), metres/equatorRadius/degree), nil
}

// trace goes anticlockwise round a circle, in edges that are straight in degrees. Longitudes run
// on without a jump, so the path ends where it began, or 360° from there if it holds a pole.
func trace(centre orb.Point, metres float64, least int) ([]orb.Point, error) {
	switch {
	case centre[0] < -180 || centre[0] > 360 || math.Abs(centre[1]) > 90:
		return nil, fmt.Errorf("the centre %v, %v is no longitude and latitude", centre[0], centre[1])
	case metres > MaxMetres:
		return nil, fmt.Errorf("a radius of %v m is over the limit of %d km", metres, MaxMetres/1000)
	case metres == 0:
		return []orb.Point{centre, centre, centre, centre}, nil
	}
	toPole := (90 - math.Abs(centre[1])) * degree * poleRadius
	t := tracer{compass: newCompass(centre, metres), flat: metres < toPole/100}
	if t.flat && least == corners {
		t.metres *= 1 + overhang
	}
	t.path = append(make([]orb.Point, 0, least+1), t.at(0))
	step := -2 * math.Pi / float64(least)
	for i := range least {
		t.extend(float64(i)*step, step, 0)
	}
	last := &t.path[len(t.path)-1]
	*last = near(t.path[0], last[0])
	return t.path, nil
}

type tracer struct {
	compass
	flat bool // the circle is so small that degrees are a plane to it
	path []orb.Point
}

// deepest bounds the halving of an edge, which would not end where a circle passes through a pole.
const deepest = 16

// extend adds the arc that starts at an azimuth, halving it until its edges are near enough.
func (t *tracer) extend(from, step float64, depth int) {
	a := t.path[len(t.path)-1]
	b := near(t.at(from+step), a[0])
	if t.flat || depth == deepest || t.follows(a, b, from, step) {
		t.path = append(t.path, b)
		return
	}
	t.extend(from, step/2, depth+1)
	t.extend(from+step/2, step/2, depth+1)
}

func (t *tracer) follows(a, b orb.Point, from, step float64) bool {
	const widest = 20 // degrees of longitude, beyond which three samples do not show an edge's course
	if math.Abs(b[0]-a[0]) > widest {
		return false
	}
	for _, part := range [...]float64{0.5, 0.25, 0.75} {
		onEdge := orb.Point{a[0] + part*(b[0]-a[0]), a[1] + part*(b[1]-a[1])}
		if gap(onEdge, t.at(from+part*step)) > mostSag*t.metres {
			return false
		}
	}
	return true
}

// cut returns the open rings into which the sides of the map divide a path.
func cut(path []orb.Point, centre orb.Point) (rings []orb.Ring) {
	west := -180.0
	if centre[0] > 180 {
		west = 0
	}
	n := len(path) - 1
	if turn := path[n][0] - path[0][0]; math.Abs(turn) > 180 {
		// Five laps reach past both sides wherever they start, and the pole closes them.
		var laps orb.Ring
		for lap := -2.0; lap <= 2; lap++ {
			laps = append(laps, shifted(path[:n], lap*math.Copysign(360, turn))...)
		}
		pole := math.Copysign(90, centre[1])
		laps = append(laps, orb.Point{laps[len(laps)-1][0], pole}, orb.Point{laps[0][0], pole})
		return []orb.Ring{clip(clip(laps, west, 1), west+360, -1)}
	}
	box := orb.Ring(path).Bound()
	if west <= box.Min[0] && box.Max[0] <= west+360 {
		return []orb.Ring{path[:n]}
	}
	for _, shift := range [...]float64{0, -360, 360} {
		if box.Max[0]+shift > west && box.Min[0]+shift < west+360 {
			rings = append(rings, clip(clip(shifted(path[:n], shift), west, 1), west+360, -1))
		}
	}
	return rings
}

func shifted(path []orb.Point, by float64) orb.Ring {
	ring := slices.Clone(path)
	for i := range ring {
		ring[i][0] += by
	}
	return ring
}

// clip keeps the part of an open ring that is east of x if side is 1, or west of it if side is -1.
func clip(ring orb.Ring, x, side float64) (kept orb.Ring) {
	for i, a := range ring {
		b := ring[(i+1)%len(ring)]
		aIn, bIn := (a[0]-x)*side, (b[0]-x)*side
		if aIn >= 0 {
			kept = append(kept, a)
		}
		if aIn*bIn < 0 {
			kept = append(kept, orb.Point{x, a[1] + (b[1]-a[1])*(aIn/(aIn-bIn))})
		}
	}
	return kept
}

// assemble rounds and closes the rings of a circle, whose radius is given in the map's units.
func assemble(rings []orb.Ring, radius float64) orb.Geometry {
	scale := math.Pow(10, max(math.Ceil(-math.Log10(radius*rounding)), 0))
	var parts orb.MultiPolygon
	for _, ring := range rings {
		for i := range ring {
			for axis, v := range ring[i] {
				if math.Abs(v*scale) < 1<<52 {
					ring[i][axis] = math.Round(v*scale) / scale
				}
			}
		}
		parts = append(parts, orb.Polygon{append(ring, ring[0])})
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return parts
}

// A Mover appends points, moved to another system, to dst. One that has no place there is NaN.
type Mover func(dst, points []orb.Point) ([]orb.Point, error)

var errOffTheMap = errors.New("the circle reaches beyond the area that the map's coordinate system covers")

// Projected returns a circle of so many metres on the ground, whose centre is in a map's projection.
func Projected(centre orb.Point, metres float64, toDegrees, toMap Mover) (orb.Geometry, error) {
	if metres == 0 {
		return InPlane(centre, 0)
	}
	placed, err := project(toDegrees, []orb.Point{centre})
	if err != nil {
		return nil, err
	}
	// The edges will be straight on the map, and how much that bends them is not known. A small
	// circle is only stretched, and a large one gets so many corners that bending cannot matter.
	least := corners
	if toPole := (90 - math.Abs(placed[0][1])) * degree * poleRadius; metres > toPole/500 {
		least = 8 * corners
	}
	path, err := trace(placed[0], metres, least)
	if err != nil {
		return nil, err
	}
	whole := make(orb.Ring, len(path)-1)
	for i := range whole {
		whole[i] = near(path[i], 0)
	}
	if whole, err = project(toMap, whole); err != nil {
		return nil, err
	}
	rings := []orb.Ring{whole}
	if isTorn(whole) {
		rings = cut(path, placed[0])
		for i := range rings {
			if rings[i], err = project(toMap, rings[i]); err != nil {
				return nil, err
			}
		}
		if len(rings) == 1 && path[0] == path[len(path)-1] { // the map's edge is not at longitude 180
			return nil, errOffTheMap
		}
	}
	return assemble(rings, shortestRadius(rings[0], centre)), nil
}

func project(move Mover, points []orb.Point) (orb.Ring, error) {
	moved, err := move(nil, points)
	if err == nil && slices.ContainsFunc(moved, func(p orb.Point) bool { return math.IsNaN(p[0] + p[1]) }) {
		err = errOffTheMap
	}
	return moved, err
}

// isTorn reports whether an edge leaps from one side of the map to the other.
func isTorn(ring orb.Ring) bool {
	width := ring.Bound().Right() - ring.Bound().Left()
	for i, a := range ring {
		if math.Abs(a[0]-ring[(i+1)%len(ring)][0]) > width/2 {
			return true
		}
	}
	return false
}

func shortestRadius(ring orb.Ring, centre orb.Point) float64 {
	least := math.Inf(1)
	for _, p := range ring {
		least = min(least, math.Hypot(p[0]-centre[0], p[1]-centre[1]))
	}
	return least
}
