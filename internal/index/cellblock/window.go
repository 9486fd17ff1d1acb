package cellblock

import (
	"errors"
	"math/bits"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/pager"
)

// explore visits the cells under one group of a run's bounds that may meet the window.
func (p *Probe) explore(r *Run, depth, group int) {
	var bound trapezoid
	for i := group * groupWidth; i < min((group+1)*groupWidth, int(r.levels[depth].bounds)) && p.Err == nil; i++ {
		window := r.trapezoidOf(&p.Window) // each visit may have shrunk it
		bound.read(r.boundAt(depth, i))
		switch {
		case !bound.meets(&window):
		case depth+1 < r.depth:
			p.explore(r, depth+1, i)
		case p.weighs:
			p.weighTile(r, i, bound.boxOfWindow(&window))
		default:
			if p.beforeTile != nil {
				p.beforeTile(r.tileBytes(i))
			}
			p.exploreTile(r, i, nil)
		}
	}
}

// ErrHeavy ends a search that Weigh has started.
var ErrHeavy = errors.New("the window has too many cells")

// A Load is the bytes of the tiles that may meet a box, and about those of their cells that do.
type Load struct{ Tiles, Cells int64 }

// Weigh starts a search that reads no tile, but finds a box's Load. It fails with ErrHeavy once the
// tiles have more than most bytes.
func (p *Probe) Weigh(store *pager.Store, box cell.Bound, most int64) {
	p.Explore(store, box, func(cell.Cell) {})
	p.weighs, p.Load, p.mostLoad = true, Load{}, most
}

func (p *Probe) weighTile(r *Run, i int, within box) {
	size := int64(r.tileBytes(i))
	p.Load.Tiles += size
	if !r.flat {
		size = size * (int64(within.right-within.left) + 1) * (int64(within.top-within.bottom) + 1) / (squares * squares)
	}
	p.Load.Cells += size
	if p.Load.Tiles > p.mostLoad {
		p.Fail(ErrHeavy)
	}
}

// exploreTile visits the cells of a tile that meet the window. If a point is given, it starts
// with the cell nearest to that.
func (p *Probe) exploreTile(r *Run, i int, from *cell.Point) {
	var frame trapezoid
	r.frame(i, &frame)
	windowSquares := func() box {
		window := r.trapezoidOf(&p.Window)
		return frame.boxOfWindow(&window)
	}
	var t tile
	within := windowSquares()
	if !r.mayHave(i, within) || !p.open(r, i, &p.searched, &t) {
		return
	}
	near, window := t.near(within), p.Window
	place := bits.TrailingZeros64(near)
	if from != nil && !t.lone {
		place = t.nearest(near, frame.boxAt(r.stretchAt(from[0], from[1], from[1])))
	}
	for ; near != 0 && p.Err == nil; place = bits.TrailingZeros64(near) {
		near &^= 1 << place
		c := p.cellIn(r, &t, place)
		if c != nil && p.isWanted(c) && !p.IsDead(c) {
			p.Visit(c)
		}
		if p.Window != window {
			near, window = near&t.near(windowSquares()), p.Window
		}
	}
}

// isWanted reports whether a cell meets the window, and this is the copy of it to visit. Of the
// copies in a node's structures, that is the one for the leftmost share that meets the window.
func (p *Probe) isWanted(c cell.Cell) bool {
	w, s := &p.Window, &p.shape
	if *w == cell.Everything && p.Share.Walls == nil {
		return true
	}
	c.Decode(s)
	from, to := p.Share.Reach(s.X0, s.X1)
	return s.Meets(max(w.X0, from), w.Lo, min(w.X1, to), w.Hi) && (from == s.X0 || !s.Meets(w.X0, w.Lo, min(w.X1, from), w.Hi))
}

// Visited returns the shape of the cell that Visit has been given, if the window is not the whole plane.
func (p *Probe) Visited() *cell.Shape { return &p.shape }
