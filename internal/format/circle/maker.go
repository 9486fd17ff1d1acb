package circle

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/crs/reproject"
)

// A Maker makes circles in one coordinate system. It must be closed.
type Maker struct {
	// Make takes a radius in metres on the ground, or in map units if the system is unknown.
	Make       func(centre orb.Point, radius float64) (orb.Geometry, error)
	projection *reproject.Projection
}

// NewMaker returns the Maker for a system, which is "" if unknown. Most projected systems need
// PROJ. Without it, their unit is taken at its nominal length, and warn is told.
func NewMaker(ctx context.Context, system string, warn func(error)) (*Maker, error) {
	through := func(toDegrees, toMap Mover) func(orb.Point, float64) (orb.Geometry, error) {
		return func(centre orb.Point, metres float64) (orb.Geometry, error) {
			return Projected(centre, metres, toDegrees, toMap)
		}
	}
	switch {
	case system == "":
		return &Maker{Make: InPlane}, nil
	case crs.Degrees(system):
		return &Maker{Make: OnEarth}, nil
	case crs.IsWebMercator(system):
		return &Maker{Make: through(each(fromMercator), each(toMercator))}, nil
	}
	projection, err := reproject.NewProjection(ctx, system)
	if unit := crs.MetresPerUnit(system); errors.Is(err, reproject.ErrNoPROJ) && unit > 0 {
		warn(fmt.Errorf("circles are round on the map, and off by its scale factor on the ground, since %w", err))
		return &Maker{Make: func(centre orb.Point, metres float64) (orb.Geometry, error) { return InPlane(centre, metres/unit) }}, nil
	} else if err != nil {
		return nil, fmt.Errorf("measuring a radius on the ground: %w", err)
	}
	return &Maker{Make: through(projection.ToDegrees.Append, projection.ToMap.Append), projection: projection}, nil
}

// Close ends any process of PROJ's. The Maker may be nil.
func (m *Maker) Close() {
	if m != nil {
		m.projection.Close()
	}
}

func each(move func(orb.Point) orb.Point) Mover {
	return func(dst, points []orb.Point) ([]orb.Point, error) {
		for _, p := range points {
			dst = append(dst, move(p))
		}
		return dst, nil
	}
}

func toMercator(p orb.Point) orb.Point {
	if math.Abs(p[1]) == 90 {
		return orb.Point{math.NaN(), math.NaN()}
	}
	return orb.Point{p[0] * degree * equatorRadius, math.Asinh(math.Tan(p[1]*degree)) * equatorRadius}
}

func fromMercator(p orb.Point) orb.Point {
	return orb.Point{p[0] / equatorRadius / degree, math.Atan(math.Sinh(p[1]/equatorRadius)) / degree}
}
