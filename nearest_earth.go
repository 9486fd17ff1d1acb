package plumb

import (
	"fmt"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/geom/distance"
)

// NearestOnEarth is Nearest for a map in degrees of longitude and latitude, with distances
// in metres along the WGS 84 ellipsoid. Edges are still straight in degrees.
//
// It gives ErrNotDegrees if the index's Origin names a projected system, or if it names no
// system that plumb knows and the map's bounds are too large for degrees. On a projected map,
// use Nearest.
func (ix *Index) NearestOnEarth(p Point, metres float64) (Neighbor, error) {
	q, err := ix.begin()
	if err != nil {
		return Neighbor{}, err
	}
	defer q.end()
	if err := q.requireDegrees(); err != nil {
		return Neighbor{}, err
	}
	return q.nearest(p, metres, distance.Earth(p))
}

// widestInDegrees holds every map in degrees. Longitudes may run from 0 to 360, and real maps
// overshoot the poles a little, so there is a degree to spare.
var widestInDegrees = orb.Bound{Min: Point{-361, -91}, Max: Point{361, 91}}

// requireDegrees refuses a map that cannot be in degrees. The stated system decides if it is
// known, and the bounds otherwise.
func (q *query) requireDegrees() error {
	unit, box := q.ix.unitOf(q.state.CRS), q.state.Box
	switch {
	case unit.isDegree || q.state.Vertices == 0:
		return nil
	case unit.isLength:
		return fmt.Errorf("%w: it is in %s; Nearest measures in its own units", ErrNotDegrees, crs.Name(unit.system))
	case !widestInDegrees.Contains(box.Min) || !widestInDegrees.Contains(box.Max):
		return fmt.Errorf("%w: it reaches from %v to %v; Nearest measures in its own units", ErrNotDegrees, box.Min, box.Max)
	}
	return nil
}

// A mapUnit is what a coordinate system says of its unit. An unknown one is neither kind.
type mapUnit struct {
	system             string
	isDegree, isLength bool
}

// unitOf remembers its last answer, since to read a system's definition costs far more than a query.
func (ix *Index) unitOf(system string) *mapUnit {
	unit := ix.unit.Load()
	if unit == nil || unit.system != system {
		unit = &mapUnit{system, crs.Degrees(system), crs.MetresPerUnit(system) > 0}
		ix.unit.Store(unit)
	}
	return unit
}
