package prioritytree

import (
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Builder makes a tree from cells that come in order, in O(K/B) I/Os. It keeps two nodes'
// worth of each level in memory, so that the last two can share what is left evenly.
type Builder struct {
	w      writer
	arena  cellblock.Arena
	cells  []cellblock.Entry
	weight int64
	levels [][]child // nodes that have no parent yet, lowest first
}

func NewBuilder(env *cellblock.Env, f Frame) *Builder { return &Builder{w: newWriter(env, f, nil)} }

// share is the weight for one child of a node over leaves: a leaf a little under a block,
// and its held cells.
func (b *Builder) share() int64 { return b.w.Block*9/10 + b.w.quota() }

// Add copies the next cell in.
func (b *Builder) Add(c cell.Cell) {
	b.cells, b.weight = append(b.cells, cellblock.Entry{Cell: b.arena.Copy(c)}), b.weight+cellblock.Weight(c)
	if b.weight >= 2*int64(b.w.FanOut)*b.share() {
		halves := evenParts(b.cells, 2)
		b.addNode(0, b.overLeaves(halves[0]))
		b.cells = append([]cellblock.Entry(nil), b.cells[len(halves[0]):]...)
		b.weight, _ = cellblock.Weigh(b.cells)
	}
}

// overLeaves writes cells as a node and its leaves.
func (b *Builder) overLeaves(cells []cellblock.Entry) child {
	weight, _ := cellblock.Weigh(cells)
	var limbs []limb
	for _, part := range evenParts(cells, (weight+b.share()*3/4)/b.share()) {
		first := b.w.firsts(part)
		held, rest := b.w.takeFarthest(part, b.w.quotas())
		limbs = append(limbs, limb{child{link: b.w.writeLeaf(rest), first: first}, held})
	}
	return b.w.writeNode(1, limbs, pager.Ref{})
}

func (b *Builder) addNode(level int, c child) {
	if level == len(b.levels) {
		b.levels = append(b.levels, nil)
	}
	if b.levels[level] = append(b.levels[level], c); len(b.levels[level]) == 2*b.w.FanOut {
		b.raise(level, b.w.FanOut)
	}
}

// raise gives a parent to the first n nodes of a level.
func (b *Builder) raise(level, n int) {
	children := b.levels[level][:n]
	b.levels[level] = append([]child(nil), b.levels[level][n:]...)
	for _, parent := range b.w.close(b.w.join(children)) {
		b.addNode(level+1, parent)
	}
}

// Finish returns the tree. The builder must not be used again.
func (b *Builder) Finish() Tree {
	t := Tree{link: b.root()}
	if *b.w.sawCrossing && t.height > 0 {
		return b.w.judge(t)
	}
	return t
}

func (b *Builder) root() link {
	if len(b.levels) == 0 && b.weight <= b.w.Block*3/2 {
		return b.w.writeLeaf(b.cells)
	}
	for _, part := range evenParts(b.cells, 1+2*b.weight/(3*int64(b.w.FanOut)*b.share())) {
		b.addNode(0, b.overLeaves(part))
	}
	for level := 0; level < len(b.levels)-1; level++ {
		b.raise(level, len(b.levels[level]))
	}
	return b.w.root(b.levels[len(b.levels)-1])
}
