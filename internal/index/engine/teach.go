package engine

import (
	"errors"
	"sync"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/grid"
)

// Find is that of the index's grid, for this state. It reads no block, so the state need not be acquired.
func (s *State) Find(x, y float64, answer *grid.Answer) bool {
	return s.db.Grid.Find(x, y, s.sequence, answer)
}

// FindMany is to Find as the grid's is.
func (s *State) FindMany(points []orb.Point, lot *grid.Lot) {
	s.db.Grid.FindMany(points, s.sequence, lot)
}

// Teach tells the grid of lookups at a point that it did not know. The state must be acquired.
func (s *State) Teach(x, y float64, credit int32) { s.db.Grid.Teach(x, y, credit, (*teacher)(s)) }

// A teacher is a state as a [grid.Teacher].
type teacher State

var lessonProbes = sync.Pool{New: func() any { return &cellblock.Probe{Reader: cellblock.Reader{IsSweep: true}} }}

func (t *teacher) Sequence() int64   { return t.sequence }
func (t *teacher) Bounds() orb.Bound { return t.Box }

func (t *teacher) Weigh(box cell.Bound, most int64) (load cellblock.Load, err error) {
	p := lessonProbes.Get().(*cellblock.Probe)
	p.Weigh(t.db.Store, box, most)
	load, err = t.search(p)
	if errors.Is(err, cellblock.ErrHeavy) {
		err = nil
	}
	return load, err
}

func (t *teacher) Explore(box cell.Bound, visit func(cell.Cell, *cell.Shape)) error {
	p := lessonProbes.Get().(*cellblock.Probe)
	p.Explore(t.db.Store, box, func(c cell.Cell) { visit(c, p.Visited()) })
	_, err := t.search(p)
	return err
}

// search runs a probe, and gives it back.
func (t *teacher) search(p *cellblock.Probe) (load cellblock.Load, err error) {
	err = (*State)(t).Search(p)
	load = p.Load
	p.Release()
	p.Store = nil
	lessonProbes.Put(p)
	return load, err
}
