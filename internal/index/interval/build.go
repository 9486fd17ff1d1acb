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
	sorter *extsort.Sorter

	cursor *extsort.Cursor
	more   bool // the cursor is on a cell that has not been placed
	placed int64
	walls  []float64
	before []int64    // see planner
	open   []openNode // from the root down
	budget int64      // for each open node
	arena  cellblock.Arena
	leaf   []cellblock.Entry
}

// An openNode is one whose slab the build is in, and the edges of the child that it is in.
type openNode struct {
	*furnisher
	from, to float64
}

func NewBuilder(env *cellblock.Env) *Builder {
	return &Builder{env: env, sorter: extsort.New(env.Scratch, env.SortMemory*2/3, extsort.ByBytes)}
}

// Add copies a cell in. Copies of one cell are kept once.
func (b *Builder) Add(c cell.Cell) {
	x0, _ := c.Range()
	b.sorter.Add(exact.Ordered(x0), c)
}

// Err returns a failure of Add.
func (b *Builder) Err() error { return b.sorter.Err() }

func (b *Builder) Close() { b.sorter.Close() }

// Finish returns the tree.
func (b *Builder) Finish() Tree {
	plan := newPlanner(b.env.Block)
	b.env.Fail(b.sorter.Each(func(_ uint64, c []byte) error {
		plan.add(c)
		return nil
	}))
	b.walls, b.before = plan.walls, append(plan.before, plan.total)
	height := 0
	for leaves := 1; leaves <= len(b.walls) || len(b.walls) > 0 && plan.total > maxWeight(b.env.Shape, height); leaves *= b.env.FanOut {
		height++
	}
	b.budget = b.env.SortMemory / 3 / int64(max(height, 1))
	b.cursor = b.sorter.Cursor()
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
	b.leaf = b.leaf[:0]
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
		b.leaf = append(b.leaf, cellblock.Entry{Cell: b.arena.Copy(c)})
	}
	if b.Progress != nil {
		b.Progress(b.placed)
	}
	return writeLeaf(b.env, b.leaf)
}

// A planner places the walls between leaves, given cells in the order of their left ends.
// It ends a leaf once the cells within it nearly fill a block, or once three blocks of cells
// have started in it. So where cells are wide the leaves are too, and fewer cells cross.
type planner struct {
	block int64
	walls []float64
	// before[2i] is the weight of the cells that start left of leaf i, and before[2i+1] of
	// those that start left of the wall that ends it.
	before []int64
	total  int64

	last      float64 // the last wall
	started   int64   // weight of the cells that start after it
	contained int64   // of those, the ones known to have ended
	running   []ending
	nextCount int64 // the weight started at which to count again
}

type ending struct {
	x1     float64
	weight int64
}

func newPlanner(block int64) *planner {
	return &planner{block: block, last: math.Inf(-1), nextCount: block * 3 / 4, before: []int64{0}}
}

func (p *planner) add(c cell.Cell) {
	x0, x1 := c.Range()
	if p.started >= p.nextCount {
		running := p.running[:0]
		for _, e := range p.running {
			if e.x1 < x0 {
				p.contained += e.weight
			} else {
				running = append(running, e)
			}
		}
		p.running, p.nextCount = running, p.started+p.block/8
		if p.contained >= p.block*3/4 || p.started >= 3*p.block {
			p.walls, p.before = append(p.walls, x0), append(p.before, p.total, p.total)
			p.last, p.started, p.contained, p.running, p.nextCount = x0, 0, 0, running[:0], p.block*3/4
		}
	}
	if p.total += cellblock.Weight(c); x0 == p.last {
		p.before[len(p.before)-1] = p.total
	} else {
		p.started += cellblock.Weight(c)
		p.running = append(p.running, ending{x1, cellblock.Weight(c)})
	}
}
