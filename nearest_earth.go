package plumb

import (
	"cmp"
	"fmt"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/geom/distance"
	"github.com/plumb/plumb/internal/index/catalog"
)

// NearestOnEarth is Nearest for a map in degrees of longitude and latitude, with distances
// in metres along the WGS 84 ellipsoid. Edges are still straight in degrees.
//
// It gives ErrNotDegrees if the index's Origin names a projected system, or if it names no
// system that plumb knows and most of the map is too far out for degrees. On a projected map,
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
	return q.nearest(distance.OnEarth(p), metres)
}

// WithinOnEarth is to Within as NearestOnEarth is to Nearest.
func (ix *Index) WithinOnEarth(p Point, metres float64) ([]Neighbor, error) {
	q, err := ix.begin()
	if err != nil {
		return nil, err
	}
	defer q.end()
	if err := q.requireDegrees(); err != nil {
		return nil, err
	}
	return q.within(distance.OnEarth(p), metres)
}

// widestInDegrees holds every map in degrees. Longitudes may run from 0 to 360, and real maps
// overshoot the poles a little, so there is a degree to spare.
var widestInDegrees = orb.Bound{Min: Point{-361, -91}, Max: Point{361, 91}}

func fitsDegrees(box orb.Bound) bool {
	return widestInDegrees.Contains(box.Min) && widestInDegrees.Contains(box.Max)
}

// requireDegrees refuses a map that cannot be in degrees. The stated system decides if it is
// known, and the coordinates otherwise.
func (q *query) requireDegrees() error {
	unit, box := q.ix.unitOf(q.state.CRS), q.state.Box
	switch {
	case unit.isDegree || q.state.Vertices == 0:
		return nil
	case unit.isLength:
		return fmt.Errorf("%w: it is in %s; Nearest measures in its own units", ErrNotDegrees, crs.Name(unit.system))
	case fitsDegrees(box) || unit.strayBox == box:
		return nil
	}
	fits, err := q.mostlyFitsDegrees()
	if err != nil {
		return q.ix.named(err)
	}
	if !fits {
		return fmt.Errorf("%w: it reaches from %v to %v; Nearest measures in its own units", ErrNotDegrees, box.Min, box.Max)
	}
	q.ix.unit.Store(&mapUnit{system: unit.system, strayBox: box})
	return nil
}

// mostlyFitsDegrees asks the first few features, so that one with a wrong coordinate does not
// decide for the rest.
func (q *query) mostlyFitsDegrees() (bool, error) {
	const sample = 15
	var asked, fitting int
	var failure error
	err := q.state.ScanRecords(catalog.Geometry, func(r catalog.Record) bool {
		var record []byte
		if record, failure = r.Load(q.state.Store()); failure != nil {
			return false
		}
		if g, _ := cut.Geometry(record); cut.CountVertices(g) > 0 {
			asked, fitting = asked+1, fitting+base.Bit(fitsDegrees(cut.Box(g)))
		}
		return asked < sample
	})
	return 2*fitting >= asked, cmp.Or(failure, err)
}

// A mapUnit is what a coordinate system says of its unit. An unknown one is neither kind.
type mapUnit struct {
	system             string
	isDegree, isLength bool
	strayBox           orb.Bound // bounds that are too wide for degrees, but were found to be so for a few features only
}

// unitOf remembers its last answer, since to read a system's definition costs far more than a query.
func (ix *Index) unitOf(system string) *mapUnit {
	unit := ix.unit.Load()
	if unit == nil || unit.system != system {
		unit = &mapUnit{system: system, isDegree: crs.Degrees(system), isLength: crs.NotDegrees(system)}
		ix.unit.Store(unit)
	}
	return unit
}
