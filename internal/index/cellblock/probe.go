package cellblock

import (
	"math"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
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
	// Hit is where the ray meets the Found.
	Hit exact.Edge

	// Visit is given each cell that a search of a window finds.
	Visit func(cell.Cell)

	// Guided says that the cells are disjoint, so that one may rule out those beyond it.
	Guided bool
	// Steps says that some cell has a vertical edge, which may reach past the end of a guide.
	Steps bool

	point   cell.Point
	shape   cell.Shape
	queue   []uint32
	waiting []descent

	inNode bool
	seen   map[string]struct{}
}

func (p *Probe) start(store *pager.Store) {
	p.reset(store)
	p.Release()
	p.Direction, p.Guided = 0, false
}

// Release drops the probe's hold on cells, and so on their blocks.
func (p *Probe) Release() {
	for i := range p.Found {
		p.Found[i] = nil
	}
	p.Found, p.Visit = p.Found[:0], nil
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

// Explore starts a search that passes to visit every cell that meets the window, and some
// that are near it. visit may shrink Window.
func (p *Probe) Explore(store *pager.Store, window cell.Bound, visit func(cell.Cell)) {
	p.start(store)
	p.Window, p.Visit = window, visit
}

// IsVertical reports whether the window has no width.
func (p *Probe) IsVertical() bool { return p.Window.X0 == p.Window.X1 }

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

func (p *Probe) tested(r *Run, i uint32) cell.Cell {
	c := r.Cell(int(i))
	if p.Trace != nil {
		p.Trace.current().Tested = append(p.Trace.current().Tested, c)
	}
	return c
}

func (p *Probe) shoot(r *Run) {
	x := p.point[0]
	s := r.stretchAt(x, p.Window.Lo, p.Window.Hi)
	candidates := r.candidates(0, 0, s, &p.queue)
	if p.Direction < 0 {
		slices.Reverse(candidates) // runs lie bottom to top, so the nearest tend to come first
	}
	for _, i := range candidates {
		if !r.admits(r.depth-1, int(i), s) {
			continue
		}
		c := p.tested(r, i)
		if c.Decode(&p.shape); x < p.shape.X0 || x > p.shape.X1 {
			continue
		}
		at, ok := p.shape.Hit(p.point, p.Direction)
		order := -1
		if ok && len(p.Found) > 0 {
			order = exact.CompareAt(at, p.Hit, x) * p.Direction
		}
		if !ok || order > 0 || p.IsDead(c) {
			continue
		}
		if order < 0 {
			clear(p.Found)
			p.Found, p.Hit = p.Found[:0], at
			if y, slack := at.Estimate(x); p.Direction > 0 {
				p.Window.Hi = min(p.Window.Hi, y+slack)
			} else {
				p.Window.Lo = max(p.Window.Lo, y-slack)
			}
			s = r.stretchAt(x, p.Window.Lo, p.Window.Hi)
		}
		p.Found = append(p.Found, c)
	}
}

func (p *Probe) explore(r *Run, depth, group int) {
	for i := group * lanes; i < min((group+1)*lanes, int(r.levels[depth].bounds)) && p.Err == nil; i++ {
		if !r.mayMeet(depth, i, &p.Window) {
			continue
		}
		if depth+1 < r.depth {
			p.explore(r, depth+1, i)
		} else if c := r.Cell(i); !p.IsDead(c) && !p.isRepeat(c) {
			p.Visit(c)
		}
	}
}

// mayMeet tests a stored bound against a window, at both ends of their common range.
func (r *Run) mayMeet(depth, i int, window *cell.Bound) bool {
	if *window == cell.Everything {
		return true
	}
	x0, x1 := r.column(depth, i, 0), r.column(depth, i, 1)
	from, to := max(x0, float32(window.X0-r.originX)), min(x1, float32(window.X1-r.originX))
	if from > to {
		return false
	}
	// The window's lines in the run's frame, moved outwards as the stored ones were.
	start := float64(float32(window.X0 - r.originX))
	span := math.Abs(start) + math.Abs(float64(to))
	lo, loSlope := lowerLine(window.Lo-r.originY, window.LoSlope, span)
	hi, hiSlope := lowerLine(r.originY-window.Hi, -window.HiSlope, span)
	above, below := true, true
	for _, x := range [2]float64{float64(from), float64(to)} {
		run, windowRun := x-float64(x0), x-start
		above = above && float64(r.column(depth, i, 2))+float64(r.column(depth, i, 3))*run > -(float64(hi)+float64(hiSlope)*windowRun)
		below = below && float64(r.column(depth, i, 4))+float64(r.column(depth, i, 5))*run < float64(lo)+float64(loSlope)*windowRun
	}
	return !above && !below
}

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

// StartNode and EndNode enclose the search of a window in one node's structures, which may
// hold a cell several times. In between, Visit is given each cell once.
func (p *Probe) StartNode() { p.inNode = true }

func (p *Probe) EndNode() { p.inNode, p.seen = false, nil }

func (p *Probe) isRepeat(c cell.Cell) bool {
	if !p.inNode {
		return false
	}
	if _, ok := p.seen[string(c)]; ok {
		return true
	}
	if p.seen == nil {
		p.seen = map[string]struct{}{}
	}
	p.seen[string(c)] = struct{}{}
	return false
}
