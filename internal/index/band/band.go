// Package band is the inside of a heavy leaf of the interval tree: a stack of horizontal bands,
// each a run of cells with a buffer of changes.
//
// The paper's leaf is one block. But a vertical line meets about √N cells of an even map, so a
// slab with one block's worth is narrower than its cells. They would all touch walls, and a query
// would search a structure on every level. A slab some dozens of cells wide keeps nearly all in
// its leaf, and dividing that leaf by y keeps a change or a query to a small part of it.
//
// A cell belongs to the band of its key, a y at about its middle. It may stick out of that band,
// so each band has a bound, and a search goes by those.
package band

import (
	"math"
	"sort"
	"unsafe"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A Stack is the block that lists a leaf's bands.
type Stack pager.Ref

type node struct {
	built int64  // the weight that it had when it was built
	bands []band // by key; there may be none
}

type band struct {
	from   uint64     // its least key; the first band also has those before
	bound  cell.Bound // around the cells and the waiting inserts
	ref    pager.Ref  // a run
	weight int64      // of that run
	buffer cellblock.Buffer

	// Nothing in this band or a lower one is over top, and nothing in this or a higher one is
	// under bottom. They are not stored.
	top, bottom float64
}

// usualWeight is that of a band when it is made: small enough to rewrite in a moment, and large
// enough that the heads of all take little of the cache.
func usualWeight(s cellblock.Shape) int64 { return min(4*s.Block, max(s.Block, 256<<10)) }

// maxWeight is that beyond which a band is split.
func maxWeight(s cellblock.Shape) int64 { return 2 * usualWeight(s) }

// keyOf orders cells by their level. Its low bits come from the checksum, so that even cells
// that lie on top of each other can be divided among bands.
func keyOf(c cell.Cell) uint64 {
	const tieBits = 16
	return exact.Ordered(c.Level())>>tieBits<<tieBits | uint64(pager.Checksum(c))>>(32-tieBits)
}

func (n *node) bandOf(key uint64) int {
	return sort.Search(len(n.bands)-1, func(i int) bool { return n.bands[i+1].from > key })
}

// weight returns that of the cells and the waiting inserts.
func (n *node) weight() (weight int64) {
	for i := range n.bands {
		waiting, _ := n.bands[i].buffer.Weigh()
		weight += n.bands[i].weight + waiting
	}
	return weight
}

// write stores the node, and returns it with its weight.
func (n *node) write(env *cellblock.Env) (Stack, int64) {
	var w wire.Writer
	w.Size(n.built)
	w.Count(len(n.bands))
	for i := range n.bands {
		b := &n.bands[i]
		w.Uint64(b.from)
		b.bound.Encode(&w)
		b.ref.Encode(&w)
		w.Size(b.weight)
		b.buffer.Encode(&w)
	}
	return Stack(cellblock.Save[node](env, w)), n.weight()
}

// Decode implements pager.Block.
func (n *node) Decode(data []byte) (int, bool) {
	r := wire.NewReader(data)
	n.built = r.Size()
	n.bands = make([]band, r.Count())
	top, bottom := math.Inf(-1), math.Inf(1)
	for i := range n.bands {
		b := &n.bands[i]
		b.from, b.bound, b.ref, b.weight, b.buffer = r.Uint64(), cell.DecodeBound(&r), pager.DecodeRef(&r), r.Size(), cellblock.DecodeBuffer(&r)
		top = max(top, b.bound.Hi, b.bound.HiAt(b.bound.X1))
		b.top = top
	}
	for i := len(n.bands) - 1; i >= 0; i-- {
		b := &n.bands[i]
		bottom = min(bottom, b.bound.Lo, b.bound.LoAt(b.bound.X1))
		b.bottom = bottom
	}
	return len(data) + len(n.bands)*int(unsafe.Sizeof(band{})), r.Done()
}

func (s Stack) open(env *cellblock.Env) *node {
	if n := cellblock.Open[node](env, pager.Ref(s)); n != nil {
		return n
	}
	return new(node)
}

// Blocks visits every block of the stack, each after those that it leads to.
func (s Stack) Blocks(env *cellblock.Env, visit func(pager.Ref)) {
	for _, b := range s.open(env).bands {
		b.buffer.Blocks(env, visit)
		env.RunBlocks(b.ref, visit)
	}
	visit(pager.Ref(s))
}

// Heads takes a census of the stack, which a share of all lookups come to.
func (s Stack) Heads(env *cellblock.Env, share float64, visit cellblock.Census) {
	visit(pager.Ref(s), share)
	bands := s.open(env).bands
	for _, b := range bands {
		visit(b.ref, share/float64(len(bands)))
		b.buffer.Heads(share/float64(len(bands)), visit)
	}
}
