package plumb

import (
	"errors"
	"iter"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
)

// A Cell is one of the pieces that a feature is cut into: what lies between two chains of its
// edges, from MinX to MaxX. The chains run left to right, and may run on past both ends. A cell
// of a line has no Ceiling, and nor have those of a polygon that crosses itself more often than it
// has vertices: they are just its edges. How a feature is cut may differ between releases.
type Cell struct {
	ID             ID
	MinX, MaxX     float64
	Floor, Ceiling []Point
}

func cellOf(c cell.Cell, s *cell.Shape) Cell {
	chains := s.Chains()
	return Cell{idOf(c.Owner()), s.X0, s.X1, slices.Clip(chains[0]), chains[1]}
}

var errStopped = errors.New("the caller has seen enough")

// Window yields the cells of polygons and lines that meet a box, in no order, and some that
// are only near it. Seldom, it yields one twice. A cell's chains are valid until the next is
// yielded. An error is the last thing yielded.
func (ix *Index) Window(box orb.Bound) iter.Seq2[Cell, error] {
	return func(yield func(Cell, error) bool) {
		q, err := ix.begin()
		if err != nil {
			yield(Cell{}, err)
			return
		}
		defer q.end()
		if !(box.Min[0] <= box.Max[0] && box.Min[1] <= box.Max[1]) {
			return
		}
		state, verdicts, err := q.scope()
		if err != nil {
			yield(Cell{}, err)
			return
		}
		var shape cell.Shape
		q.Explore(state.Store(), boxOf(box), func(c cell.Cell) {
			if verdicts.hides(c, &q.Reader) {
				return
			}
			c.Decode(&shape)
			if !yield(cellOf(c, &shape), nil) {
				q.Fail(errStopped)
			}
		})
		if err := ix.named(state.Search(&q.Probe)); err != nil && err != errStopped {
			yield(Cell{}, err)
		}
	}
}

func boxOf(b orb.Bound) cell.Bound { return cell.Box(b.Min[0], b.Min[1], b.Max[0], b.Max[1]) }
