// Package prioritytree is the buffered priority search tree of the paper's section 3: the left
// and right structures. Over several lanes it is also the packed tree of section 4.
//
// The cells all touch one vertical wall, and are ordered by where they meet it. For each
// child a node holds back the cells of that child's range that reach farthest from the
// wall, about B/f of them. These are the heap of the priority search tree, and also the
// guides that steer a search; being many, they are not all lost to a few pending deletes.
package prioritytree

import (
	"cmp"
	"math"
	"unsafe"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A Frame is where a tree lies. Walls divide x into lanes.
//
// In one lane the cells touch its right wall if Left is set, and else its left wall. In
// several, each cell spans some whole lanes, and has a place in the order only among those
// that start in the same lane; such a tree is built in one go and takes only deletes.
type Frame struct {
	Walls []float64
	Left  bool

	weave *weave // the tree's own, in the place of the order along the wall; as a rule nil
}

func (f Frame) lanes() int { return len(f.Walls) - 1 }

func (f Frame) layout() cellblock.Layout { return cellblock.Layout{Walls: f.Walls, Ordered: true} }

// span returns the lanes that a cell is in: from first, up to but not including end.
func (f Frame) span(c cell.Cell) (first, end int) {
	if f.lanes() == 1 {
		return 0, 1
	}
	return f.layout().Lanes(c.Range())
}

func (f Frame) wall(lane int) float64 {
	if f.Left {
		return f.Walls[lane+1]
	}
	return f.Walls[lane]
}

// Rank is a cell's place in a lane's order, but for ties.
func (f Frame) Rank(c cell.Cell, lane int) uint64 {
	if f.weave != nil {
		return f.weave.place(c) >> (64 - exact.RankBits)
	}
	return c.FloorEdge(f.wall(lane), f.Left).Rank(f.wall(lane))
}

// Compare orders any two cells of a lane, even if they cross. It agrees with Rank.
func (f Frame) Compare(a, b cell.Cell, lane int) int {
	if f.weave != nil {
		if order := cmp.Compare(f.weave.place(a), f.weave.place(b)); order != 0 {
			return order
		}
	}
	return cell.Compare(a, b, f.wall(lane), f.Left)
}

// reach is the heap's priority for a range of x. Cells that span their lanes all tie.
func (f Frame) reach(x0, x1 float64) float64 {
	switch {
	case x0 > x1:
		return math.Inf(-1)
	case f.lanes() > 1:
		return 0
	case f.Left:
		return -x0
	}
	return min(x1, f.Walls[1])
}

// A Tree is the root of a structure. The zero value is empty.
type Tree struct {
	link
	deleted int64 // weight of the tombstones since it was built, less most of that of later inserts

	// Only where cells may cross; see weave.go and judge.go.
	weave    *weave
	unjudged int64 // weight of the inserts since its order was last judged
}

// A link leads to a subtree, and holds the changes that wait to enter it.
type link struct {
	bound  cell.Bound // around the cells and the waiting inserts
	ref    pager.Ref  // a run if height is 0, else a node
	height int
	weight int64            // of the cells and the waiting inserts
	buffer cellblock.Buffer // empty for a leaf
	strain int64            // at least that of the buffer; see strain.go
	lanes  []cell.Bound     // bound, lane by lane, if there are several
}

func (l *link) IsEmpty() bool { return l.ref.IsZero() }

// Weight returns that of the cells, including those that a pending delete has not met yet.
func (l *link) Weight() int64 { return l.weight }

// laneBound returns the bound within a lane, or within all if lane is negative.
func (l *link) laneBound(lane int) *cell.Bound {
	switch {
	case l.IsEmpty():
		return &cell.Empty
	case lane < 0 || l.lanes == nil:
		return &l.bound
	}
	return &l.lanes[lane]
}

// A node has a run of held cells, grouped by child. No held cell is also under the node.
//
// Invariant: a child's held cells reach as far as any cell under its link, and in each lane
// they weigh half a quota or more unless nothing is under the link in that lane.
type node struct {
	held     pager.Ref
	children []child
}

type child struct {
	link
	held int // how many of the node's held cells are its own
	// first is, for each lane, where the child's range begins among the cells that start
	// there, or nil. The first child takes all that no other does.
	first []cell.Cell
}

// Flags in the byte of a link's height, for fields that follow only if they are not zero.
const (
	hasStrain   = 1 << 7
	hasUnjudged = 1 << 6 // in a root
	hasWeave    = 1 << 5 // in a root
	heightMask  = hasWeave - 1
)

func (l *link) encode(w *wire.Writer, flags byte) {
	if l.ref.Encode(w); l.IsEmpty() {
		return
	}
	if l.strain > 0 {
		w.Byte(byte(l.height) | flags | hasStrain)
		w.Size(l.strain)
	} else {
		w.Byte(byte(l.height) | flags)
	}
	w.Size(l.weight)
	l.bound.Encode(w)
	l.buffer.Encode(w)
	w.Count(len(l.lanes))
	for i := range l.lanes {
		l.lanes[i].Encode(w)
	}
}

func decodeLink(r *wire.Reader) (l link, flags byte) {
	if l.ref = pager.DecodeRef(r); l.IsEmpty() {
		return l, 0
	}
	flags = r.Byte()
	if flags&hasStrain != 0 {
		l.strain = r.Size()
	}
	l.height, l.weight, l.bound, l.buffer = int(flags&heightMask), r.Size(), cell.DecodeBound(r), cellblock.DecodeBuffer(r)
	for range r.Count() {
		l.lanes = append(l.lanes, cell.DecodeBound(r))
	}
	return l, flags
}

func (t *Tree) Encode(w *wire.Writer) {
	t.encode(w, byte(hasUnjudged*base.Bit(t.unjudged > 0)|hasWeave*base.Bit(t.weave != nil)))
	if t.IsEmpty() {
		return
	}
	w.Size(t.deleted)
	if t.unjudged > 0 {
		w.Size(t.unjudged)
	}
	if t.weave != nil {
		t.weave.encode(w)
	}
}

func DecodeTree(r *wire.Reader) Tree {
	root, flags := decodeLink(r)
	if root.IsEmpty() {
		return Tree{}
	}
	t := Tree{link: root, deleted: r.Size()}
	if flags&hasUnjudged != 0 {
		t.unjudged = r.Size()
	}
	if flags&hasWeave != 0 {
		t.weave = decodeWeave(r)
	}
	return t
}

func (n *node) encode() []byte {
	var w wire.Writer
	n.held.Encode(&w)
	w.Count(len(n.children))
	for i := range n.children {
		c := &n.children[i]
		c.link.encode(&w, 0)
		w.Count(c.held)
		w.Count(len(c.first))
		for _, first := range c.first {
			w.Bytes(first)
		}
	}
	return w
}

// Decode implements pager.Block.
func (n *node) Decode(data []byte) (int, bool) {
	r := wire.NewReader(data)
	n.held = pager.DecodeRef(&r)
	n.children = make([]child, r.Count())
	for i := range n.children {
		c := &n.children[i]
		c.link, _ = decodeLink(&r)
		c.held = int(r.Size())
		c.first = make([]cell.Cell, r.Count())
		for lane := range c.first {
			if first := cell.Cell(r.Bytes()); first.WellFormed() {
				c.first[lane] = first
			} else if len(first) > 0 {
				r.Fail()
			}
		}
	}
	return 3*cap(data) + len(n.children)*int(unsafe.Sizeof(child{})), r.Done()
}

// Blocks visits every block of the tree, each after those that it leads to.
func (l *link) Blocks(env *cellblock.Env, visit func(pager.Ref)) {
	if l.height == 0 {
		env.RunBlocks(l.ref, visit)
		return
	}
	if n := cellblock.Open[node](env, l.ref); n != nil {
		for i := range n.children {
			n.children[i].Blocks(env, visit)
		}
		env.RunBlocks(n.held, visit)
	}
	l.buffer.Blocks(env, visit)
	visit(l.ref)
}

// Heads takes a census of the tree, which a share of all lookups come to.
func (l *link) Heads(env *cellblock.Env, share float64, visit cellblock.Census) {
	visit(l.ref, share)
	if l.height == 0 {
		return
	}
	l.buffer.Heads(share, visit)
	if n := cellblock.Open[node](env, l.ref); n != nil {
		visit(n.held, share)
		for i := range n.children {
			n.children[i].Heads(env, share/float64(len(n.children)), visit)
		}
	}
}
