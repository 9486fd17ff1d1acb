package interval

import (
	"fmt"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Check verifies every invariant of the tree and of all its structures. It leaves the first
// fault in env.
func (t *Tree) Check(env *cellblock.Env) { t.check(env, math.Inf(-1), math.Inf(1)) }

// check verifies the subtree of the open slab between from and to.
func (l *link) check(env *cellblock.Env, from, to float64) {
	within := func(c cell.Cell) bool {
		x0, x1 := c.Range()
		return from < x0 && x1 < to
	}
	entries := env.CheckBuffer(l.buffer, nil, maxBuffer*env.Block)
	weight, _ := l.buffer.Weigh()
	if l.banded {
		stacked := l.stack().Check(env, within)
		weight += stacked
		env.Require(stacked <= maxLeaf(env.Shape), l.ref, "a leaf is overfull")
	} else if l.height == 0 {
		entries = env.CheckRun(l.ref, nil)
		live, dead := cellblock.Weigh(entries)
		weight += live
		env.Require(dead == 0 && len(l.buffer) == 0, l.ref, "a leaf has pending changes")
		env.Require(live <= 2*lightLeaf(env.Shape), l.ref, "a leaf is overfull")
	} else if n := cellblock.Open[node](env, l.ref); n != nil {
		weight += n.weight()
		// A build may go past the 2f at which a flush splits a node.
		env.Require(len(n.slabs) <= 3*env.FanOut, l.ref, "a node has too many children")
		// Buffers below may each be full, and a node is weighed only when it is flushed.
		env.Require(n.weight() <= 2*maxWeight(env.Shape, l.height), l.ref, "a node is too heavy")
		n.check(env, l.ref, within)
		for i := 0; i < len(n.slabs) && !env.Failed(); i++ {
			env.Require(i == 0 || from < n.edges[i] && n.edges[i] < to, l.ref, "a wall is outside the node's slab")
			env.Require(n.slabs[i].child.height == l.height-1, l.ref, "the leaves are not all at one depth")
			n.slabs[i].child.check(env, max(from, n.edges[i]), min(to, n.edges[i+1]))
		}
	}
	env.Require(!slices.ContainsFunc(entries, func(e cellblock.Entry) bool { return !within(e.Cell) }), l.ref, "a cell is outside its slab")
	env.Require(weight == l.weight, l.ref, "its link has the wrong weight")
}

// check verifies the node's structures, and that a cell is in all that should have it.
func (n *node) check(env *cellblock.Env, ref pager.Ref, within func(cell.Cell) bool) {
	ledger := extsort.NewLedger(env.Scratch, env.SortMemory/2)
	defer ledger.Close()
	var room [3]address
	belongs := func(a address) func(cell.Cell) bool {
		return func(c cell.Cell) bool {
			return within(c) && slices.Contains(n.addresses(n.place(c.Range()), &room), a)
		}
	}
	// A copy in the multislab structure is entered for each slab that it spans.
	fingerprint := func(c uint64, a address) uint64 { return c + uint64(a.slab)<<2 + uint64(a.kind) }
	have := func(c cell.Cell, a address) {
		hash, at := cellblock.Fingerprint(c), n.place(c.Range())
		ledger.Have(fingerprint(hash, a))
		if a.kind == middle && a.slab > at.first { // the first slab answers for the rest
			ledger.Want(fingerprint(hash, address{at.first, middle}))
			return
		}
		for _, a := range n.addresses(at, &room) {
			for slab := at.first; a.kind == middle && slab < at.last; slab++ {
				ledger.Want(fingerprint(hash, address{slab, middle}))
			}
			if a.kind != middle {
				ledger.Want(fingerprint(hash, a))
			}
		}
	}
	for i := range n.slabs {
		for k := range numKinds {
			part := &n.slabs[i].parts[k]
			part.Check(env, n.frame(i, k), belongs(address{i, k}))
			env.Scan(func(p *cellblock.Probe) {
				p.Visit = func(c cell.Cell) { have(c, address{i, k}) }
				part.Search(p, 0)
			})
		}
	}
	n.middle.Check(env, n.walls(), belongs(address{0, middle}), func(c cell.Cell, lane int) { have(c, address{lane + 1, middle}) })
	missing, _, err := ledger.Balance()
	env.Fail(err)
	env.Require(missing == 0, ref, fmt.Sprintf("%d copies of cells are missing from a node's structures", missing))
}
