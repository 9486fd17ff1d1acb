package cellblock

import (
	"cmp"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/base/heap"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/distance"
	"github.com/plumb/plumb/internal/storage/pager"
)

// An Approach is a best-first search for the cells near a point. The trees give it leads: a bound,
// and the work of looking within it. It always follows the nearest, so it opens no part of the
// index that is farther than the answer.
//
// Its memory is bounded. Once it has queued its fill it takes each lead to its end, nearest branch
// first, before it goes back to the queue.
type Approach struct {
	Probe
	metric distance.Metric
	from   cell.Point
	limit  float64

	queue heap.Heap[lead]
	fresh []lead // a stack of those that have not been queued or followed
	held  int    // about the bytes that queued leads have kept alive
}

type lead struct {
	distance float64
	shadows  int
	follow   func()
}

const (
	maxHeld   = 1 << 20
	leadBytes = 128
)

// Start begins a search of the cells within a box. It passes to visit those that may be within a
// limit, some more than once. visit may call Distance and Narrow.
func (a *Approach) Start(store *pager.Store, box cell.Bound, m distance.Metric, limit float64, visit func(cell.Cell)) {
	a.Explore(store, box, visit)
	a.metric, a.from, a.keep, a.held = m, m.From(), true, 0
	a.Narrow(limit)
}

// Distance measures to a cell, if it is within the search's limit and a limit of its own.
func (a *Approach) Distance(c cell.Cell, limit float64) (d float64, isWithin bool) {
	limit = min(limit, a.limit, math.MaxFloat64)
	c.Decode(&a.shape)
	d = distance.ToShape(a.metric, &a.shape, limit)
	return d, d <= limit
}

// Narrow lowers the limit.
func (a *Approach) Narrow(limit float64) {
	w, around := &a.Window, a.metric.Around(limit)
	a.limit, *w = limit, cell.Box(max(w.X0, around.X0), max(w.Lo, around.Lo), min(w.X1, around.X1), min(w.Hi, around.Hi))
}

// Lead notes some work within a bound, to be done under the present tombstones when its turn comes.
func (a *Approach) Lead(bound cell.Bound, follow func()) {
	w := &a.Window
	if !bound.Meets(w) {
		return
	}
	if bound.LoSlope == 0 && bound.HiSlope == 0 {
		bound = cell.Box(max(bound.X0, w.X0), max(bound.Lo, w.Lo), min(bound.X1, w.X1), min(bound.Hi, w.Hi))
	}
	d := a.metric.ToBound(&bound, a.limit)
	if math.IsNaN(d) {
		d = 0
	}
	if d <= a.limit {
		a.fresh = append(a.fresh, lead{d, a.top, follow})
	}
}

// Buffer gives leads into the inserts of a buffer, and leaves its tombstones as shadows.
func (a *Approach) Buffer(b Buffer) {
	for _, chunk := range slices.Backward(b) {
		a.Search(a.Run(chunk.Ref))
	}
}

// Search gives leads into the live cells of a run, which may be nil, then leaves its tombstones as shadows.
func (a *Approach) Search(r *Run) {
	if r == nil {
		return
	}
	a.held += len(r.data)
	if r.live > 0 {
		a.leadInto(r, 0, 0)
	}
	a.Shadow(r)
}

func (a *Approach) leadInto(r *Run, depth, group int) {
	for i := group * groupWidth; i < min((group+1)*groupWidth, int(r.levels[depth].bounds)); i++ {
		bound := r.boundInPlane(depth, i)
		switch {
		case !bound.Meets(&a.Window): // Lead would see to it, after the cost of a closure
		case depth+1 < r.depth:
			a.Lead(bound, func() { a.leadInto(r, depth+1, i) })
		default:
			a.Lead(bound, func() { a.exploreTile(r, i, &a.from) })
		}
	}
}

// Finish follows the leads, and those that they give, until none is within the limit.
func (a *Approach) Finish() {
	a.queueFresh()
	for a.queue.Len() > 0 && a.Err == nil {
		next := a.queue.Pop()
		if next.distance > a.limit {
			break
		}
		if a.held > maxHeld {
			a.followToEnd(next)
			continue
		}
		a.top = next.shadows
		next.follow()
		a.queueFresh()
	}
	a.queue.Clear()
	a.keep = false
	a.Unshadow(0)
}

func (a *Approach) queueFresh() {
	for _, l := range a.fresh {
		a.queue.Push(l.distance, l)
	}
	a.held += leadBytes * len(a.fresh)
	a.dropFresh(0)
}

func (a *Approach) dropFresh(from int) {
	clear(a.fresh[from:])
	a.fresh = a.fresh[:from]
}

func (a *Approach) followToEnd(l lead) {
	first, shadows := len(a.fresh), len(a.shadows)
	a.top = l.shadows
	l.follow()
	end := len(a.fresh)
	slices.SortFunc(a.fresh[first:], func(a, b lead) int { return cmp.Compare(a.distance, b.distance) })
	for i := first; i < end && a.fresh[i].distance <= a.limit && a.Err == nil; i++ {
		a.followToEnd(a.fresh[i])
	}
	a.dropFresh(first)
	clear(a.shadows[shadows:])
	a.shadows = a.shadows[:shadows]
}
