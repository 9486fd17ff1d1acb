package engine

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/crossing"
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
	s.recordBacklog.Check(env, audit.Add)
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

// CheckDisjoint leaves in env the first two cells that it finds to cross or overlap. A sweep finds
// all but those where a vertical edge is at fault, so each of these gets a search of its own.
func (s *State) CheckDisjoint(env *cellblock.Env) {
	sweep := crossing.New(env.Scratch, env.SortMemory)
	defer sweep.Close()
	var probe cellblock.Probe
	var shape cell.Shape
	s.scanStored(env, func(c cell.Cell) {
		sweep.Add(c)
		c.Decode(&shape)
		crossing.Uprights(&shape, func(edge cell.Bound) {
			probe.Explore(s.Store(), edge, func(near cell.Cell) {
				if !bytes.Equal(near, c) && cell.Conflict(&shape, probe.Visited()) {
					probe.Fail(notDisjoint(c, near))
				}
			})
			env.Fail(s.Search(&probe))
		})
	})
	if env.Failed() {
		return
	}
	a, b, err := sweep.Find(env.Context)
	if a != nil {
		err = notDisjoint(a, b)
	}
	env.Fail(err)
}

func notDisjoint(a, b cell.Cell) error {
	if a.Owner().Compare(b.Owner()) > 0 {
		a, b = b, a
	}
	aFrom, aTo := a.Range()
	bFrom, bTo := b.Range()
	return fmt.Errorf("%w: %s and %s, between x = %v and %v", ErrNotDisjoint, a.Owner(), b.Owner(), max(aFrom, bFrom), min(aTo, bTo))
}
