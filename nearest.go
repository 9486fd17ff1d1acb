package plumb

import (
	"fmt"
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/distance"
	"github.com/plumb/plumb/internal/geom/exact"
)

// A Neighbor is the feature nearest to a point. Its ID is zero if there is none.
type Neighbor struct {
	ID       ID
	Distance float64
}

// Nearest returns the polygon or line nearest to p, if it is within a distance in the map's
// units; of several equally near, the lowest id. For a point in a feature it is what LocateOne
// gives, at distance 0. Distances, unlike all other answers, are rounded.
func (ix *Index) Nearest(p Point, within float64) (Neighbor, error) {
	q, err := ix.begin()
	if err != nil {
		return Neighbor{}, err
	}
	defer q.end()
	return q.nearest(p, within, distance.Plane(p))
}

// nearest searches ever larger windows, starting from about the size of a cell. Each shrinks
// as features are found, so the work follows the distance to the answer and not the limit.
func (q *query) nearest(p Point, within float64, m distance.Metric) (Neighbor, error) {
	if !(within >= 0) {
		return Neighbor{}, fmt.Errorf("%v is not a distance", within)
	}
	id, err := q.locateOne(p)
	if err != nil || !id.IsZero() || !exact.IsFinite(p) || q.state.Cells == 0 {
		return Neighbor{ID: id}, err
	}
	box := q.state.Box
	radius := m.Unit() * min(box.Max[0]-box.Min[0], box.Max[1]-box.Min[1]) / math.Sqrt(float64(q.state.Cells)) / 4
	if !(radius > 0) {
		radius = within
	}
	var shape cell.Shape
	for ; ; radius *= 4 {
		if reach := m.Around(radius); radius > within || reach.Contains(box.Min) && reach.Contains(box.Max) {
			radius = within
		}
		best, reach := Neighbor{Distance: radius}, m.Around(radius)
		q.Explore(q.state.Store(), boxWindow(reach.Min, reach.Max), func(c cell.Cell) {
			c.Decode(&shape)
			d := min(distance.ToChain(m, shape.Floor, best.Distance), distance.ToChain(m, shape.Ceiling, best.Distance))
			if d > best.Distance {
				return
			}
			if id := idOf(c.Owner()); d < best.Distance || best.ID.IsZero() || id.Compare(best.ID) < 0 {
				best, reach = Neighbor{id, d}, m.Around(d)
				q.Window = boxWindow(reach.Min, reach.Max)
			}
		})
		if err := q.search(); err != nil || best.ID.IsZero() && radius == within {
			return Neighbor{}, err
		}
		if !best.ID.IsZero() {
			return best, nil
		}
	}
}
