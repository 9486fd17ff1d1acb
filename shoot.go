package plumb

import (
	"fmt"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
)

// A Direction is that of a ray.
type Direction int

const (
	Up   Direction = iota // towards greater y
	Down                  // towards lesser y
)

// A Hit is where a ray first meets an edge.
type Hit struct {
	// Y is within one unit in the last place of the true y, and equals it where a float64 can.
	Y float64
	// IDs are the features with an edge at exactly that point, in order. None means no hit.
	IDs []ID
}

// Shoot follows a vertical ray from p to the first edge of a line or a ring. A point on an
// edge meets it at once, and a vertical edge is met at its nearest point.
func (ix *Index) Shoot(p Point, dir Direction) (Hit, error) {
	if dir != Up && dir != Down {
		return Hit{}, fmt.Errorf("%d is not a direction", dir)
	}
	q, err := ix.begin()
	if err != nil {
		return Hit{}, err
	}
	defer q.end()
	return q.shoot(p, dir)
}

func (q *query) shoot(p Point, dir Direction) (Hit, error) {
	if !exact.IsFinite(p) {
		return Hit{}, nil
	}
	sign := 1
	if dir == Down {
		sign = -1
	}
	state, verdicts, err := q.scope()
	if err != nil {
		return Hit{}, err
	}
	q.Shoot(state.Store(), p, sign)
	if verdicts != nil {
		q.Passes = func(c cell.Cell) bool { return verdicts.hides(c, &q.Reader) }
	}
	if err := q.ix.named(state.Search(&q.Probe)); err != nil || len(q.Found) == 0 {
		return Hit{}, err
	}
	return Hit{q.Hit.Y(p[0]) + 0, appendOwners(nil, q.Found)}, nil
}
