package engine

import (
	"errors"
	"fmt"

	"github.com/plumb/plumb/internal/cell"
	"github.com/plumb/plumb/internal/pager"
	"github.com/plumb/plumb/internal/run"
)

// ErrNotDisjoint is the error for a broken Disjoint promise.
var ErrNotDisjoint = errors.New("the promise that nothing crosses or overlaps is broken")

// Account tells an audit of all the state's blocks. It leaves a failure in env.
func (s *State) Account(env *run.Env, audit *pager.Audit) {
	s.Tree.Blocks(env, audit.Add)
	s.Catalog.Check(env, audit.Add)
}

// Check verifies every checksum, the use of space, and every invariant of the trees. It
// leaves the first fault in env.
func (s *State) Check(env *run.Env, audit *pager.Audit) {
	if s.Account(env, audit); !env.Failed() {
		env.Fail(audit.Verify(env.Context))
	}
	s.Tree.Check(env)
}

// CheckDisjoint compares each cell with those whose bounds meet its own, and leaves the
// first conflict in env.
func (s *State) CheckDisjoint(env *run.Env) {
	var probe run.Probe
	var shape, other cell.Shape
	s.ScanCells(env, func(c cell.Cell) {
		c.Decode(&shape)
		probe.Explore(s.Store(), shape.Bound(), func(near cell.Cell) {
			if string(near) <= string(c) { // each pair once
				return
			}
			if near.Decode(&other); cell.Conflict(&shape, &other) {
				probe.Fail(fmt.Errorf("%w: %s and %s, between x = %v and %v", ErrNotDisjoint,
					c.Owner(), near.Owner(), max(shape.X0, other.X0), min(shape.X1, other.X1)))
			}
		})
		env.Fail(env.Context.Err())
		env.Fail(s.Search(&probe))
	})
}
