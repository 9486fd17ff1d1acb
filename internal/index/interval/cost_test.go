package interval

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

var usual = cellblock.Shape{Block: 64 << 10, FanOut: 6}

// A town is a square of parcels, under a cache that holds a small part of them.
type town struct {
	env    *cellblock.Env
	rng    *rand.Rand
	across int64
	cells  cellmodel.Model
}

func newTown(t *testing.T, across int64) *town {
	w := &town{env: cellmodel.NewEnv(t, usual, 8*across*across), rng: rand.New(rand.NewPCG(4, 4)), across: across}
	w.cells = cellmodel.New(w.rng, across*across, w.parcel)
	return w
}

func (w *town) parcel(rng *rand.Rand, key int64) cell.Cell {
	return cellmodel.Parcel(rng, key, w.across)
}

// lookupBytes returns what a lookup of a random point reads, once the cache has filled.
func (w *town) lookupBytes(t *testing.T, tree *Tree) int64 {
	cellmodel.Account(t, w.env, tree.Blocks)
	w.env.Store.DropCache()
	const lookups = 3000
	var p cellblock.Probe
	pass := func() {
		for range lookups {
			p.Locate(w.env.Store, 10*float64(w.across)*w.rng.Float64(), 10*float64(w.across)*w.rng.Float64())
			underTest(w.env, tree).Run(t, &p)
		}
	}
	pass()
	return cellmodel.Measure(w.env.Store, pass).BytesRead / lookups
}

func TestALookupReadsAboutOneTileHoweverTheMapCameToBe(t *testing.T) {
	const across, tile = 240, 3 << 10
	w := newTown(t, across)
	tree := build(w.env, w.cells.Cells())
	built := w.lookupBytes(t, &tree)
	if built > tile*4/3 {
		t.Errorf("a lookup in a built tree reads %d bytes", built)
	}
	require := func(how string, bytes int64) {
		if t.Log(how, bytes, "against", built); 2*bytes > 3*built {
			t.Errorf("%s, a lookup reads %d bytes, and after a build %d", how, bytes, built)
		}
	}
	for range 12 {
		tree = tree.Apply(w.env, w.cells.Change(w.rng, across*across/30, across*across, 0, w.parcel))
	}
	require("after replacements", w.lookupBytes(t, &tree))

	large := newTown(t, 2*across)
	tree = build(large.env, large.cells.Cells())
	require("with four times the cells", large.lookupBytes(t, &tree))

	for order, rank := range map[string]func(key int64) int64{
		"put row by row":       func(key int64) int64 { return key },
		"put column by column": func(key int64) int64 { return key % across },
		"put at random":        func(key int64) int64 { return key * 7919 % 10_007 },
		"put by districts":     func(key int64) int64 { return (key%across/40*8 + key/across/40) * 29 % 64 },
	} {
		w, tree := newTown(t, across), Tree{}
		cells := w.cells.Cells()
		slices.SortStableFunc(cells, func(a, b cell.Cell) int { return cmp.Compare(rank(a.Owner().Int), rank(b.Owner().Int)) })
		for lot := range slices.Chunk(cells, 3000) {
			var inserts []cellblock.Entry
			for _, c := range lot {
				inserts = append(inserts, cellblock.Entry{Cell: c})
			}
			tree = tree.Apply(w.env, inserts)
		}
		require(order, w.lookupBytes(t, &tree))
	}
}

func TestAChangeCostsAFractionOfAnIO(t *testing.T) {
	const across, rounds, lot = 250, 60, 500
	w := newTown(t, across)
	tree, changes := build(w.env, w.cells.Cells()), 0
	traffic := cellmodel.Measure(w.env.Store, func() {
		for range rounds {
			entries := w.cells.Change(w.rng, lot, across*across, 0, w.parcel)
			changes += len(entries)
			tree = tree.Apply(w.env, entries)
		}
	})
	cellmodel.Account(t, w.env, tree.Blocks)
	if ios, bytes := float64(traffic.Reads+traffic.Writes)/float64(changes), traffic.BytesWritten/int64(changes); ios > 0.1 || bytes > 1000 {
		t.Errorf("a change costs %.3f I/Os, and writes %d bytes", ios, bytes)
	}
}

// No bound tells nested chevrons apart, so this is the paper's rule of two pointers at work.
func TestARayAmongDisjointCellsReadsLittleWhereBoundsFail(t *testing.T) {
	worst := func(n int64, disjoint bool) (reads int64) {
		shape := cellmodel.Small
		shape.Disjoint = disjoint
		rng, env := rand.New(rand.NewPCG(5, 5)), cellmodel.NewEnv(t, shape, 1<<20)
		tree := build(env, cellmodel.New(rng, n, func(rng *rand.Rand, key int64) cell.Cell {
			return cellmodel.Chevron(key, float64(rng.IntN(900)), 1000, float64(1100+rng.IntN(900)))
		}).Cells())
		cellmodel.Account(t, env, tree.Blocks)
		var p cellblock.Probe
		for i := range 20 {
			x := 900 + 200*rng.Float64()
			env.Store.DropCache()
			p.Shoot(env.Store, cell.Point{x, float64(n/2) - 1000*max(x-1000, 1000-x)}, 1-i%2*2)
			reads = max(reads, cellmodel.Measure(env.Store, func() { underTest(env, &tree).Run(t, &p) }).Reads)
		}
		return reads
	}
	few, many, unguided := worst(3000, true), worst(30_000, true), worst(30_000, false)
	if many > 3*few || 3*many > unguided {
		t.Errorf("the worst ray reads %d blocks, with ten times the cells %d, and by bounds alone %d", few, many, unguided)
	}
}
