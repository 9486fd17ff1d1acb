package interval

import (
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/multislab"
	"github.com/plumb/plumb/internal/index/prioritytree"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// A furnisher builds a node's structures from the cells that live in it, given in any
// order and any number of times. It must be closed.
type furnisher struct {
	env    *cellblock.Env
	node   *node
	keep   func(address) bool   // the structures that the node has already; nil for none
	frames []prioritytree.Frame // by slab and kind
	sides  *extsort.Sorter      // by slab, kind and rank
	middle *multislab.Builder
}

func newFurnisher(env *cellblock.Env, n *node, budget int64, keep func(address) bool) *furnisher {
	f := &furnisher{env: env, node: n, keep: keep, middle: multislab.NewBuilder(env, n.walls(), budget/3)}
	for i := range n.slabs {
		for k := range numKinds {
			f.frames = append(f.frames, n.frame(i, k))
		}
	}
	f.sides = extsort.New(env.Scratch, budget*2/3, func(key uint64, a, b []byte) int {
		return f.frames[key>>exact.RankBits].Compare(a, b, 0)
	})
	return f
}

func (f *furnisher) add(c cell.Cell) { f.addAt(c, f.node.place(c.Range())) }

func (f *furnisher) addAt(c cell.Cell, p place) {
	var room [3]address
	for _, a := range f.node.addresses(p, &room) {
		if a.kind == middle {
			f.middle.Add(c)
		} else if part := a.slab*int(numKinds) + int(a.kind); f.keep == nil || !f.keep(a) {
			f.sides.Add(uint64(part)<<exact.RankBits|f.frames[part].Rank(c, 0), c)
		}
	}
}

// finish builds the structures, writes the node, and returns the link to it.
func (f *furnisher) finish(height int) link {
	cursor := f.sides.Cursor()
	for more := cursor.Next(); more && !f.env.Failed(); {
		part := cursor.Key >> exact.RankBits
		builder := prioritytree.NewBuilder(f.env, f.frames[part])
		for ; more && cursor.Key>>exact.RankBits == part; more = cursor.Next() {
			builder.Add(cursor.Record)
		}
		f.node.slabs[part/uint64(numKinds)].parts[part%uint64(numKinds)] = builder.Finish()
	}
	f.env.Fail(cursor.Err())
	f.node.middle = f.middle.Finish()
	return f.node.write(f.env, height)
}

func (f *furnisher) close() {
	f.sides.Close()
	f.middle.Close()
}

func (n *node) write(env *cellblock.Env, height int) link {
	return link{ref: cellblock.Save[node](env, n.encode()), height: height, weight: n.weight()}
}
