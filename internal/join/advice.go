package join

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
)

const (
	sampleSize = 256
	// adviceAfter is the number of rows after which a long job gets its advice, without waiting for the end.
	adviceAfter = 1 << 21
	// convincing is how many points it takes to tell a swap from chance, when they are within the map's bounds either way.
	convincing = 10
)

// An adviser keeps an even sample of the points, and warns if they look swapped or in
// other units than the map.
type adviser struct {
	*joiner
	sample       []plumb.Point
	stride, next int // the sample has every stride-th row; next is the place of its next in the coming run
	seen         int
	advised      bool
}

func newAdviser(j *joiner) *adviser { return &adviser{joiner: j, stride: 1} }

func (a *adviser) observe(points []plumb.Point) error {
	if a.advised {
		return nil
	}
	for ; a.next < len(points); a.next += a.stride {
		if p := points[a.next]; !math.IsNaN(p[0]) {
			a.sample = append(a.sample, p)
		}
		if len(a.sample) == sampleSize {
			for i := range sampleSize / 2 {
				a.sample[i] = a.sample[2*i+1]
			}
			a.sample, a.stride = a.sample[:sampleSize/2], 2*a.stride
		}
	}
	a.next -= len(points)
	if a.seen += len(points); a.seen >= adviceAfter {
		err := a.advise()
		if a.mistake != nil {
			a.opts.Warn(a.mistake)
			a.mistake = nil
		}
		return err
	}
	return nil
}

// explainMisses gives the warnings that matter most, and so come after the last row.
func (j *joiner) explainMisses() error {
	if j.mistake != nil {
		j.opts.Warn(j.mistake)
	}
	if len(j.opts.Where) == 0 || j.summary.Matched > 0 {
		return nil
	}
	for _, err := range j.live.IDs() {
		return err
	}
	conditions := make([]string, len(j.opts.Where))
	for i, condition := range j.opts.Where {
		conditions[i] = condition.String()
	}
	j.opts.Warn(fmt.Errorf("nothing matched, since no feature has %s", strings.Join(conditions, " and ")))
	return nil
}

// evidence counts the points of the sample that have each trait.
type evidence struct {
	points, matched, inBounds   int
	swappedMatched              int
	inDegrees, swappedInDegrees int
	pastAntimeridian            int // x is above 180, and 360 less would be in bounds
}

var globe = orb.Bound{Min: orb.Point{-360, -90}, Max: orb.Point{360, 90}}

// advise sets a.mistake, once, if it finds one.
func (a *adviser) advise() error {
	if a.advised || len(a.sample) == 0 || a.info.Vertices == 0 {
		return nil
	}
	a.advised = true
	e, err := a.weigh()
	if err != nil {
		return err
	}
	if mistake := a.verdict(e); mistake != nil {
		a.mistake = fmt.Errorf("%s: %w", a.in.Name(), mistake)
	}
	return nil
}

// isInAny reports whether a point has a match. It stops at the first cell that has an area, since to
// find them all could cost more than the join. A polygon that crosses itself very often has no such cell.
func isInAny(ix *plumb.Index, p plumb.Point) (bool, error) {
	for cell, err := range ix.Window(p.Bound()) {
		if err != nil || len(cell.Ceiling) > 0 {
			return err == nil, err
		}
	}
	for _, err := range ix.LocateSeq(p) {
		return err == nil, err
	}
	return false, nil
}

func (a *adviser) weigh() (e evidence, err error) {
	count := func(n *int, trait bool) {
		if trait {
			*n++
		}
	}
	matches := func(p plumb.Point) (found bool) {
		if err != nil || a.opts.Shoot {
			return false
		}
		found, err = isInAny(a.ix, p)
		return found
	}
	bounds := a.info.Bounds
	if a.opts.Shoot { // a ray from any height can meet the map
		bounds.Min[1], bounds.Max[1] = math.Inf(-1), math.Inf(1)
	}
	for _, p := range a.sample {
		e.points++
		count(&e.matched, matches(p))
		count(&e.inBounds, bounds.Contains(p))
		count(&e.inDegrees, globe.Contains(p))
		count(&e.swappedInDegrees, globe.Contains(orb.Point{p[1], p[0]}))
		count(&e.pastAntimeridian, p[0] > 180 && !bounds.Contains(p) && bounds.Contains(orb.Point{p[0] - 360, p[1]}))
	}
	if 2*e.matched < e.points || e.inDegrees < e.points {
		for _, p := range a.sample {
			count(&e.swappedMatched, matches(orb.Point{p[1], p[0]}))
		}
	}
	return e, err
}

// verdict returns the likeliest mistake, or nil.
func (a *adviser) verdict(e evidence) error {
	most := func(n int) bool { return 2*n > e.points }
	some := func(n int) bool { return 10*n >= e.points }
	degrees, outside := MapInDegrees(a.ix, a.info), e.points-e.inBounds
	system := crs.Name(a.info.Origin.CRS)
	if a.info.Origin.CRS == "" {
		system = "other units"
	}
	switch {
	case most(e.swappedMatched) && e.swappedMatched > 3*e.matched && (most(outside) || e.points >= convincing):
		return advice.Errorf(advice.SwapCoordinates, "x and y look swapped: of %d points tried, %d match as they are and %d the other way round",
			e.points, e.matched, e.swappedMatched)
	case degrees && some(e.points-e.inDegrees) && e.swappedInDegrees == e.points && e.swappedMatched > e.matched:
		return advice.Errorf(advice.SwapCoordinates, "x and y look swapped: some y are beyond 90, and no x is")
	case degrees && most(outside) && most(e.points-max(e.inDegrees, e.swappedInDegrees)):
		return advice.Errorf(advice.NamePointsCRS, "the map is in degrees and the points are not")
	case !degrees && (most(outside) || a.dwarfsTheGlobe(e)) && e.inDegrees == e.points && a.opts.PointsCRS == "":
		return advice.Errorf(advice.ReprojectDegrees, "the points look like degrees and the map is in %s", system)
	case degrees && some(e.pastAntimeridian):
		return errors.New("longitudes seem to run from 0 to 360, and the map's do not; subtract 360 from those above 180")
	case e.inBounds == 0 && a.opts.Nearest == nil && a.opts.Within == nil:
		b := a.info.Bounds
		return advice.Errorf(advice.CheckCoordinates, "the points lie outside the map, whose x runs from %.8g to %.8g and y from %.8g to %.8g",
			b.Min[0], b.Max[0], b.Min[1], b.Max[1])
	}
	return nil
}

// dwarfsTheGlobe reports whether all degrees would be a speck at the map's origin, where its real
// points are unlikely to lie. On a map of unknown units, a match there counts as a sign that they do.
func (a *adviser) dwarfsTheGlobe(e evidence) bool {
	width := a.info.Bounds.Max[0] - a.info.Bounds.Min[0]
	return width > 100*(globe.Max[0]-globe.Min[0]) && (e.matched == 0 || crs.NotDegrees(a.info.Origin.CRS))
}
