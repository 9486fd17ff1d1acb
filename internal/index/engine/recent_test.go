package engine

import (
	"math/rand/v2"
	"testing"

	"github.com/plumb/plumb/internal/testkit/cellmodel"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

func TestRecentCellsAreOnlyListedUntilTheyAreSearched(t *testing.T) {
	rng, file, m := rand.New(rand.NewPCG(68, 68)), new(simdisk.Memory), cellmodel.Model{}
	create(t, file)
	db := must(OpenWriter(file, file.Size(), nil, Features, Config{Memory: DefaultMemory}))
	var states []*State
	var models []cellmodel.Model
	commit := func() *State {
		txn := must(db.Begin())
		m = change(rng, txn, m, 20)
		must(0, txn.Commit())
		states, models = append(states, must(db.Acquire(0))), append(models, m)
		return db.Latest()
	}
	for range 10 {
		if len(commit().recentCells.runs) > 0 {
			t.Fatal("a run was made before any search")
		}
	}
	verify(t, rng, states[5], models[5])
	if s := commit(); len(s.recentCells.listed) > 0 || len(s.recentCells.runs) == 0 {
		t.Error("after a search, cells are still only listed")
	}
	for i, s := range states {
		verify(t, rng, s, models[i])
	}
}
