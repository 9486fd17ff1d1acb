package circle

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/crs/reproject"
)

// Makers keeps a Maker for each system that is asked for, since one may take long to start. It is
// safe for concurrent use, and must be closed. The zero value is ready.
type Makers struct {
	mu       sync.Mutex // guards bySystem
	bySystem map[string]*Maker
}

// mostMakers bounds the processes that callers can leave running.
const mostMakers = 4

// For returns the Maker for a system, which is "" if unknown.
func (m *Makers) For(ctx context.Context, system string) (*Maker, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if maker := m.bySystem[system]; maker != nil {
		return maker, nil
	}
	maker, err := newMaker(ctx, system)
	switch {
	case err != nil || maker.projection == nil && len(m.bySystem) >= mostMakers:
		return maker, err
	case len(m.bySystem) >= mostMakers:
		return nil, fmt.Errorf("circles have been made in %d coordinate systems already", mostMakers)
	case m.bySystem == nil:
		m.bySystem = map[string]*Maker{}
	}
	m.bySystem[system] = maker
	return maker, nil
}

// Close ends any processes of PROJ's.
func (m *Makers) Close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, maker := range m.bySystem {
		maker.projection.Close()
	}
	m.bySystem = nil
}

// A Maker makes circles in one coordinate system.
type Maker struct {
	// Make takes a radius in metres on the ground, or in map units if the system is unknown.
	Make func(centre orb.Point, radius float64) (orb.Geometry, error)
	// Caveat, if not nil, says why the circles are less exact than promised.
	Caveat     error
	projection *reproject.Projection
}

// newMaker needs PROJ for most projected systems. Without it, their unit is taken at its nominal length.
func newMaker(ctx context.Context, system string) (*Maker, error) {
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
		return &Maker{
			Make:   func(centre orb.Point, metres float64) (orb.Geometry, error) { return InPlane(centre, metres/unit) },
			Caveat: fmt.Errorf("circles are round on the map, and off by its scale factor on the ground, since %w", err),
		}, nil
	} else if err != nil {
		return nil, fmt.Errorf("measuring a radius on the ground: %w", err)
	}
	return &Maker{Make: through(projection.ToDegrees.Append, projection.ToMap.Append), projection: projection}, nil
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
