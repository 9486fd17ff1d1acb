package antimeridian

import (
	"fmt"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

const needsDegrees = "a cut at the antimeridian needs a map in degrees, and "

// A Guard finds the features that jump across longitude 180, and cuts or counts them.
type Guard struct {
	Sink *source.Sink
	Cut  bool

	system              string // the sink's CRS when the next two were worked out
	degrees, notDegrees bool
	inRange, beyond     bool // whether any feature's coordinates could, and could not, be degrees
	jumps, first        int64
}

// Pass returns the geometry to keep for the feature at a position.
func (g *Guard) Pass(geometry orb.Geometry, position int64) (orb.Geometry, error) {
	if g.Sink.CRS != g.system {
		g.system, g.degrees, g.notDegrees = g.Sink.CRS, crs.Degrees(g.Sink.CRS), crs.NotDegrees(g.Sink.CRS)
	}
	if g.notDegrees && g.Cut {
		return nil, advice.Errorf(advice.DoNotCutAntimeridian, needsDegrees+"this one is in %s", crs.Name(g.system))
	}
	if geometry == nil || g.notDegrees || g.beyond && !g.degrees && !g.Cut {
		return geometry, nil
	}
	switch Survey(geometry) {
	case NotDegrees:
		g.beyond = true
		if g.Cut {
			return nil, advice.Errorf(advice.DoNotCutAntimeridian, needsDegrees+"these coordinates reach from %v to %v",
				geometry.Bound().Min, geometry.Bound().Max)
		}
	case Jumps:
		g.inRange = true
		if g.Cut {
			return Cut(geometry), nil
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

// CouldBeDegrees reports whether there have been coordinates, and all could be degrees.
func (g *Guard) CouldBeDegrees() bool { return g.inRange && !g.beyond }

// Finish warns the Sink of the jumps that were not cut.
func (g *Guard) Finish() {
	if g.jumps == 0 || g.beyond && !g.degrees || g.notDegrees {
		return
	}
	which := fmt.Sprintf("feature %d jumps", g.first)
	if g.jumps > 1 {
		which = fmt.Sprintf("%d features, the first of them feature %d, jump", g.jumps, g.first)
	}
	g.Sink.AdviseOnce(advice.CutAntimeridian, "%s by more than 180° of longitude, which is read as going the long way round", which)
}
