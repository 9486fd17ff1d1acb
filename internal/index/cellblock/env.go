package cellblock

import (
	"context"
	"math"
	"slices"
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
	// Plain keeps to the paper's own model: a leaf is a few blocks, and a run is read whole.
	Plain bool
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
	BandFlush
	BandSplit
	NodeSplit
	Rehome
	RootSplit
	GlobalRebuild
	PutOff
	RecordsPutOff
	SideFlush
	SideRefill
	SideLeafSplit
	SideNodeSplit
	SideRebuild
	Weave
	UnitPieces
	OldDeletes
	MultislabRebuild
	NumEvents
)

var eventNames = [NumEvents]string{
	"interval flush", "leaf split", "band flush", "band split", "node split", "re-homing", "root split", "global rebuild",
	"work put off", "records put off", "side flush", "side refill", "side leaf split", "side node split", "side rebuild",
	"weave", "unit pieces", "deletes of old entries", "multislab rebuild",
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
	block   []byte
	// Memory for TakeBriefly.
	taken     []Entry
	takenBody []byte
}

// Fail records err, if it is the first failure.
func (e *Env) Fail(err error) {
	if e.Err == nil {
		e.Err = err
	}
}

// Failed reports whether the work is in vain.
func (e *Env) Failed() bool { return e.Err != nil }

// pace tells Scratch.Pace, if there is one, of a block that is read or written.
func (e *Env) pace(bytes int) {
	if e.Scratch.Pace != nil && !e.Failed() {
		e.Fail(e.Scratch.Pace(bytes))
	}
}

func (e *Env) Count(event Event) { e.Events[event].Add(1) }

// wholeRunSize is the size up to which a run is one block, since two reads would cost more.
const wholeRunSize = 4 << 10

// Write stores a run, and returns a bound around its live cells. No entries give no run.
func (e *Env) Write(entries []Entry, layout Layout) (pager.Ref, cell.Bound) {
	encoder := &e.Encoder
	bound := encoder.encode(entries, layout)
	e.Fail(e.Context.Err())
	switch {
	case len(entries) == 0:
		return pager.Ref{}, bound
	case e.Plain || len(encoder.run.data)+len(encoder.body) <= wholeRunSize:
		e.block = encoder.whole(e.block[:0])
		return e.writeBlock(e.block), bound
	}
	return e.writeBlock(encoder.head(e.writeBlock(encoder.body))), bound
}

func (e *Env) writeBlock(data []byte) pager.Ref {
	e.pace(len(data))
	if e.Failed() {
		return pager.Ref{}
	}
	ref, err := e.Store.Write(data)
	e.Fail(err)
	return ref
}

// Read appends the entries of a run, if ref names one.
func (e *Env) Read(dst []Entry, ref pager.Ref) []Entry { return e.read(dst, ref, new([]byte)) }

func (e *Env) read(dst []Entry, ref pager.Ref, memory *[]byte) []Entry {
	r := Open[Run](e, ref)
	if r == nil {
		return dst
	}
	body := e.readBody(r, memory)
	if e.Failed() {
		return dst
	}
	all, ok := r.appendEntries(dst, body)
	if !ok {
		e.Fail(r.malformed())
	}
	return all
}

// readBody returns a run's body: in its head, or else in some memory that it may grow.
func (e *Env) readBody(r *Run, memory *[]byte) []byte {
	if r.body.IsZero() {
		return r.whole
	}
	body, err := e.Store.Read(r.body, *memory)
	e.Fail(err)
	e.pace(len(body))
	*memory = body
	return body
}

// Take is Read that also frees the run.
func (e *Env) Take(dst []Entry, ref pager.Ref) []Entry {
	dst = e.Read(dst, ref)
	e.Free(ref)
	return dst
}

// TakeBriefly is Take for a run that is about to be written again. The entries are valid until the next
// call, and have room for so many more.
func (e *Env) TakeBriefly(ref pager.Ref, more int) []Entry {
	e.taken = slices.Grow(e.read(e.taken[:0], ref, &e.takenBody), more)
	e.Free(ref)
	return e.taken
}

// Free gives up the blocks of a run, if ref names one.
func (e *Env) Free(ref pager.Ref) { e.RunBlocks(ref, e.Store.Free) }

// RunBlocks visits the blocks of a run, if ref names one: its body, then its head.
func (e *Env) RunBlocks(ref pager.Ref, visit func(pager.Ref)) {
	if e.Plain && !ref.IsZero() { // it has no body, so it need not be read
		visit(ref)
	} else if r := Open[Run](e, ref); r != nil {
		visit(r.body)
		visit(ref)
	}
}

// Open returns a block, or nil if there is none or a failure.
func Open[T any, P pager.Pointer[T]](e *Env, ref pager.Ref) *T {
	e.pace(int(ref.Len))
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

// Scan gives search a probe of the whole plane, whose Visit it must set. The probe reports each tile
// to Scratch.Pace, and stops at the environment's first failure.
func (e *Env) Scan(search func(*Probe)) {
	var p Probe
	p.Explore(e.Store, cell.Everything, nil)
	p.Fail(e.Err)
	p.beforeTile = func(bytes int) {
		e.pace(bytes)
		e.Fail(e.Context.Err())
		p.Fail(e.Err)
	}
	search(&p)
	e.Fail(p.Err)
}
