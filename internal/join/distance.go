package join

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"strings"
	"unicode"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/crs"
)

// A Distance is a length in metres or in the map's own units.
type Distance struct {
	Length float64
	Metres bool
}

var metresIn = map[string]float64{"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344, "nmi": 1852}

// ParseDistance reads a number, which is in map units, or a number and m, km, ft, mi or nmi.
func ParseDistance(text string) (Distance, error) {
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	length, ok := decimal.Parse([]byte(strings.TrimSpace(number)))
	unit, metres := metresIn[strings.ToLower(text[len(number):])]
	if metres {
		length *= unit
	}
	if !ok || length < 0 || math.IsInf(length, 0) || !metres && number != text {
		return Distance{}, fmt.Errorf("%q is not a distance; give map units, as in 0.01, or a length, as in 500m, 2km, 300ft or 1mi", text)
	}
	return Distance{length, metres}, nil
}

const webMercatorRadius = 6378137

// Search returns a function that finds the nearest feature within d. It gives the
// distance in metres if d is in metres. info describes ix, and warn hears of any guess.
func (d Distance) Search(ix *plumb.Index, info plumb.Info, warn func(error)) (func(plumb.Point) (plumb.Neighbor, error), error) {
	unitAt, err := d.scale(ix, info, warn)
	switch {
	case err != nil:
		return nil, err
	case unitAt == nil:
		return func(p plumb.Point) (plumb.Neighbor, error) { return ix.NearestOnEarth(p, d.Length) }, nil
	}
	return func(p plumb.Point) (plumb.Neighbor, error) {
		unit := unitAt(p)
		found, err := ix.Nearest(p, d.Length/unit)
		found.Distance *= unit
		return found, err
	}, nil
}

// SearchEach is Search for every feature within d, nearest first.
func (d Distance) SearchEach(ix *plumb.Index, info plumb.Info, warn func(error)) (func(plumb.Point) iter.Seq2[plumb.Neighbor, error], error) {
	unitAt, err := d.scale(ix, info, warn)
	switch {
	case err != nil:
		return nil, err
	case unitAt == nil:
		return func(p plumb.Point) iter.Seq2[plumb.Neighbor, error] { return ix.WithinOnEarthSeq(p, d.Length) }, nil
	}
	return func(p plumb.Point) iter.Seq2[plumb.Neighbor, error] {
		return func(yield func(plumb.Neighbor, error) bool) {
			unit := unitAt(p)
			for found, err := range ix.WithinSeq(p, d.Length/unit) {
				if found.Distance *= unit; !yield(found, err) {
					return
				}
			}
		}
	}, nil
}

// MapInDegrees reports whether a map is in degrees, or states no known system and could be.
// info describes ix, and may name a system in place of the one that ix records.
func MapInDegrees(ix *plumb.Index, info plumb.Info) bool {
	if system := info.Origin.CRS; crs.Degrees(system) || crs.NotDegrees(system) {
		return crs.Degrees(system)
	}
	// The library judges by the coordinates, and is not misled by one stray feature. No point is searched for.
	_, err := ix.NearestOnEarth(plumb.Point{math.NaN(), math.NaN()}, 0)
	return !errors.Is(err, plumb.ErrNotDegrees)
}

// scale returns the length of the map's unit near a point, in the unit of d. It is nil for a map
// in degrees, where metres are measured on the Earth.
func (d Distance) scale(ix *plumb.Index, info plumb.Info, warn func(error)) (unitAt func(plumb.Point) float64, _ error) {
	system := info.Origin.CRS
	switch unit := crs.MetresPerUnit(system); {
	case !d.Metres || info.Vertices == 0:
		return func(plumb.Point) float64 { return 1 }, nil
	case MapInDegrees(ix, info):
		if system == "" {
			warn(advice.Errorf(advice.NameMapCRS, "the map does not state its coordinate system, and is taken to be in degrees to measure metres"))
		} else if !crs.Degrees(system) {
			warn(advice.Errorf(advice.NameMapCRS, "the unit of %s is not known, and is taken to be degrees to measure metres", crs.Name(system)))
		}
		return nil, nil
	case crs.IsWebMercator(system):
		return func(p plumb.Point) float64 { return 1 / math.Cosh(min(math.Abs(p[1])/webMercatorRadius, 20)) }, nil
	case unit > 0:
		return func(plumb.Point) float64 { return unit }, nil
	}
	return nil, advice.Errorf(advice.MeasureInMapUnits, "the length of the map's unit is not known")
}
