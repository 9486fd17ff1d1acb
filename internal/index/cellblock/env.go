package cellblock

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Shape is the paper's parameters, which are fixed when an index is made.
type Shape struct {
	Block    int64 // bytes; the paper's B is this over SegmentWeight
	FanOut   int
	Disjoint bool
}

// SegmentWeight is the nominal weight of one plain segment.
const SegmentWeight = 64

// FanOut returns B^(ε/2), and three at least.
func FanOut(block int64, epsilon float64) int {
	return max(3, int(math.Round(math.Pow(float64(block)/SegmentWeight, epsilon/2))))
}

// An Event is a kind of restructuring.
type Event int

const (
	IntervalFlush Event = iota
	LeafSplit
	NodeSplit
	Rehome
	RootSplit
	GlobalRebuild
	SideFlush
	SideRefill
	SideLeafSplit
	SideNodeSplit
	SideRebuild
	UnitPieces
	OldDeletes
	MultislabRebuild
	NumEvents
)

var eventNames = [NumEvents]string{
	"interval flush", "leaf split", "node split", "re-homing", "root split", "global rebuild",
	"side flush", "side refill", "side leaf split", "side node split", "side rebuild",
	"unit pieces", "deletes of old entries", "multislab rebuild",
}

func (e Event) String() string { return eventNames[e] }

// Events counts each kind.
type Events [NumEvents]atomic.Int64

// An Env is what a writer of trees needs. It belongs to one goroutine.
//
// Its methods keep the first failure in Err and then do nothing, and reads then give
// nothing. So tree code runs to its end unaware, and its result is thrown away.
type Env struct {
	Shape
	Store      *pager.Store
	Context    context.Context
	Scratch    extsort.Scratch
	SortMemory int64 // for all sorters together
	Unbuffered bool  // every change goes all the way at once
	Events     *Events
	Err        error

	Encoder Encoder
}

// Fail records err, if it is the first failure.
func (e *Env) Fail(err error) {
	if e.Err == nil {
		e.Err = err
	}
}

// Failed reports whether the work is in vain.
func (e *Env) Failed() bool { return e.Err != nil }

func (e *Env) Count(event Event) { e.Events[event].Add(1) }

// Write stores a run, and returns a bound around its live cells. No entries give no run.
func (e *Env) Write(entries []Entry, layout Layout) (pager.Ref, cell.Bound) {
	data, bound := e.Encoder.Encode(entries, layout)
	if e.Fail(e.Context.Err()); len(entries) == 0 || e.Failed() {
		return pager.Ref{}, bound
	}
	ref, err := e.Store.Write(data)
	e.Fail(err)
	return ref, bound
}

// Read appends the entries of a run, if ref names one.
func (e *Env) Read(dst []Entry, ref pager.Ref) []Entry {
	if r := Open[Run](e, ref); r != nil {
		return r.AppendEntries(dst)
	}
	return dst
}

// Open returns a block, or nil if there is none or a failure.
func Open[T any, P pager.Pointer[T]](e *Env, ref pager.Ref) *T {
	if ref.IsZero() || e.Failed() {
		return nil
	}
	block, err := pager.Load[T, P](e.Store, ref)
	e.Fail(err)
	return block
}

// Save stores and caches a node.
func Save[T any, P pager.Pointer[T]](e *Env, data []byte) pager.Ref {
	if e.Failed() {
		return pager.Ref{}
	}
	ref, err := pager.Save[T, P](e.Store, data)
	e.Fail(err)
	return ref
}

// Scan gives search a probe of the whole plane, whose Visit it must set.
func (e *Env) Scan(search func(*Probe)) {
	var p Probe
	p.Explore(e.Store, cell.Everything, nil)
	p.Fail(e.Err)
	search(&p)
	e.Fail(p.Err)
}
