package interval

import (
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/band"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A leaf has the cells that touch no wall. A light one is a single run, which each flush rewrites.
// A heavy one is a stack of bands, and its link has a buffer as a node's does.

// lightLeaf is the weight up to which a leaf is one run, and need not be split.
func lightLeaf(s cellblock.Shape) int64 { return 2 * s.Block }

// maxLeaf is the weight that no leaf passes: 256 blocks at most, so that even reading all of one
// adds only a constant to a query. Small blocks get fewer, so that they make a deep tree, and so do
// large ones, so that no split takes long.
func maxLeaf(s cellblock.Shape) int64 {
	if s.Plain {
		return 4 * s.Block
	}
	return max(4*s.Block, min(s.Block/256*s.Block, 16<<20))
}

func (l *link) stack() band.Stack { return band.Stack(l.ref) }

// bufferLimit is the weight of changes that may wait above a subtree. A leaf keeps them to a
// small share of its own, since each may send a query to a second tile.
func (l *link) bufferLimit(s cellblock.Shape) int64 {
	switch {
	case l.height > 0:
		return maxBuffer * s.Block
	case l.banded:
		return min(maxBuffer*s.Block, l.weight/16)
	}
	return 0
}

// searchLeaf shows the probe a leaf's runs, and leaves the tombstones of its buffer as shadows.
func (l *link) searchLeaf(p *cellblock.Probe) {
	if !l.banded {
		p.Search(p.Run(l.ref))
		return
	}
	p.Buffer(l.buffer)
	l.stack().Search(p)
}

// A leafBuilder makes leaves, one after another. It must be closed.
type leafBuilder struct {
	env    *cellblock.Env
	weight int64
	arena  cellblock.Arena
	cells  []cellblock.Entry // while the leaf is light
	bands  *band.Builder
}

func newLeafBuilder(env *cellblock.Env, budget int64) *leafBuilder {
	return &leafBuilder{env: env, bands: band.NewBuilder(env, budget)}
}

func (b *leafBuilder) isLight() bool { return b.env.Plain || b.weight <= lightLeaf(b.env.Shape) }

// add copies a cell in.
func (b *leafBuilder) add(c cell.Cell) {
	b.weight += cellblock.Weight(c)
	if b.isLight() {
		b.cells = append(b.cells, cellblock.Entry{Cell: b.arena.Copy(c)})
		return
	}
	for _, e := range b.cells {
		b.bands.Add(e.Cell)
	}
	b.cells = b.cells[:0]
	b.bands.Add(c)
}

// finish returns the leaf of the cells added since the last.
func (b *leafBuilder) finish() (l link) {
	if b.isLight() {
		l = writeLightLeaf(b.env, b.cells)
	} else {
		l = stackLink(b.bands.Finish())
	}
	b.cells, b.weight = b.cells[:0], 0
	return l
}

func (b *leafBuilder) close() { b.bands.Close() }

func stackLink(stack band.Stack, weight int64) link {
	return link{ref: pager.Ref(stack), weight: weight, banded: true}
}

func writeLightLeaf(env *cellblock.Env, cells []cellblock.Entry) link {
	if len(cells) == 0 {
		return link{}
	}
	ref, _ := env.Write(cells, cellblock.Layout{})
	weight, _ := cellblock.Weigh(cells)
	return link{ref: ref, weight: weight}
}

// flushLeaf moves a leaf's buffer and the newer changes into it. If it has then outgrown its
// shape it is laid out anew, which may split it.
func (w writer) flushLeaf(l link, changes []cellblock.Entry, risen *spool) row {
	if l.banded {
		return w.flushStack(l, changes, risen)
	}
	cells, fresh := cellblock.Settle(w.Take(nil, l.ref), changes)
	cells = append(cells, slices.DeleteFunc(fresh, func(e cellblock.Entry) bool { return e.Dead })...)
	if weight, _ := cellblock.Weigh(cells); weight <= lightLeaf(w.Shape) {
		return row{links: []link{writeLightLeaf(w.Env, cells)}}
	}
	sorted := newSortedCells(w.Env, w.SortMemory/2)
	defer sorted.Close()
	for _, e := range cells {
		sorted.add(e.Cell)
	}
	return w.layOutLeaves(sorted, risen)
}

func (w writer) flushStack(l link, changes []cellblock.Entry, risen *spool) row {
	l = stackLink(l.stack().Apply(w.Env, w.Drain(l.buffer, changes)))
	if l.weight <= maxLeaf(w.Shape) && !l.stack().IsOutgrown(w.Env) {
		return row{links: []link{l}}
	}
	sorted := newSortedCells(w.Env, w.SortMemory/2)
	defer sorted.Close()
	w.Scan(func(p *cellblock.Probe) { l.Scan(p, sorted.add) })
	l.Blocks(w.Env, w.Store.Free)
	return w.layOutLeaves(sorted, risen)
}

// layOutLeaves puts walls through the cells of a leaf where a build would, and writes the leaves
// between them. The cells that touch the walls go to risen.
func (w writer) layOutLeaves(sorted *sortedCells, risen *spool) (out row) {
	plan := sorted.plan()
	out.walls = plan.walls
	if len(out.walls) == 0 && w.Plain && !w.Failed() { // it has no bands to grow into
		out.walls = []float64{plan.middle}
	}
	if len(out.walls) > 0 {
		w.Count(cellblock.LeafSplit)
		*w.moved += plan.total - plan.total/int64(len(out.walls)+1)
	}
	leaves := newLeafBuilder(w.Env, w.SortMemory/4)
	defer leaves.close()
	w.each(sorted.Sorter, func(c cell.Cell) {
		x0, x1 := c.Range()
		for len(out.links) < len(out.walls) && out.walls[len(out.links)] < x0 {
			out.links = append(out.links, leaves.finish())
		}
		if len(out.links) < len(out.walls) && out.walls[len(out.links)] <= x1 {
			risen.Add(0, c)
		} else {
			leaves.add(c)
		}
	})
	for len(out.links) <= len(out.walls) {
		out.links = append(out.links, leaves.finish())
	}
	return out
}
