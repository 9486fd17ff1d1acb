package interval

import (
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// settle writes a node whose slabs now have the given rows as children, and takes in the
// cells that have risen from below. If that leaves it too heavy or too wide it splits.
func (w writer) settle(old *node, height int, rows []row, below, risen *spool) row {
	var walls []float64
	var children []link
	for i, r := range rows {
		if i > 0 {
			walls = append(walls, old.edges[i])
		}
		walls, children = append(walls, r.walls...), append(children, r.links...)
	}
	weight := old.weight()
	for i := range old.slabs {
		weight -= old.slabs[i].child.weight
	}
	for _, c := range children {
		weight += c.weight
	}
	w.each(below, func(c cell.Cell) { weight += cellblock.Weight(c) })
	n := newNode(walls, children)
	switch {
	case len(children) > 2*w.FanOut || len(children) > 1 && weight > maxWeight(w.Shape, height):
		w.Scan(func(p *cellblock.Probe) { old.scan(p, func(c cell.Cell) { below.Add(0, c) }) })
		old.ownBlocks(w.Env, w.Store.Free)
		return w.split(n, height, below, risen)
	case len(children) > len(rows):
		return row{links: []link{w.rehome(old, n, height, rows, below)}}
	}
	for i := range old.slabs {
		n.slabs[i].parts = old.slabs[i].parts
	}
	n.middle = old.middle
	return row{links: []link{n.write(w.Env, height)}}
}

func (w writer) each(cells *extsort.Sorter, visit func(cell.Cell)) {
	w.Fail(cells.Each(func(_ uint64, c []byte) error {
		visit(c)
		return w.Err
	}))
}

// rehome furnishes n, which is old with more walls. Only the multislab structure, and the
// left and right structures of the slabs that were divided, are built again.
func (w writer) rehome(old, n *node, height int, rows []row, below *spool) link {
	w.Count(cellblock.Rehome)
	kept := make([][numKinds]bool, len(n.slabs))
	f := newFurnisher(w.Env, n, w.SortMemory/2, func(a address) bool { return kept[a.slab][a.kind] })
	defer f.close()
	var divided []*slab
	at := 0
	for i, r := range rows {
		for k := range numKinds {
			if kept[at][k] = k == upright || len(r.links) == 1; kept[at][k] {
				n.slabs[at].parts[k] = old.slabs[i].parts[k]
			}
		}
		if at += len(r.links); len(r.links) > 1 {
			divided = append(divided, &old.slabs[i])
		}
	}
	w.each(below, f.add)
	w.Scan(func(p *cellblock.Probe) {
		old.middle.Scan(old.walls(), p, f.add)
		p.Visit = f.add
		for _, s := range divided {
			s.parts[left].Search(p, 0)
			s.parts[right].Search(p, 0)
		}
	})
	old.middle.Blocks(w.Env, w.Store.Free)
	for _, s := range divided {
		s.parts[left].Blocks(w.Env, w.Store.Free)
		s.parts[right].Blocks(w.Env, w.Store.Free)
	}
	return f.finish(height)
}

// split divides n, which is unfurnished, at some of its walls. Of the cells that lived in
// it, those that touch these walls go to risen and the rest furnish the parts.
func (w writer) split(n *node, height int, cells, risen *spool) (out row) {
	w.Count(cellblock.NodeSplit)
	onWall := make([]int64, len(n.edges)) // each cell counts at the first wall that it touches
	w.each(cells, func(c cell.Cell) { onWall[n.place(c.Range()).first] += cellblock.Weight(c) })
	first := 0
	for _, end := range w.cuts(n, height, onWall) {
		children := make([]link, end-first)
		for i := range children {
			children[i] = n.slabs[first+i].child
		}
		f := newFurnisher(w.Env, newNode(n.edges[first+1:end], children), w.SortMemory/2, nil)
		from, to := n.edges[first], n.edges[end]
		w.each(cells, func(c cell.Cell) {
			switch x0, x1 := c.Range(); {
			case x0 <= from || x0 > to: // another part's
			case x1 >= to:
				risen.Add(0, c)
			default:
				f.add(c)
			}
		})
		out.links = append(out.links, f.finish(height))
		f.close()
		if first = end; end < len(n.slabs) {
			out.walls = append(out.walls, to)
		}
	}
	return out
}

// cuts returns the slabs before which parts end. A part gets an even share of the load,
// which is its weight or its children against their limits, whichever is the larger: about
// half of a full node's.
func (w writer) cuts(n *node, height int, onWall []int64) (ends []int) {
	loads := make([]float64, 2*len(n.slabs)) // slab, wall, slab and so on
	weightLimit, total := float64(maxWeight(w.Shape, height)), 0.0
	for i := range n.slabs {
		loads[2*i] = max(float64(n.slabs[i].child.weight)/weightLimit, 1/float64(2*w.FanOut))
		loads[2*i+1] = min(float64(onWall[i+1])/weightLimit, 1)
		total += loads[2*i] + loads[2*i+1]
	}
	share, load := total/max(2, float64(int(total/0.6)+1)), 0.0
	for i := 0; i < len(n.slabs)-1; i++ {
		load += loads[2*i] + loads[2*i+1]
		if load+loads[2*i+2]/2 > share {
			ends, load = append(ends, i+1), 0
		}
	}
	return append(ends, len(n.slabs))
}
