package band

import (
	"sort"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

func (s Stack) load(r *cellblock.Reader) *node {
	if n, ok := r.Cached(pager.Ref(s)).(*node); ok {
		return n
	}
	return cellblock.Fetch[node](r, pager.Ref(s))
}

// Search shows the probe the runs of every band whose bound meets its window. A ray takes them
// in its own direction, so that a hit spares it the rest.
func (s Stack) Search(p *cellblock.Probe) {
	n := s.load(&p.Reader)
	if n == nil {
		return
	}
	bands, window := n.bands, &p.Window
	if p.Direction < 0 {
		for i := n.firstOver(window.Hi) - 1; i >= 0 && !(bands[i].top < window.Lo); i-- {
			bands[i].search(p)
		}
		return
	}
	for i := n.firstReaching(window.Lo); i < len(bands) && !(bands[i].bottom > window.Hi); i++ {
		bands[i].search(p)
	}
}

func (b *band) search(p *cellblock.Probe) {
	if b.bound.Meets(&p.Window) {
		mark := p.Shadows()
		p.Buffer(b.buffer)
		p.Search(p.Run(b.ref))
		p.Unshadow(mark)
	}
}

// firstReaching returns the place before which all bands are wholly under y. Every lookup makes
// this search, so it calls nothing.
func (n *node) firstReaching(y float64) (first int) {
	for beyond := len(n.bands); first < beyond; {
		if middle := (first + beyond) / 2; n.bands[middle].top < y {
			first = middle + 1
		} else {
			beyond = middle
		}
	}
	return first
}

// firstOver returns the place from which all bands are wholly over y.
func (n *node) firstOver(y float64) int {
	return sort.Search(len(n.bands), func(i int) bool { return n.bands[i].bottom > y })
}

// Locate shows the batch the runs of every band whose bound holds one of the listed points.
func (s Stack) Locate(b *cellblock.Batch, list []uint32) {
	if n := s.load(&b.Reader); n != nil && len(n.bands) > 0 {
		locate(b, n.bands, list)
	}
}

// locate halves the bands, and the points with them.
func locate(b *cellblock.Batch, bands []band, list []uint32) {
	if len(list) == 0 {
		return
	}
	if len(bands) == 1 {
		mark := b.Mark()
		b.Buffer(bands[0].buffer, list)
		b.Leaf(bands[0].ref, list)
		b.Pop(mark)
		return
	}
	for _, half := range [2][]band{bands[:len(bands)/2], bands[len(bands)/2:]} {
		mark := b.Mark()
		locate(b, half, b.Between(half[0].bottom, half[len(half)-1].top, list))
		b.Pop(mark)
	}
}

// Approach gives a search for the nearest cells leads into the stack, which lies between x0 and x1.
func (s Stack) Approach(a *cellblock.Approach, x0, x1 float64) {
	if n := s.load(&a.Reader); n != nil {
		first := n.firstReaching(a.Window.Lo)
		approach(a, n.bands[first:max(first, n.firstOver(a.Window.Hi))], x0, x1)
	}
}

// approach gives a lead for each of a few bands, or else for each half of them.
func approach(a *cellblock.Approach, bands []band, x0, x1 float64) {
	if len(bands) > 4 {
		for _, half := range [2][]band{bands[:len(bands)/2], bands[len(bands)/2:]} {
			a.Lead(cell.Box(x0, half[0].bottom, x1, half[len(half)-1].top), func() { approach(a, half, x0, x1) })
		}
		return
	}
	for i := range bands {
		b := &bands[i]
		a.Lead(b.bound, func() {
			a.Buffer(b.buffer)
			a.Search(a.Run(b.ref))
		})
	}
}
