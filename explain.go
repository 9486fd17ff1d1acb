package plumb

import (
	"math"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
)

// An Explanation shows how Locate finds its answer. Its steps follow the index's present structure,
// so a later release may take other ones, or name other parts.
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
	Tested int // the number of cells that got the exact test
	Cells  []TestedCell
}

// A TestedCell is one whose bounds held the point, and which therefore got the exact test.
type TestedCell struct {
	Cell
	Match bool // it contains the point, and has not been deleted
}

// Explain is Locate with an account of each step.
func (ix *Index) Explain(p Point) (Explanation, error) { return ix.explain(p, math.MaxInt, true) }

// ExplainSteps returns the Steps of Explain with only the first so many of their Cells, and so takes
// little memory however many features are at the point.
func (ix *Index) ExplainSteps(p Point, cells int) ([]Step, error) {
	e, err := ix.explain(p, cells, false)
	return e.Steps, err
}

func (ix *Index) explain(p Point, cells int, withIDs bool) (e Explanation, err error) {
	q, err := ix.begin()
	if err != nil {
		return Explanation{}, err
	}
	defer q.end()
	if !exact.IsFinite(p) {
		return Explanation{}, nil
	}
	q.Locate(q.state.Store(), p[0], p[1])
	trace := q.StartTrace(cells)
	defer func() { q.Trace = nil }()
	q.mayOverflow = !withIDs
	if err = q.search(q.state); err == nil && withIDs {
		e.IDs, err = q.keepAdmitted(appendOwners(nil, q.Found), 0)
	}
	if err != nil {
		return Explanation{}, err
	}
	for _, s := range trace.Steps {
		step := Step{Part: s.Part, Depth: s.Depth, MinX: s.X0, MaxX: s.X1, Walls: slices.Clone(s.Walls), Blocks: len(s.Blocks), Tested: s.Tests}
		for _, ref := range s.Blocks {
			step.Bytes += int64(ref.Len)
		}
		for _, test := range s.Tested {
			var shape cell.Shape
			test.Cell.Decode(&shape)
			step.Cells = append(step.Cells, TestedCell{cellOf(test.Cell, &shape), test.Match})
		}
		e.Steps = append(e.Steps, step)
	}
	return e, nil
}
