package engine

import (
	"cmp"
	"slices"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// renewPrelude chooses the blocks for the prelude of a file that is about to be sealed: those
// that spare the most lookups a read for their size. So that a small change stays cheap, it
// leaves the old prelude unless this process has written many times as much.
func (db *DB) renewPrelude(env *cellblock.Env, s *State) {
	room := db.Store.PreludeRoom()
	if db.Kind == Segments || db.Store.Meter.BytesWritten.Load() < 8*room && db.isWritable() {
		return
	}
	type candidate struct {
		ref   pager.Ref
		worth float64
	}
	var chosen []candidate
	var size int64
	keepBest := func() {
		slices.SortStableFunc(chosen, func(a, b candidate) int { return cmp.Compare(b.worth, a.worth) })
		for size > room {
			size -= int64(chosen[len(chosen)-1].ref.Len)
			chosen = chosen[:len(chosen)-1]
		}
	}
	consider := func(ref pager.Ref, share float64) {
		if ref.IsZero() {
			return
		}
		chosen, size = append(chosen, candidate{ref, share / float64(ref.Len)}), size+int64(ref.Len)
		if size > 4*room {
			keepBest()
		}
	}
	s.Backlog.Heads(1, consider)
	s.Tree.Heads(env, 1, consider)
	s.Catalog.Heads(env, 1, consider)
	keepBest()
	refs := make([]pager.Ref, len(chosen))
	for i, c := range chosen {
		refs[i] = c.ref
	}
	db.Store.PlanPrelude(refs)
}
