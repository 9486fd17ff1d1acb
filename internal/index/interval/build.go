package interval

import (
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// A Builder makes a tree from cells in any order: an external sort by x, one pass to place
// the walls, and one to write the nodes bottom-up. It must be closed.
//
// Memory: the environment's SortMemory, and 24 bytes for each leaf.
type Builder struct {
	// Progress, if set, is told now and then how many cells have been placed.
	Progress func(done int64)

	env    *cellblock.Env
	sorted *sortedCells
	leaves *leafBuilder

	cursor *extsort.Cursor
	more   bool // the cursor is on a cell that has not been placed
	placed int64
	walls  []float64
	before []int64    // see planner
	open   []openNode // from the root down
	budget int64      // for each open node
}

// An openNode is one whose slab the build is in, and the edges of the child that it is in.
type openNode struct {
	*furnisher
	from, to float64
}

// NewBuilder gives seven twelfths of the memory to the sort, a sixth to the leaf being made, and
// a quarter to the nodes above that.
func NewBuilder(env *cellblock.Env) *Builder {
	return &Builder{env: env, sorted: newSortedCells(env, env.SortMemory*7/12), leaves: newLeafBuilder(env, env.SortMemory/6)}
}

// Add copies a cell in. Copies of one cell are kept once.
func (b *Builder) Add(c cell.Cell) { b.sorted.add(c) }

// Err returns a failure of Add.
func (b *Builder) Err() error { return b.sorted.Err() }

func (b *Builder) Close() {
	b.sorted.Close()
	b.leaves.close()
}

// Finish returns the tree.
func (b *Builder) Finish() Tree {
	plan := b.sorted.plan()
	b.walls, b.before = plan.walls, append(plan.before, plan.total)
	height := 0
	for leaves := 1; leaves <= len(b.walls) || len(b.walls) > 0 && plan.total > maxWeight(b.env.Shape, height); leaves *= b.env.FanOut {
		height++
	}
	b.budget = b.env.SortMemory / 4 / int64(max(height, 1))
	b.cursor = b.sorted.Cursor()
	b.more = b.cursor.Next()
	root := b.subtree(height, 0, len(b.walls)+1)
	b.env.Fail(b.cursor.Err())
	return Tree{link: root}
}

// subtree builds the node over the leaves from first up to end. Leaf i ends at walls[i].
func (b *Builder) subtree(height, first, end int) link {
	if b.env.Failed() {
		return link{}
	}
	if height == 0 {
		return b.fillLeaf(first)
	}
	starts := b.divide(height, first, end)
	count := len(starts) - 1
	walls := make([]float64, count-1)
	for i := range walls {
		walls[i] = b.walls[starts[i+1]-1]
	}
	n := newNode(walls, make([]link, count))
	f := newFurnisher(b.env, n, b.budget, nil)
	defer f.close()
	for i := range count {
		b.open = append(b.open, openNode{f, n.edges[i], n.edges[i+1]})
		n.slabs[i].child = b.subtree(height-1, starts[i], starts[i+1])
		b.open = b.open[:len(b.open)-1]
	}
	return f.finish(height)
}

// divide returns the leaves at which a node's children start, and end. They get even shares,
// but a child also ends before it would be too heavy: a wall on which many cells start thus
// rises to a node that can bear them.
func (b *Builder) divide(height, first, end int) []int {
	perChild := int(math.Pow(float64(b.env.FanOut), float64(height-1)))
	count, limit := (end-first+perChild-1)/perChild, maxWeight(b.env.Shape, height-1)
	starts := []int{first}
	for leaf, share := first+1, 1; leaf < end; leaf++ {
		if leaf == first+(end-first)*share/count {
			starts, share = append(starts, leaf), share+1
		} else if b.before[2*leaf+1]-b.before[2*starts[len(starts)-1]] > limit {
			starts = append(starts, leaf)
		}
	}
	return append(starts, end)
}

// fillLeaf places the cells that start in a leaf's slab or on its left wall. Each lives in
// that leaf or in a node above it, and those are all open.
func (b *Builder) fillLeaf(leaf int) link {
cells:
	for ; b.more && (leaf == len(b.walls) || b.cursor.Key < exact.Ordered(b.walls[leaf])); b.more = b.cursor.Next() {
		c := cell.Cell(b.cursor.Record)
		x0, x1 := c.Range()
		b.placed++
		for _, open := range b.open {
			if x0 <= open.from || x1 >= open.to {
				open.addAt(c, open.node.place(x0, x1))
				continue cells
			}
		}
		b.leaves.add(c)
	}
	if b.Progress != nil {
		b.Progress(b.placed)
	}
	return b.leaves.finish()
}
