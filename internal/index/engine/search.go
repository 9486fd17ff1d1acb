package engine

import (
	"math"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
)

// Every search goes from the newest changes to the oldest cells, so that it has met a tombstone
// before the cell that it hides: the runs in memory, the backlog, and then the tree.

// DB returns the one that the state is of.
func (s *State) DB() *DB { return s.db }

// WithOnly returns a state for searches alone, which has just the given cells, in memory.
func (s *State) WithOnly(cells []cellblock.Entry) *State {
	runs := withRun(nil, new(cellblock.Encoder), cellblock.Newest(cells))
	return &State{Facts: s.Facts, Format: s.Format, db: s.db, recentCells: recentCells{runs: runs}}
}

// Search runs a probe that has been started.
func (s *State) Search(p *cellblock.Probe) error {
	p.Guided, p.Steps = s.db.Disjoint && !s.db.Unguided && p.Visit == nil, s.Steps
	recent := s.recentCells.searchable()
	if p.Trace != nil && len(recent)+len(s.Backlog) > 0 {
		p.Trace.Enter("recent", 0, math.Inf(-1), math.Inf(1))
	}
	for i := len(recent) - 1; i >= 0; i-- {
		p.Search(recent[i])
	}
	p.Buffer(s.Backlog)
	s.Tree.Search(p)
	p.Finish()
	p.Unshadow(0)
	return p.Err
}

// Locate adds to a batch's matches those of some finite points, which lie between x0 and x1.
func (s *State) Locate(b *cellblock.Batch, points []cell.Point, x0, x1 float64) error {
	list := b.Start(s.Store(), points)
	b.Guided, b.Steps, b.Overflow = s.db.Disjoint, s.Steps, &s.db.Overflow
	for _, r := range slices.Backward(s.recentCells.searchable()) {
		b.Search(r, list)
	}
	b.Buffer(s.Backlog, list)
	s.Tree.Locate(b, list, x0, x1)
	b.Complete(func(p *cellblock.Probe) { _ = s.Search(p) }) // the batch keeps the error
	return b.Err
}

// Grain is the state's [strip.Grain]. It is only advice, so a failure is left for the batch to meet.
func (s *State) Grain(near cell.Point, x0, x1 float64, strips int) (wall float64, isWall bool, slope float64) {
	return s.Tree.Grain(&cellblock.Reader{Store: s.Store()}, near, x0, x1, strips)
}

// Approach runs a search for the nearest cells that has been started.
func (s *State) Approach(a *cellblock.Approach) error {
	for _, r := range slices.Backward(s.recentCells.searchable()) {
		a.Search(r)
	}
	a.Buffer(s.Backlog)
	s.Tree.Approach(a, math.Inf(-1), math.Inf(1))
	a.Finish()
	return a.Err
}

// ScanCells visits each live cell, and some more than once, in the bytes that this release gives it.
func (s *State) ScanCells(env *cellblock.Env, visit func(cell.Cell)) {
	s.scanStored(env, s.asWrittenNow(visit))
}

// scanStored is ScanCells for the bytes in the file.
func (s *State) scanStored(env *cellblock.Env, visit func(cell.Cell)) {
	env.Scan(func(p *cellblock.Probe) {
		p.Visit = visit
		for _, r := range slices.Backward(s.recentCells.searchable()) {
			p.Search(r)
		}
		p.Buffer(s.Backlog)
		s.Tree.Scan(p, p.Visit)
	})
}

// Value returns what the catalogue has for a key, which the caller must not change. With a
// sweep, which must keep to one state, it is valid until the next call.
func (s *State) Value(key *catalog.Key, sweep *catalog.Sweep) (value []byte, found bool, err error) {
	var r catalog.Record
	for i := len(s.recentRecords) - 1; i >= 0 && !found; i-- {
		found = s.recentRecords[i].Find(key, &r)
	}
	if found = found || s.recordBacklog.Find(key, &r); !found {
		found, err = s.Catalog.Find(s.Store(), key, sweep, &r)
	}
	if !found || r.Dead {
		return nil, false, err
	}
	value, err = r.Load(s.Store())
	return value, err == nil, err
}

// ScanRecords yields the live records of a shelf in key order, until yield returns false.
func (s *State) ScanRecords(shelf catalog.Shelf, yield func(catalog.Record) bool) error {
	return s.ScanRecordsFrom(catalog.FirstKey(shelf), yield)
}

// ScanRecordsFrom is ScanRecords from a key to the end of its shelf.
func (s *State) ScanRecordsFrom(from catalog.Key, yield func(catalog.Record) bool) error {
	return s.Catalog.Scan(s.Store(), from, append([]*catalog.Page{s.recordBacklog.Page()}, s.recentRecords...), yield)
}
