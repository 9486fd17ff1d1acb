package cellblock

import (
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Probe is one search: for the cells that hold a point, that a ray meets first, or that
// may meet a window. The trees show it every run whose bound meets Window. It keeps its
// memory from one search to the next, and the zero value is ready.
type Probe struct {
	Reader
	// Window is where an answer may still lie. It shrinks as a ray finds nearer cells.
	Window cell.Bound
	// Direction is +1 for a ray up, -1 for a ray down, else 0.
	Direction int
	// Found is the answer to a point or a ray. A cell may be in it more than once.
	Found []cell.Cell
	// Overflow, if set once a search has been started, bounds the memory of Found.
	Overflow *Overflow
	// Hit is where the ray meets the Found.
	Hit exact.Edge
	// Passes, if set once a ray has been started, says which cells it goes straight through.
	Passes func(cell.Cell) bool

	// Visit is given each cell that a search of a window finds.
	Visit func(cell.Cell)
	// Share is the layout of the structure being searched, if that has only a share of each cell.
	Share Layout
	// Load is the answer to Weigh.
	Load     Load
	mostLoad int64
	weighs   bool
	// beforeTile, if set, is told the size of each tile that a search of a window comes to.
	beforeTile func(bytes int)

	// Guided says that the cells are disjoint, so that one may rule out those beyond it.
	Guided bool
	// Steps says that some cell has a vertical edge, which may reach past the end of a guide.
	Steps bool

	point   cell.Point
	shape   cell.Shape
	queue   []uint32
	ahead   []tileAhead
	waiting []errand

	kept        []byte          // the bytes of the last of Found
	foundWeight int64           // of Found
	spilled     *extsort.Sorter // the rest of an answer that has overflowed; else nil
	hasCurtains bool            // among the Found of a point, which must then be tallied
}

func (p *Probe) start(store *pager.Store) {
	p.reset(store)
	p.Release()
	p.Direction, p.Guided, p.Share.Walls, p.weighs, p.Overflow = 0, false, nil, false, nil
}

// Release ends the use of Found, and drops the probe's hold on blocks.
func (p *Probe) Release() {
	if cap(p.Found) > manyFound {
		p.Found = nil
	}
	p.Visit, p.Passes = nil, nil
	p.forgetFound()
	p.forget()
}

// Locate starts a search for the areas that hold a point.
func (p *Probe) Locate(store *pager.Store, x, y float64) {
	p.start(store)
	p.aim(x, y)
}

// aim sets field by field: copying a struct that was just filled stalls the processor.
func (p *Probe) aim(x, y float64) {
	w := &p.Window
	w.X0, w.X1, w.Lo, w.Hi, w.LoSlope, w.HiSlope = x, x, y, y, 0, 0
	p.point[0], p.point[1] = x, y
}

// Shoot starts a search for the edges that a ray from a point meets first.
func (p *Probe) Shoot(store *pager.Store, from cell.Point, direction int) {
	p.Locate(store, from[0], from[1])
	if p.Direction = direction; direction > 0 {
		p.Window.Hi = math.Inf(1)
	} else {
		p.Window.Lo = math.Inf(-1)
	}
}

// Explore starts a search that passes to visit every cell that meets a box, and as a rule only
// once. visit may shrink Window.
func (p *Probe) Explore(store *pager.Store, window cell.Bound, visit func(cell.Cell)) {
	p.start(store)
	p.Window, p.Visit = window, visit
}

// IsVertical reports whether the search is for a point or a ray.
func (p *Probe) IsVertical() bool { return p.Visit == nil }

// Buffer searches the inserts of a buffer, and leaves its tombstones as shadows.
func (p *Probe) Buffer(b Buffer) {
	for i := len(b) - 1; i >= 0; i-- {
		if b[i].Live == 0 {
			p.shadowChunk(b[i].Ref)
		} else {
			p.Search(p.Run(b[i].Ref))
		}
	}
}

// Search examines the live cells of a run, which may be nil, then leaves its tombstones as shadows.
func (p *Probe) Search(r *Run) {
	if r == nil {
		return
	}
	switch {
	case r.live == 0:
	case p.Visit != nil:
		p.explore(r, 0, 0)
	case p.Direction != 0:
		p.shoot(r)
	default:
		p.putOff(r)
	}
	p.Shadow(r)
}

// HeldCell returns the ith live cell of a run, or nil after a failure. It is valid until the next call.
func (p *Probe) HeldCell(r *Run, i int) cell.Cell { return p.cellOf(r, i, &p.guides) }

// Guide tells what a cell rules out, if it is live and at the probe's x. A side of -1 means
// that it lies wholly under every possible answer, and so does any cell under it; +1 the same above.
func (p *Probe) Guide(c cell.Cell) (side int, usable bool) {
	x := p.point[0]
	if x0, x1 := c.Range(); x < x0 || x > x1 || p.Steps && (x == x0 || x == x1) || p.IsDead(c) {
		return 0, false
	}
	c.Decode(&p.shape)
	side = p.shape.Above(p.point)
	if side != 0 && side == p.Direction && (len(p.Found) == 0 || !p.shape.Beyond(p.Hit, x, side)) {
		side = 0
	}
	return side, true
}
