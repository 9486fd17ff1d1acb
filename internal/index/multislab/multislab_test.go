package multislab

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

var walls = []float64{0, 100, 200, 300, 400}

// spanning makes cells that run from wall to wall. With slopes that differ, they cross.
func spanning(slopes int) cellmodel.Maker {
	return func(rng *rand.Rand, key int64) cell.Cell {
		first := rng.IntN(len(walls) - 1)
		last := first + 1 + rng.IntN(len(walls)-1-first)
		return cellmodel.InRow(rng, key, walls[first], walls[last], float64(3-rng.IntN(slopes)))
	}
}

func build(env *cellblock.Env, cells []cell.Cell) Tree {
	b := NewBuilder(env, walls, env.SortMemory)
	defer b.Close()
	for _, c := range cells {
		b.Add(c)
	}
	return b.Finish()
}

// underTest searches the tree as a node of the interval tree does.
func underTest(env *cellblock.Env, tree *Tree) cellmodel.Tree {
	isIn := func(lane int, x float64) bool { return walls[lane] <= x && x <= walls[lane+1] }
	search := func(p *cellblock.Probe) {
		if !p.IsVertical() {
			tree.SearchWindow(p, walls)
			return
		}
		for lane := range len(walls) - 1 {
			if isIn(lane, p.Window.X0) {
				tree.Search(p, walls, lane)
			}
		}
	}
	locate := func(b *cellblock.Batch, list []uint32, x0, x1 float64) {
		tree.LocateOld(b, list, x0, x1)
		for lane := range len(walls) - 1 {
			own := slices.DeleteFunc(slices.Clone(list), func(place uint32) bool { return !isIn(lane, b.Points[place][0]) })
			tree.LocateLane(b, walls, lane, own, walls[lane], walls[lane+1])
		}
	}
	return cellmodel.Tree{Store: env.Store, Guided: env.Disjoint, Search: search, Locate: locate, X0: walls[0], X1: walls[len(walls)-1]}
}

func TestAHistoryAgreesWithTheModel(t *testing.T) {
	for name, disjoint := range map[string]bool{"disjoint": true, "crossing": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const keys = 5000
			rng, shape, fresh := rand.New(rand.NewPCG(6, 6)), cellmodel.Small, spanning(70)
			if shape.Disjoint = disjoint; disjoint {
				fresh = spanning(1)
			}
			env := cellmodel.NewEnv(t, shape, 256<<10)
			m := cellmodel.New(rng, keys/2, fresh)
			tree := build(env, m.Cells())
			for _, deletes := range []float64{0, 0.2, 0.5, 1, 1, 1, 0.9, 0, 0.3} {
				before := m.Cells()
				for range 12 {
					tree = tree.Apply(env, walls, m.Change(rng, []int64{1, 10, 60, 500}[rng.IntN(4)], keys, deletes, fresh))
				}
				tree = reencoded(t, tree)
				check(t, env, &tree, m)
				cellmodel.Account(t, env, tree.Blocks)
				subject := underTest(env, &tree)
				m.Verify(t, subject, subject.PointsNear(rng, append(before, m.Cells()...), 100))
				m.VerifyScan(t, env, func(p *cellblock.Probe, visit func(cell.Cell)) { tree.Scan(walls, p, visit) })
			}
			cellmodel.RequireEvents(t, env, cellblock.UnitPieces, cellblock.OldDeletes, cellblock.MultislabRebuild)
			if isWoven := env.Events[cellblock.Weave].Load() > 0; isWoven == disjoint {
				t.Errorf("woven: %v", isWoven)
			}
		})
	}
}

func reencoded(t *testing.T, tree Tree) Tree {
	var w wire.Writer
	tree.Encode(&w)
	r := wire.NewReader(w)
	tree = Decode(&r, len(walls)-1)
	if !r.Done() {
		t.Fatal("the tree does not decode")
	}
	return tree
}

// check verifies the invariants, and that each cell can be found in exactly the lanes that it spans.
func check(t *testing.T, env *cellblock.Env, tree *Tree, m cellmodel.Model) {
	t.Helper()
	lanes := map[string]uint{}
	tree.Check(env, walls, func(cell.Cell) bool { return true }, func(c cell.Cell, lane int) { lanes[string(c)] |= 1 << lane })
	for key, c := range m {
		if first, end := span(walls, c); lanes[string(c)] != 1<<end-1<<first {
			t.Fatalf("the cell of %d spans lanes %d up to %d, and is in %b (%v)", key, first, end, lanes[string(c)], env.Err)
		}
	}
	if len(lanes) != len(m) {
		t.Fatalf("the tree has %d cells, and the model %d", len(lanes), len(m))
	}
}

func TestOnlyCellsInOneOrderMayGuide(t *testing.T) {
	shape := cellmodel.Small
	shape.Disjoint = true
	rng, env := rand.New(rand.NewPCG(7, 7)), cellmodel.NewEnv(t, shape, 256<<10)
	if !build(env, cellmodel.New(rng, 2000, spanning(1)).Cells()).ordered {
		t.Error("no order was found for cells that do not cross")
	}
	if build(env, cellmodel.New(rng, 2000, spanning(7)).Cells()).ordered {
		t.Error("cells that cross are taken to be in order")
	}
}

func TestCostsKeepToTheBounds(t *testing.T) {
	type costs struct {
		bytesEach, worstRay int64
		iosEach             float64
	}
	measure := func(keys int64) (c costs) {
		shape := cellblock.Shape{Block: 16 << 10, FanOut: 4, Disjoint: true, Plain: true}
		rng, env, fresh := rand.New(rand.NewPCG(8, 8)), cellmodel.NewEnv(t, shape, 256<<10), spanning(1)
		m := cellmodel.New(rng, keys, fresh)
		tree, changes := build(env, m.Cells()), 0
		traffic := cellmodel.Measure(env.Store, func() {
			for range keys / 500 {
				entries := m.Change(rng, 250, keys, 0, fresh)
				changes += len(entries)
				tree = tree.Apply(env, walls, entries)
			}
		})
		cellmodel.Account(t, env, tree.Blocks)
		c.iosEach = float64(traffic.Reads+traffic.Writes) / float64(changes)
		tree.Blocks(env, func(ref pager.Ref) { c.bytesEach += int64(ref.Len) })
		c.bytesEach /= keys
		subject := underTest(env, &tree)
		var p cellblock.Probe
		for _, from := range subject.PointsNear(rng, m.Cells(), 50) {
			env.Store.DropCache()
			p.Shoot(env.Store, from, 1)
			c.worstRay = max(c.worstRay, cellmodel.Measure(env.Store, func() { subject.Run(t, &p) }).Reads)
		}
		return c
	}
	few, many := measure(4000), measure(40_000)
	if many.bytesEach > 100 || many.iosEach > 0.3 || many.worstRay > 4*few.worstRay {
		t.Errorf("with few cells the costs are %+v, and with ten times as many %+v", few, many)
	}
}

// Each list that the build merges is then in perfect order, and only their merger is not.
func TestFamiliesThatCrossAndStartInDifferentLanesAreKeptApart(t *testing.T) {
	const cells, lookups = 30_000, 50
	rng, env := rand.New(rand.NewPCG(7, 7)), cellmodel.NewEnv(t, cellmodel.Small, 1<<20)
	tree := build(env, cellmodel.New(rng, cells, func(rng *rand.Rand, key int64) cell.Cell {
		return cellmodel.InRow(rng, key, walls[key%2], walls[4], []float64{100, -100}[key%2])
	}).Cells())
	cellmodel.Account(t, env, tree.Blocks)
	var p cellblock.Probe
	traffic := cellmodel.Measure(env.Store, func() {
		for range lookups {
			env.Store.DropCache()
			p.Locate(env.Store, 400*rng.Float64(), 4*cells*rng.Float64())
			underTest(env, &tree).Run(t, &p)
		}
	})
	if share := float64(traffic.BytesRead) / lookups / float64(tree.Weight()); share > 0.04 {
		t.Errorf("a lookup reads %.3f of the tree", share)
	}
}
