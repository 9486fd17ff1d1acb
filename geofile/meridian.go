package geofile

import (
	"fmt"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/antimeridian"
	"github.com/plumb/plumb/internal/format/source"
)

const needsDegrees = "a cut at the antimeridian needs a map in degrees, and "

// A meridianGuard finds the features that jump across longitude 180, and cuts or counts them.
type meridianGuard struct {
	sink *source.Sink
	cut  bool

	system          string // the sink's CRS when notDegrees was worked out
	notDegrees      bool
	inRange, beyond bool // whether any feature's coordinates could, and could not, be degrees
	jumps, first    int64
}

func (g *meridianGuard) pass(geometry orb.Geometry, position int64) (orb.Geometry, error) {
	if g.sink.CRS != g.system {
		g.system, g.notDegrees = g.sink.CRS, crs.NotDegrees(g.sink.CRS)
	}
	if g.notDegrees && g.cut {
		return nil, advice.Errorf(advice.DoNotCutAntimeridian, needsDegrees+"this one is in %s", crs.Name(g.system))
	}
	if geometry == nil || g.notDegrees || g.beyond && !g.cut {
		return geometry, nil
	}
	switch antimeridian.Survey(geometry) {
	case antimeridian.NotDegrees:
		g.beyond = true
		if g.cut {
			return nil, advice.Errorf(advice.DoNotCutAntimeridian, needsDegrees+"these coordinates reach from %v to %v",
				geometry.Bound().Min, geometry.Bound().Max)
		}
	case antimeridian.Jumps:
		g.inRange = true
		if g.cut {
			return antimeridian.Cut(geometry), nil
		}
		g.jumps++
		if g.jumps == 1 {
			g.first = position
		}
	default:
		g.inRange = true
	}
	return geometry, nil
}

func (g *meridianGuard) couldBeDegrees() bool { return g.inRange && !g.beyond }

func (g *meridianGuard) finish() {
	if g.jumps == 0 || g.beyond || g.notDegrees {
		return
	}
	which := fmt.Sprintf("feature %d jumps", g.first)
	if g.jumps > 1 {
		which = fmt.Sprintf("%d features, the first of them feature %d, jump", g.jumps, g.first)
	}
	g.sink.AdviseOnce(advice.CutAntimeridian, "%s by more than 180° of longitude, which is read as going the long way round", which)
}
