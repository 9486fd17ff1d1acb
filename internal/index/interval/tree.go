// Package interval is the paper's primary structure (sections 2 and 5): a weight-balanced
// interval tree on x, with a buffer of changes above each node.
//
// A node's walls divide its slab among its children. A cell lives in the highest node with a
// wall that it touches, or in a leaf if it touches none. Slabs are open and cells are closed,
// so any number of cells may share an x.
package interval

import (
	"math"
	"unsafe"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/multislab"
	"github.com/plumb/plumb/internal/index/prioritytree"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
)

// maxBuffer is the size of a node's buffer, in blocks.
const maxBuffer = 3

// maxWeight is the weight beyond which a node of a height is split.
func maxWeight(s cellblock.Shape, height int) int64 {
	return int64(min(float64(maxLeaf(s))*math.Pow(float64(s.FanOut), float64(height)), 1<<62))
}

// A Tree is the root. The zero value is empty.
type Tree struct {
	link
	// Since it was built: how far its live weight is under the most that it has been, and the
	// weight that splits have moved to new leaves.
	lost, moved int64
}

// A link leads to a subtree, and holds the changes that wait to enter it.
type link struct {
	ref    pager.Ref // a leaf, or none, if height is 0; else a node
	height int
	banded bool  // the leaf is a stack of bands, and not a run
	weight int64 // of the cells under it and the waiting inserts; see node.weight
	buffer cellblock.Buffer
}

// Height returns the number of levels above the leaves.
func (l *link) Height() int { return l.height }

// A node has one slab more than it has walls. A cell that lives here is stored
//   - in left of the slab where it starts, unless it starts on a wall,
//   - in right of the slab where it ends, unless it ends on a wall,
//   - in middle, if it spans a slab,
//   - in upright, if it lies on one wall and has no width.
type node struct {
	edges  []float64 // the walls, between -Inf and +Inf: slab i is from edges[i] to edges[i+1]
	slabs  []slab
	middle multislab.Tree
}

type slab struct {
	child link
	parts [numKinds]prioritytree.Tree
}

// A kind is one of a slab's structures.
type kind int

const (
	left    kind = iota // touches the slab's right wall
	right               // touches its left wall
	upright             // lies on its left wall
	numKinds
	middle = numKinds
)

var kindNames = [...]string{"left", "right", "upright", "multislab"}

func newNode(walls []float64, children []link) *node {
	n := &node{edges: append(append([]float64{math.Inf(-1)}, walls...), math.Inf(1)), slabs: make([]slab, len(children))}
	for i, child := range children {
		n.slabs[i].child = child
	}
	return n
}

func (n *node) walls() []float64 { return n.edges[1 : len(n.edges)-1] }

func (n *node) frame(slab int, k kind) prioritytree.Frame {
	if k == upright {
		return prioritytree.Frame{Walls: []float64{n.edges[slab], n.edges[slab]}}
	}
	return prioritytree.Frame{Walls: n.edges[slab : slab+2], Left: k == left}
}

// A place is the walls that a range of x touches: from edges[first] to edges[last]. If it
// touches none, it lies within slab last.
type place struct {
	x0, x1      float64
	first, last int
}

func (n *node) place(x0, x1 float64) place {
	p := place{x0, x1, 1, 0}
	for _, wall := range n.walls() {
		p.first += base.Bit(wall < x0)
		p.last += base.Bit(wall <= x1)
	}
	return p
}

func (p place) touchesWall() bool { return p.first <= p.last }

// An address is one of a node's structures.
type address struct {
	slab int
	kind kind
}

// addresses lists the structures that store a cell, if it lives in the node.
func (n *node) addresses(p place, room *[3]address) []address {
	list := room[:0]
	if !p.touchesWall() {
		return list
	}
	if p.x0 < n.edges[p.first] {
		list = append(list, address{p.first - 1, left})
	}
	if p.first < p.last {
		list = append(list, address{0, middle})
	}
	if p.x1 > n.edges[p.last] {
		list = append(list, address{p.last, right})
	}
	if p.x0 == p.x1 {
		list = append(list, address{p.first, upright})
	}
	return list
}

// weight returns that of the cells in and under the node. A cell is in up to three
// structures, so it counts the heaviest kind: at least a third of the truth, and no more
// than the truth but for pending changes.
func (n *node) weight() int64 {
	var under int64
	var own [numKinds]int64
	for i := range n.slabs {
		under += n.slabs[i].child.weight
		for k := range numKinds {
			own[k] += n.slabs[i].parts[k].Weight()
		}
	}
	return under + own[upright] + max(own[left], own[right], n.middle.Weight())
}

// scan visits each live cell that lives in the node, and a few twice.
func (n *node) scan(p *cellblock.Probe, visit func(cell.Cell)) {
	var room [3]address
	at := func(a address) func(cell.Cell) {
		return func(c cell.Cell) {
			if list := n.addresses(n.place(c.Range()), &room); len(list) > 0 && list[0] == a {
				visit(c)
			}
		}
	}
	for i := range n.slabs {
		for k := range numKinds {
			p.Visit = at(address{i, k})
			n.slabs[i].parts[k].Search(p, 0)
		}
	}
	n.middle.Scan(n.walls(), p, at(address{0, middle}))
}

// ownBlocks visits the blocks of the node's structures.
func (n *node) ownBlocks(env *cellblock.Env, visit func(pager.Ref)) {
	for i := range n.slabs {
		for k := range numKinds {
			n.slabs[i].parts[k].Blocks(env, visit)
		}
	}
	n.middle.Blocks(env, visit)
}

// Blocks visits every block of the tree, each after those that it leads to.
func (l *link) Blocks(env *cellblock.Env, visit func(pager.Ref)) {
	l.buffer.Blocks(env, visit)
	switch {
	case l.banded:
		l.stack().Blocks(env, visit)
	case l.height == 0:
		env.RunBlocks(l.ref, visit)
	default:
		if n := cellblock.Open[node](env, l.ref); n != nil {
			n.ownBlocks(env, visit)
			for i := range n.slabs {
				n.slabs[i].child.Blocks(env, visit)
			}
		}
		visit(l.ref)
	}
}

// Heads takes a census of the tree, which a share of all lookups come to.
func (l *link) Heads(env *cellblock.Env, share float64, visit cellblock.Census) {
	l.buffer.Heads(share, visit)
	if l.banded {
		l.stack().Heads(env, share, visit)
		return
	}
	visit(l.ref, share)
	if l.height == 0 {
		return
	}
	if n := cellblock.Open[node](env, l.ref); n != nil {
		n.middle.Heads(env, share, visit)
		share /= float64(len(n.slabs))
		for i := range n.slabs {
			for k := range numKinds {
				n.slabs[i].parts[k].Heads(env, share, visit)
			}
			n.slabs[i].child.Heads(env, share, visit)
		}
	}
}

// Scan visits each live cell of the tree, and some more than once. The probe's window must
// be the whole plane.
func (l *link) Scan(p *cellblock.Probe, visit func(cell.Cell)) {
	mark := p.Shadows()
	defer p.Unshadow(mark)
	p.Visit = visit
	if l.height == 0 {
		l.searchLeaf(p)
		return
	}
	p.Buffer(l.buffer)
	if n := loadNode(&p.Reader, l.ref); n != nil {
		n.scan(p, visit)
		for i := range n.slabs {
			n.slabs[i].child.Scan(p, visit)
		}
	}
}

// bandedLeaf is stored in the place of the height for a link to a stack of bands.
const bandedLeaf = 255

func (l *link) encode(w *wire.Writer) {
	l.ref.Encode(w)
	if l.banded {
		w.Byte(bandedLeaf)
	} else {
		w.Byte(byte(l.height))
	}
	w.Size(l.weight)
	l.buffer.Encode(w)
}

func decodeLink(r *wire.Reader) link {
	l := link{ref: pager.DecodeRef(r), height: int(r.Byte()), weight: r.Size(), buffer: cellblock.DecodeBuffer(r)}
	if l.height == bandedLeaf {
		l.height, l.banded = 0, true
	}
	return l
}

func (t *Tree) Encode(w *wire.Writer) {
	t.encode(w)
	w.Size(t.lost)
	w.Size(t.moved)
}

// DecodeTree reads a tree from a file of the given format.
func DecodeTree(r *wire.Reader, format int) Tree {
	t := Tree{link: decodeLink(r), lost: r.Size()}
	if format > 1 {
		t.moved = r.Size()
	}
	return t
}

func (n *node) encode() []byte {
	var w wire.Writer
	w.Count(len(n.walls()))
	for _, wall := range n.walls() {
		w.Float(wall)
	}
	for i := range n.slabs {
		n.slabs[i].child.encode(&w)
		for k := range numKinds {
			n.slabs[i].parts[k].Encode(&w)
		}
	}
	n.middle.Encode(&w)
	return w
}

// Decode implements pager.Block.
func (n *node) Decode(data []byte) (int, bool) {
	r := wire.NewReader(data)
	walls := make([]float64, r.Count())
	for i := range walls {
		walls[i] = r.Float()
	}
	if r.Failed() {
		return 0, false
	}
	*n = *newNode(walls, make([]link, len(walls)+1))
	for i := range n.slabs {
		n.slabs[i].child = decodeLink(&r)
		for k := range numKinds {
			n.slabs[i].parts[k] = prioritytree.DecodeTree(&r)
		}
		if !(n.edges[i] < n.edges[i+1]) {
			r.Fail()
		}
	}
	n.middle = multislab.Decode(&r, len(walls)-1)
	return 2*len(data) + len(n.slabs)*int(unsafe.Sizeof(slab{})), r.Done()
}
