package interval

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

func build(env *cellblock.Env, cells []cell.Cell) Tree {
	b := NewBuilder(env)
	defer b.Close()
	for _, c := range cells {
		b.Add(c)
	}
	return b.Finish()
}

func underTest(env *cellblock.Env, tree *Tree) cellmodel.Tree {
	return cellmodel.Tree{Store: env.Store, Guided: env.Disjoint, Search: tree.Search, Locate: tree.Locate}
}

// inRow makes cells whose ends are often on the same x, and near or far apart.
func inRow(rng *rand.Rand, key int64) cell.Cell {
	x := float64([]int{rng.IntN(2000), rng.IntN(8) * 250}[rng.IntN(2)])
	return cellmodel.InRow(rng, key, x, x+float64([]int{0, 1, 3, 20, 200, 2000}[rng.IntN(6)]), 3)
}

func TestAHistoryAgreesWithTheModel(t *testing.T) {
	blob := func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.Blob(rng, key, 1500) }
	parcel := func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.Parcel(rng, key, 150) }
	structural := []cellblock.Event{cellblock.IntervalFlush, cellblock.LeafSplit, cellblock.Rehome, cellblock.RootSplit, cellblock.NodeSplit, cellblock.GlobalRebuild}
	for name, c := range map[string]struct {
		fresh                       cellmodel.Maker
		keys                        int64
		disjoint, plain, unbuffered bool
		events                      []cellblock.Event
	}{
		"as in the paper": {inRow, 6000, true, true, false, structural},
		"slender":         {inRow, 6000, true, false, false, structural[:4]},
		"crossing":        {blob, 8000, false, false, false, structural},
		"parcels":         {parcel, 12_000, true, false, false, append(structural, cellblock.BandFlush, cellblock.BandSplit)},
		"unbuffered":      {blob, 1500, false, false, true, structural[:4]},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng, shape := rand.New(rand.NewPCG(1, uint64(len(name)))), cellmodel.Small
			shape.Disjoint, shape.Plain = c.disjoint, c.plain
			env := cellmodel.NewEnv(t, shape, 256<<10)
			env.Unbuffered = c.unbuffered
			m := cellmodel.New(rng, c.keys/200, c.fresh)
			tree := build(env, m.Cells())
			for _, deletes := range []float64{0, 0, 0.1, 0.5, 1, 1, 0.9, 0} {
				before := m.Cells()
				for left := c.keys * 2 / 3; left > 0; {
					n := []int64{1, 10, 50, 200, c.keys / 10}[rng.IntN(5)]
					tree, left = tree.Apply(env, m.Change(rng, n, c.keys, deletes, c.fresh)), left-n
				}
				tree.Check(env)
				cellmodel.Account(t, env, tree.Blocks)
				subject := underTest(env, &tree)
				m.Verify(t, subject, subject.PointsNear(rng, append(before, m.Cells()...), 100))
				m.VerifyScan(t, env, tree.Scan)
			}
			cellmodel.RequireEvents(t, env, c.events...)
		})
	}
}

func TestCellsThatShareAnXCanBeAnyNumber(t *testing.T) {
	for name, fresh := range map[string]cellmodel.Maker{
		"upright":    func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.InRow(rng, key, 5, 5, 0) },
		"one column": func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.InRow(rng, key, 5, 9, 0) },
		"a fan":      func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.InRow(rng, key, 5, float64(6+key), 0) },
	} {
		t.Run(name, func(t *testing.T) {
			rng, env := rand.New(rand.NewPCG(2, 2)), cellmodel.NewEnv(t, cellmodel.Small, 256<<10)
			m := cellmodel.New(rng, 3000, fresh)
			tree := build(env, m.Cells())
			for range 20 {
				tree = tree.Apply(env, m.Change(rng, 300, 6000, 0, fresh))
			}
			tree.Check(env)
			cellmodel.Account(t, env, tree.Blocks)
			subject := underTest(env, &tree)
			m.Verify(t, subject, subject.PointsNear(rng, m.Cells(), 50))
		})
	}
}

func TestCheckFindsEachKindOfFault(t *testing.T) {
	for want, spoil := range map[string]func(*node){
		"":                     func(*node) {},
		"wrong weight":         func(n *node) { n.slabs[0].child.weight++ },
		"outside its slab":     func(n *node) { n.slabs[0].child, n.slabs[1].child = n.slabs[1].child, n.slabs[0].child },
		"copies of cells":      func(n *node) { n.slabs[1].parts[right] = n.slabs[0].parts[right] },
		"the wrong structure":  func(n *node) { n.slabs[1].parts[left] = n.slabs[1].parts[right] },
		"not all at one depth": func(n *node) { n.slabs[0].child = link{height: 1} },
	} {
		rng, env := rand.New(rand.NewPCG(3, 3)), cellmodel.NewEnv(t, cellmodel.Small, 1<<20)
		tree := build(env, cellmodel.New(rng, 1800, func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.Parcel(rng, key, 60) }).Cells())
		root := cellblock.Open[node](env, tree.ref)
		spoil(root)
		tree.link = root.write(env, tree.height)
		tree.Check(env)
		if env.Failed() != (want != "") || env.Failed() && !strings.Contains(env.Err.Error(), want) {
			t.Errorf("got %v, want %q", env.Err, want)
		}
	}
}
