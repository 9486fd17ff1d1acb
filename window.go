package plumb

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/cell"
)

// A Piece is one cell of a feature: what lies between two chains of its edges, from MinX to
// MaxX. The chains run left to right, and may run on past both ends. A piece of a line has
// no Ceiling.
type Piece struct {
	ID             ID
	MinX, MaxX     float64
	Floor, Ceiling []Point
}

func pieceOf(c cell.Cell, s *cell.Shape) Piece {
	return Piece{idOf(c.Owner()), s.X0, s.X1, slices.Clip(s.Floor), s.Ceiling}
}

var errStopped = errors.New("the caller has seen enough")

// Window yields the pieces of polygons and lines that meet a box, in no order, and some that
// are only near it. Seldom, it yields one twice. A piece's chains are valid until the next is
// yielded. An error is the last thing yielded.
func (ix *Index) Window(box orb.Bound) iter.Seq2[Piece, error] {
	return func(yield func(Piece, error) bool) {
		q, err := ix.begin()
		if err != nil {
			yield(Piece{}, err)
			return
		}
		defer q.end()
		if !(box.Min[0] <= box.Max[0] && box.Min[1] <= box.Max[1]) {
			return
		}
		var shape cell.Shape
		q.Explore(q.state.Store(), boxWindow(box.Min, box.Max), func(c cell.Cell) {
			if c.Decode(&shape); !yield(pieceOf(c, &shape), nil) {
				q.Fail(errStopped)
			}
		})
		if err := q.search(); err != nil && err != errStopped {
			yield(Piece{}, err)
		}
	}
}

// boxWindow gives a box some width if it has none, since a search along a vertical line
// does not look out for repeats.
func boxWindow(lo, hi Point) cell.Bound {
	return cell.Box(lo[0], lo[1], max(hi[0], math.Nextafter(lo[0], math.Inf(1))), hi[1])
}

// An Explanation shows how Locate finds its answer.
type Explanation struct {
	IDs   []ID
	Steps []Step
}

// A Step is the visit to one part of the index.
type Step struct {
	// Part is "recent" for the changes since the last checkpoint; "node" for a node of the
	// interval tree and its buffer; "left", "right", "multislab" or "upright" for one of that
	// node's structures; or "leaf".
	Part  string
	Depth int // of the node, from 0 at the root
	// MinX and MaxX are the slab of a node or leaf, or the child slab that a structure
	// serves. The outermost are infinite.
	MinX, MaxX float64
	Walls      []float64 // of a node: the lines between its children
	// Blocks and Bytes are what the step reads when nothing is cached.
	Blocks int
	Bytes  int64
	Tested []Tested
}

// Tested is a piece whose bounds held the point, and which therefore got the exact test.
type Tested struct {
	Piece
	Match bool // it contains the point, and has not been deleted
}

// Explain is Locate with an account of each step.
func (ix *Index) Explain(p Point) (Explanation, error) {
	q, err := ix.begin()
	if err != nil {
		return Explanation{}, err
	}
	defer q.end()
	if !isFinite(p) {
		return Explanation{}, nil
	}
	q.Locate(q.state.Store(), p[0], p[1])
	trace := q.StartTrace()
	defer func() { q.Trace = nil }()
	if err := q.search(); err != nil {
		return Explanation{}, err
	}
	e := Explanation{IDs: appendOwners(nil, q.Found)}
	for _, s := range trace.Steps {
		step := Step{Part: s.Part, Depth: s.Depth, MinX: s.X0, MaxX: s.X1, Walls: slices.Clone(s.Walls), Blocks: len(s.Blocks)}
		for _, ref := range s.Blocks {
			step.Bytes += int64(ref.Len)
		}
		for _, c := range s.Tested {
			var shape cell.Shape
			c.Decode(&shape)
			step.Tested = append(step.Tested, Tested{pieceOf(c, &shape), slices.ContainsFunc(q.Found, func(found cell.Cell) bool { return &found[0] == &c[0] })})
		}
		e.Steps = append(e.Steps, step)
	}
	return e, nil
}
