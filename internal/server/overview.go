package server

import (
	"maps"
	"math"
	"net/http"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
)

const (
	// mostStrays is the most features that a first view may leave out.
	mostStrays = 8
	// strayRatio is how many times wider or higher than the rest strays must make a map, to be left out.
	strayRatio = 8
	// surveyCells bounds the work of an overview, whatever the size of the map.
	surveyCells = 200_000
)

// An overview is what a viewer needs before it shows a map.
type overview struct {
	Bounds  *[4]float64 `json:"bounds"` // of all but the strays; null if there are no vertices
	Strays  []plumb.ID  `json:"strays"`
	Numeric []string    `json:"numeric_fields"`
}

func sendOverview(c *call) error {
	ix, err := c.state()
	if err != nil {
		return err
	}
	if err := c.takeTurn(c.server.painters, 1); err != nil {
		return err
	}
	defer c.server.painters.Release(1)
	info := ix.Info()
	answer := overview{Strays: []plumb.ID{}}
	if answer.Numeric, err = numericFields(ix, info.Fields); err != nil {
		return err
	}
	if info.Vertices > 0 {
		s := survey{ix: ix, all: info.Bounds, allowed: int(min(info.Features/2, mostStrays)), cellsLeft: surveyCells}
		box, strays := s.focus()
		if s.err != nil {
			return s.err
		}
		answer.Bounds, answer.Strays = &[4]float64{box.Min[0], box.Min[1], box.Max[0], box.Max[1]}, orEmpty(strays)
	}
	return sendJSON(c, http.StatusOK, answer)
}

// A survey looks for the part of a map that is worth showing. The index's bounds will not do: one
// feature with swapped axes, even a deleted one, can shrink all the others to a dot.
type survey struct {
	ix        *plumb.Index
	all       orb.Bound
	allowed   int // strays
	cellsLeft int
	err       error
}

// focus returns the box to show, and the features that reach out of it.
func (s *survey) focus() (orb.Bound, []plumb.ID) {
	box := s.typicalFeature()
	for s.isSmall(box) && s.cellsLeft > 0 && s.err == nil {
		strays, few := s.outside(box)
		if few {
			return s.without(strays, box)
		}
		box = s.doubled(box)
	}
	return s.all, nil
}

// without takes in the features that are only a little outside a box, and cuts it down to what it holds.
func (s *survey) without(strays []plumb.ID, box orb.Bound) (orb.Bound, []plumb.ID) {
	for s.cellsLeft > 0 && s.err == nil {
		wider := s.doubled(s.doubled(s.doubled(box)))
		fewer, _ := s.outside(wider)
		if len(fewer) == len(strays) {
			break
		}
		box, strays = wider, fewer
	}
	for axis := range 2 {
		box.Min[axis] = s.farthest(box, axis, box.Min[axis], box.Max[axis], strays)
		box.Max[axis] = s.farthest(box, axis, box.Max[axis], box.Min[axis], strays)
	}
	if !s.isSmall(box) || s.cellsLeft <= 0 {
		return s.all, nil
	}
	return box, strays
}

func extent(box orb.Bound) float64 { return max(box.Max[0]-box.Min[0], box.Max[1]-box.Min[1]) }

func (s *survey) isSmall(box orb.Bound) bool {
	return extent(box) > 0 && extent(box) < extent(s.all)/strayRatio
}

func (s *survey) doubled(box orb.Bound) orb.Bound { return box.Pad(extent(box) / 2) }

// typicalFeature returns the bound of the one, among the first few, that is nearest to the others.
func (s *survey) typicalFeature() orb.Bound {
	var boxes []orb.Bound
	seen := 0
	for f, err := range s.ix.Features() {
		if s.err = err; err != nil {
			return s.all
		}
		if f.Geometry != nil && extent(f.Geometry.Bound()) > 0 {
			boxes = append(boxes, f.Geometry.Bound())
		}
		if seen++; seen > 2*mostStrays {
			break
		}
	}
	best, least := s.all, math.Inf(1)
	for _, box := range boxes {
		spans := make([]float64, len(boxes))
		for i, other := range boxes {
			spans[i] = extent(box.Union(other))
		}
		slices.Sort(spans)
		// Of two, the one that could not be in degrees is the likelier mistake.
		span := spans[len(spans)/2] * (1 + float64(base.Bit(math.Abs(box.Max[1]) > 90)))
		if span < least {
			best, least = box, span
		}
	}
	return best
}

// outside returns the features that reach out of a box, and whether they are few enough to be strays.
func (s *survey) outside(box orb.Bound) (ids []plumb.ID, few bool) {
	found := map[plumb.ID]bool{}
	for axis := range 2 {
		below, above := s.all, s.all
		below.Max[axis], above.Min[axis] = math.Nextafter(box.Min[axis], math.Inf(-1)), math.Nextafter(box.Max[axis], math.Inf(1))
		for _, side := range [...]orb.Bound{below, above} {
			s.visit(side, func(id plumb.ID) bool {
				found[id] = true
				return len(found) <= s.allowed
			})
		}
	}
	return slices.SortedFunc(maps.Keys(found), plumb.ID.Compare), len(found) <= s.allowed
}

// farthest moves one side of a box towards the other, by bisection, while that passes only strays.
func (s *survey) farthest(box orb.Bound, axis int, side, other float64, strays []plumb.ID) float64 {
	const steps = 10
	for range steps {
		middle, passed, isEmpty := side/2+other/2, box, true
		passed.Min[axis], passed.Max[axis] = min(side, middle), max(side, middle)
		s.visit(passed, func(id plumb.ID) bool {
			isEmpty = slices.Contains(strays, id)
			return isEmpty
		})
		if isEmpty {
			side = middle
		} else {
			other = middle
		}
	}
	return side
}

// visit tells of the feature of each cell whose bound meets a box, while more is wanted.
func (s *survey) visit(box orb.Bound, more func(plumb.ID) bool) {
	for cell, err := range s.ix.Window(box) {
		s.cellsLeft--
		if err != nil {
			s.err = err
		}
		if s.err != nil || s.cellsLeft <= 0 {
			return
		}
		bound := orb.LineString(cell.Floor).Bound()
		for _, p := range cell.Ceiling {
			bound = bound.Extend(p)
		}
		bound.Min[0], bound.Max[0] = cell.MinX, cell.MaxX
		if bound.Intersects(box) && !more(cell.ID) {
			return
		}
	}
}
