package plumb

import (
	"cmp"
	"fmt"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/distance"
	"github.com/plumb/plumb/internal/geom/exact"
)

// A Neighbor is a feature near a point. Its ID is zero if there is none.
type Neighbor struct {
	ID       ID
	Distance float64
}

func compareNeighbors(a, b Neighbor) int {
	return cmp.Or(cmp.Compare(a.Distance, b.Distance), a.ID.Compare(b.ID))
}

// Nearest returns the polygon or line nearest to p, if it is within a distance in the map's
// units; of several equally near, the lowest id. For a point in a feature it is what LocateOne
// gives, at distance 0. Distances, unlike all other answers, are rounded.
//
// It reads only the parts of the index that are as near as the answer, however large the limit.
func (ix *Index) Nearest(p Point, within float64) (Neighbor, error) {
	q, err := ix.begin()
	if err != nil {
		return Neighbor{}, err
	}
	defer q.end()
	return q.nearest(distance.Plane(p), within)
}

// Within returns every polygon and line within a distance of p, in the map's units: nearest first,
// and then in the order of their ids. Those that contain p are at distance 0.
func (ix *Index) Within(p Point, within float64) ([]Neighbor, error) {
	q, err := ix.begin()
	if err != nil {
		return nil, err
	}
	defer q.end()
	return q.within(distance.Plane(p), within)
}

func requireDistance(d float64) error {
	if !(d >= 0) {
		return fmt.Errorf("%v is not a distance", d)
	}
	return nil
}

func (q *query) nearest(m distance.Metric, limit float64) (best Neighbor, err error) {
	if err := requireDistance(limit); err != nil {
		return Neighbor{}, err
	}
	best.ID, err = q.locateOne(m.From())
	if err != nil || !best.ID.IsZero() {
		return best, err
	}
	err = q.approach(m, limit, nil, func(found Neighbor) {
		if best.ID.IsZero() || compareNeighbors(found, best) < 0 {
			best = found
			q.near.Narrow(found.Distance)
		}
	})
	if err != nil {
		return Neighbor{}, err
	}
	return best, nil
}

// approach tells visit of the cells within a limit, about nearest first. It leaves out those that
// are no nearer than their feature is known to be.
func (q *query) approach(m distance.Metric, limit float64, known *neighborSet, visit func(Neighbor)) error {
	if !exact.IsFinite(m.From()) {
		return nil
	}
	state, verdicts, err := q.scope()
	if err != nil {
		return err
	}
	defer q.near.Release()
	q.near.Start(state.Store(), boxOf(state.Box), m, limit, func(c cell.Cell) {
		least := known.leastTo(c)
		if least == 0 {
			return
		}
		if d, isWithin := q.near.Distance(c, least); isWithin && !verdicts.hides(c, &q.near.Reader) {
			visit(Neighbor{idOf(c.Owner()), d})
		}
	})
	return q.ix.named(state.Approach(&q.near))
}
