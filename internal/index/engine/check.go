package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// ErrNotDisjoint is the error for a broken Disjoint promise.
var ErrNotDisjoint = errors.New("the promise that nothing crosses or overlaps is broken")

// Account tells an audit of all the state's blocks. It leaves a failure in env.
func (s *State) Account(env *cellblock.Env, audit *pager.Audit) {
	s.Backlog.Blocks(env, audit.Add)
	s.Tree.Blocks(env, audit.Add)
	s.Catalog.Check(env, audit.Add)
}

// Check verifies every checksum, the use of space, and every invariant of the trees. It
// leaves the first fault in env.
func (s *State) Check(env *cellblock.Env, audit *pager.Audit) {
	if s.Account(env, audit); !env.Failed() {
		env.Fail(audit.Verify(env.Context))
	}
	for i := range s.Backlog {
		env.CheckBuffer(s.Backlog[i:i+1], nil, math.MaxInt64)
	}
	s.Tree.Check(env)
}

// CheckDisjoint compares each cell with those whose bounds meet its own, and leaves the
// first conflict in env.
func (s *State) CheckDisjoint(env *cellblock.Env) {
	var probe cellblock.Probe
	var shape, other cell.Shape
	s.scanStored(env, func(c cell.Cell) {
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
