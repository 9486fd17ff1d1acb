package interval

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

// A commit can put work off, and Close can give it up, only where the work reports to Pace. So no
// split or rebuild may go far between two reports, or go on once Pace has refused.
func TestLongWorkCanBePausedOrEndedAnywhere(t *testing.T) {
	const keys = 12_000
	parcel := func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.Parcel(rng, key, 150) }
	crossing := func(rng *rand.Rand, key int64) cell.Cell {
		return cellmodel.InRow(rng, key, float64(rng.IntN(900)), float64(1100+rng.IntN(900)), float64(rng.IntN(60)))
	}
	for name, c := range map[string]struct {
		fresh  cellmodel.Maker
		events []cellblock.Event
	}{
		"parcels":  {parcel, []cellblock.Event{cellblock.LeafSplit, cellblock.GlobalRebuild}},
		"crossing": {crossing, []cellblock.Event{cellblock.Weave, cellblock.MultislabRebuild, cellblock.GlobalRebuild}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng, env := rand.New(rand.NewPCG(8, 8)), cellmodel.NewEnv(t, cellmodel.Small, 16<<10)
			env.SortMemory = 16 * env.Block
			m := cellmodel.New(rng, keys/3, c.fresh)
			tree := build(env, m.Cells())
			cellmodel.Account(t, env, tree.Blocks)

			// Scratch files have a meter of their own here, since a sorter writes its whole budget at once.
			env.Scratch.Meter = &cellmodel.NewEnv(t, cellmodel.Small, 0).Store.Meter
			errRefused, meter := errors.New("refused"), &env.Store.Meter
			var reports, refuseAt, lastRead, longest int64
			noteStretch := func() {
				longest, lastRead = max(longest, meter.BytesRead.Load()-lastRead), meter.BytesRead.Load()
			}
			env.Scratch.Pace = func(int) error {
				if reports++; reports > refuseAt {
					return errRefused
				}
				noteStretch()
				return nil
			}
			// apply returns the reports that it took.
			apply := func(changes []cellblock.Entry, refuseAfter int64) (Tree, int64) {
				reports, refuseAt, lastRead = 0, refuseAfter, meter.BytesRead.Load()
				changed := tree.Apply(env, append([]cellblock.Entry(nil), changes...))
				noteStretch()
				return changed, reports
			}
			undo := func() {
				env.Store.Rollback()
				env.Store.DropCache()
				env.Err = nil
			}
			for _, deletes := range []float64{0, 0, 0, 1, 1, 1} {
				changes := m.Change(rng, keys/2, keys, deletes, c.fresh)
				_, all := apply(changes, 1<<62)
				for range 6 {
					undo()
					if apply(changes, rng.Int64N(all*9/10)); !errors.Is(env.Err, errRefused) {
						t.Fatalf("it ended with %v", env.Err)
					}
				}
				undo()
				tree, _ = apply(changes, 1<<62)
				cellmodel.Account(t, env, tree.Blocks)
			}
			cellmodel.RequireEvents(t, env, c.events...)
			if longest > 8*env.Block {
				t.Errorf("it read %d blocks at a stretch", longest/env.Block)
			}
		})
	}
}
