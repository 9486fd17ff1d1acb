package catalog

import (
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Check verifies every invariant of the tree, and visits each of its blocks. It leaves the
// first fault in env.
func (t Tree) Check(env *cellblock.Env, visit func(pager.Ref)) { t.check(env, nil, nil, visit) }

// check verifies a subtree whose keys are from lo on and before hi, where those are not nil.
func (t Tree) check(env *cellblock.Env, lo, hi *Key, visit func(pager.Ref)) {
	page := func(ref pager.Ref, each func(*Record)) { checkPage(env, ref, lo, hi, visit, each) }
	if env.Fail(env.Context.Err()); t.height == 0 {
		page(t.ref, func(r *Record) { env.Require(!r.Dead, t.ref, "a leaf has a tombstone") })
		return
	}
	n := cellblock.Open[node](env, t.ref)
	if n == nil {
		return
	}
	visit(t.ref)
	env.Require(len(n.pending) <= maxPending(env.Shape) && len(n.children) <= fanOut(env.Shape), t.ref, "a node is overfull")
	for _, p := range n.pending {
		page(p.ref, func(r *Record) { env.Require(p.mayHave(&r.Key, r.Key.hash()), t.ref, "a filter hides a key") })
	}
	for i, c := range n.children {
		from, to := lo, hi
		if i > 0 {
			from = &n.children[i].first
		}
		if i+1 < len(n.children) {
			to = &n.children[i+1].first
		}
		Tree{c.ref, t.height - 1}.check(env, from, to, visit)
	}
}

// checkPage verifies a page whose keys are within lo and hi, and passes its records to each.
func checkPage(env *cellblock.Env, ref pager.Ref, lo, hi *Key, visit func(pager.Ref), each func(*Record)) {
	page, err := loadPage(env.Store, ref)
	env.Fail(err)
	visit(ref)
	records := Overlay([]*Page{page}, nil, nil)
	for i := range records {
		r := &records[i]
		canonical := NewKey(r.Key.Shelf(), r.Key.ID())
		env.Require(r.Key.Compare(&canonical) == 0, ref, "a key is malformed")
		env.Require(i == 0 || records[i-1].Key.Compare(&r.Key) < 0, ref, "a page is out of order")
		env.Require((lo == nil || lo.Compare(&r.Key) <= 0) && (hi == nil || r.Key.Compare(hi) < 0), ref, "a key is under the wrong child")
		for _, block := range r.blocks() {
			visit(block)
		}
		each(r)
	}
}
