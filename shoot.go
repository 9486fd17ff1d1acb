package plumb

import (
	"fmt"
	"iter"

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
	q, err := ix.begin()
	if err != nil {
		return Hit{}, err
	}
	defer q.end()
	return q.shoot(p, dir)
}

// ShootSeq is Shoot for any number of features at the hit, which it keeps in bounded memory as
// LocateSeq does. It yields the hit in parts, each with the next of its ids, and nothing
// if there is none. An error is the last thing yielded.
func (ix *Index) ShootSeq(p Point, dir Direction) iter.Seq2[Hit, error] {
	return func(yield func(Hit, error) bool) {
		if err := ix.eachPartOfHit(p, dir, func(part Hit) bool { return yield(part, nil) }); err != nil {
			yield(Hit{}, err)
		}
	}
}

func (ix *Index) eachPartOfHit(p Point, dir Direction, yield func(Hit) bool) error {
	const partSize = 1 << 10
	q, err := ix.begin()
	if err != nil {
		return err
	}
	defer q.end()
	q.mayOverflow = true
	part, err := q.shoot(p, dir)
	if err == nil && q.HasOverflowed() {
		err = q.eachOverflowed(func(id ID) (goOn bool) {
			if part.IDs = append(part.IDs, id); len(part.IDs) < partSize {
				return true
			}
			goOn, part.IDs = yield(part), nil
			return goOn
		})
	}
	if err == nil && len(part.IDs) > 0 {
		yield(part)
	}
	return err
}

// shoot gives a hit no ids if the search overflows.
func (q *query) shoot(p Point, dir Direction) (Hit, error) {
	if dir != Up && dir != Down {
		return Hit{}, fmt.Errorf("%d is not a direction", dir)
	}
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
	if err := q.search(state); err != nil || len(q.Found) == 0 {
		return Hit{}, err
	}
	hit := Hit{Y: q.Hit.Y(p[0]) + 0}
	if !q.HasOverflowed() {
		hit.IDs = appendOwners(nil, q.Found)
	}
	return hit, nil
}
