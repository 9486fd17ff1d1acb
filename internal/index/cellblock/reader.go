package cellblock

import (
	"bytes"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Reader is the part of a search that loads blocks and carries tombstones down, in
// memory: a query never writes. After a failure it loads nothing more.
type Reader struct {
	Store *pager.Store
	Err   error
	Trace *Trace // nil unless the search is to be explained
	// IsSweep says that the tiles which the search reads will not soon be wanted again.
	IsSweep bool

	shadows []shadow
	top     int  // the nearest shadow's place, plus one
	keep    bool // a search that was put off may still need shadows that have been left

	fetcher
}

// A shadow is a run with tombstones, in a buffer above the place of the search.
type shadow struct {
	run   *Run // nil until it is needed
	ref   pager.Ref
	above int // the next one's place, plus one
}

// A Trace records the steps of a search.
type Trace struct {
	Steps []Step
	room  int                // for more Tests
	noted map[pager.Ref]bool // the Blocks of the last step
}

// A Step is the visit to one part of a node of the interval tree.
type Step struct {
	Part   string
	Depth  int
	X0, X1 float64 // the part's range
	Walls  []float64
	Blocks []pager.Ref
	Tests  int
	Tested []Test // the first of those, while the trace has room
}

// A Test is a cell that got the exact test.
type Test struct {
	Cell  cell.Cell
	Match bool // it contains the point, and has not been deleted
}

// Enter starts a step.
func (t *Trace) Enter(part string, depth int, x0, x1 float64) {
	t.Steps = append(t.Steps, Step{Part: part, Depth: depth, X0: x0, X1: x1})
	t.noted = map[pager.Ref]bool{}
}

func (t *Trace) current() *Step { return &t.Steps[len(t.Steps)-1] }

func (t *Trace) test(c cell.Cell, match bool) {
	step := t.current()
	if step.Tests++; t.room > 0 {
		step.Tested, t.room = append(step.Tested, Test{bytes.Clone(c), match}), t.room-1
	}
}

// read notes a block or a tile that the search needs, if there is a trace.
func (t *Trace) read(ref pager.Ref) {
	if t != nil && !t.noted[ref] {
		t.noted[ref] = true
		t.current().Blocks = append(t.current().Blocks, ref)
	}
}

func (r *Reader) reset(store *pager.Store) {
	r.Store, r.Err, r.Trace, r.keep = store, nil, nil, false
	r.Unshadow(0)
	r.forget()
}

// Fail records err, if it is the first failure. That ends the search.
func (r *Reader) Fail(err error) {
	if r.Err == nil {
		r.Err = err
	}
}

// Cached returns a block if it is at hand, else nil; Fetch then gets it. The two steps keep
// generic code off the path of a hit.
func (r *Reader) Cached(ref pager.Ref) pager.Block {
	if r.Trace != nil || r.Err != nil {
		return nil
	}
	return r.Store.Cached(ref)
}

// Fetch returns a block, or nil after a failure.
func Fetch[T any, P pager.Pointer[T]](r *Reader, ref pager.Ref) *T {
	if r.Err != nil {
		return nil
	}
	r.Trace.read(ref)
	block, err := pager.Load[T, P](r.Store, ref)
	r.Fail(err)
	return block
}

// Run returns a run, or nil if there is none or a failure.
func (r *Reader) Run(ref pager.Ref) *Run {
	if ref.IsZero() {
		return nil
	}
	if run, ok := r.Cached(ref).(*Run); ok {
		return run
	}
	return Fetch[Run](r, ref)
}

// Shadow makes the tombstones of a run hide all that is met from now on.
func (r *Reader) Shadow(run *Run) {
	if run != nil && run.dead > 0 {
		r.addShadow(run, pager.Ref{})
	}
}

// shadowChunk is Shadow for a chunk of tombstones alone, which is read only if a cell is found.
func (r *Reader) shadowChunk(ref pager.Ref) { r.addShadow(nil, ref) }

func (r *Reader) addShadow(run *Run, ref pager.Ref) {
	r.shadows = append(r.shadows, shadow{run, ref, r.top})
	r.top = len(r.shadows)
}

// Shadows returns a mark for Unshadow.
func (r *Reader) Shadows() int { return r.top }

// Unshadow forgets the tombstones met since a mark, on leaving the subtree under them.
func (r *Reader) Unshadow(mark int) {
	if r.top = mark; r.keep {
		return
	}
	for i := mark; i < len(r.shadows); i++ {
		r.shadows[i].run = nil
	}
	r.shadows = r.shadows[:mark]
}

// IsDead reports whether a tombstone above hides c.
func (r *Reader) IsDead(c cell.Cell) bool { return r.top > 0 && r.isShadowed(c) }

func (r *Reader) isShadowed(c cell.Cell) bool {
	sum := pager.Checksum(c)
	for i := r.top; i > 0; i = r.shadows[i-1].above {
		s := &r.shadows[i-1]
		if s.run == nil {
			s.run = r.Run(s.ref)
		}
		if s.run == nil || r.kills(s.run, c, sum) {
			return true
		}
	}
	return false
}

// kills reports whether a run has a tombstone for c, whose checksum is given. The head has the
// checksums, so as a rule a tile is read only if it has.
func (r *Reader) kills(run *Run, c cell.Cell, sum uint32) bool {
	if run.flat {
		return run.flatKills(c, sum)
	}
	for i := run.firstTombstone(sum); i < run.dead && run.tombstoneSum(i) == sum; i++ {
		if bytes.Equal(r.cellOf(run, run.live+i, &r.tombstones), c) {
			return true
		}
	}
	return false
}

// StartTrace makes a search that has been started record its steps, and so many of the cells tested.
func (r *Reader) StartTrace(cells int) *Trace {
	r.Trace = &Trace{room: cells}
	return r.Trace
}
