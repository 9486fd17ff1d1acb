package prioritytree

import (
	"math/rand/v2"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

func TestAHistoryAgreesWithTheModel(t *testing.T) {
	for name, c := range map[string]struct{ left, disjoint bool }{"left": {true, true}, "right": {false, true}, "crossing": {false, false}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const keys, width = 6000, 1000
			frame, shape := Frame{Walls: []float64{0, width}, Left: c.left}, cellmodel.Small
			fresh := func(rng *rand.Rand, key int64) cell.Cell {
				x0, x1, slope := 0.0, float64(1+rng.IntN(width)), 3.0
				if c.left {
					x0, x1 = width-x1, width
				}
				if !c.disjoint {
					slope -= float64(rng.IntN(7))
				}
				return cellmodel.InRow(rng, key, x0, x1, slope)
			}
			shape.Disjoint = c.disjoint
			rng, env, m, tree := rand.New(rand.NewPCG(9, 9)), cellmodel.NewEnv(t, shape, 256<<10), cellmodel.Model{}, Tree{}
			subject := cellmodel.Tree{Store: env.Store, Guided: c.disjoint, X1: width}
			subject.Search = func(p *cellblock.Probe) {
				if p.Guided {
					tree.SearchGuided(p, frame, 0)
				} else {
					tree.Search(p, 0)
				}
			}
			subject.Locate = func(b *cellblock.Batch, list []uint32, x0, x1 float64) {
				if b.Guided {
					tree.LocateGuided(b, frame, 0, list, x0, x1)
				} else {
					tree.Locate(b, 0, list, x0, x1)
				}
			}
			for _, deletes := range []float64{0, 0, 0.2, 0.5, 1, 1, 0} {
				before := m.Cells()
				for range 30 {
					tree = tree.Apply(env, frame, m.Change(rng, []int64{1, 10, 60, 500}[rng.IntN(4)], keys, deletes, fresh))
				}
				tree.Check(env, frame, func(cell.Cell) bool { return true })
				cellmodel.Account(t, env, tree.Blocks)
				m.Verify(t, subject, subject.PointsNear(rng, append(before, m.Cells()...), 100))
			}
			cellmodel.RequireEvents(t, env, cellblock.SideFlush, cellblock.SideRefill, cellblock.SideLeafSplit, cellblock.SideNodeSplit, cellblock.SideRebuild)
			if isWoven := env.Events[cellblock.Weave].Load() > 0; isWoven == c.disjoint {
				t.Errorf("woven: %v", isWoven)
			}
		})
	}
}
