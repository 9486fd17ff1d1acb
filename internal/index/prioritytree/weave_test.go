package prioritytree

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/wire"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

const wide = 1000

// strand returns a line across the frame, between two heights.
func strand(key int64, from, to float64) cell.Cell {
	return cell.Append(nil, &cell.Shape{X1: wide, Floor: []cell.Point{{0, from}, {wide, to}}}, cell.Unscaled, cell.Owner{Int: key})
}

// patterns make lines that meet the wall between 0 and 1.
var patterns = map[string]cellmodel.Maker{
	"parallel": func(rng *rand.Rand, key int64) cell.Cell { y := rng.Float64(); return strand(key, y, y+1) },
	"hatched": func(rng *rand.Rand, key int64) cell.Cell {
		y := rng.Float64()
		return strand(key, y, y+[]float64{0.5, -0.4}[key%2])
	},
	"random": func(rng *rand.Rand, key int64) cell.Cell { return strand(key, rng.Float64(), rng.Float64()) },
}

func builtOf(env *cellblock.Env, frame Frame, m cellmodel.Model) Tree {
	cells, builder := m.Cells(), NewBuilder(env, frame)
	slices.SortFunc(cells, func(a, b cell.Cell) int { return frame.Compare(a, b, 0) })
	for _, c := range cells {
		builder.Add(c)
	}
	return builder.Finish()
}

// reread returns a tree as the file would give it back.
func reread(t *testing.T, tree Tree) Tree {
	var w wire.Writer
	tree.Encode(&w)
	r := wire.NewReader(w)
	again := DecodeTree(&r)
	if !r.Done() || again.unjudged != tree.unjudged || again.height != tree.height {
		t.Fatalf("%+v comes back as %+v", tree, again)
	}
	return again
}

// shareRead returns what a lookup with nothing cached reads on average, over the tree's weight.
func shareRead(t *testing.T, env *cellblock.Env, tree Tree, rng *rand.Rand) float64 {
	const lookups = 50
	var p cellblock.Probe
	traffic := cellmodel.Measure(env.Store, func() {
		for range lookups {
			env.Store.DropCache()
			p.Locate(env.Store, wide*rng.Float64(), rng.Float64())
			cellmodel.Tree{Search: func(p *cellblock.Probe) { tree.Search(p, 0) }}.Run(t, &p)
		}
	})
	return float64(traffic.BytesRead) / lookups / float64(tree.weight)
}

func TestALookupAmongCrossingCellsReadsLittle(t *testing.T) {
	const cells = 40_000
	frame := Frame{Walls: []float64{0, math.Inf(1)}}
	for name, most := range map[string]float64{"parallel": 0.03, "hatched": 0.05, "random": 0.15} {
		for _, way := range []string{"built", "grown", "laid over parallels"} {
			t.Run(name+" "+way, func(t *testing.T) {
				t.Parallel()
				rng, env, tree := rand.New(rand.NewPCG(3, 3)), cellmodel.NewEnv(t, cellmodel.Small, 1<<20), Tree{}
				all := cellmodel.New(rng, cells, patterns[name])
				inserts := all.Cells()
				switch way {
				case "built":
					tree, inserts = builtOf(env, frame, all), nil
				case "laid over parallels":
					tree, inserts = builtOf(env, frame, cellmodel.New(rng, cells, patterns["parallel"])), inserts[:cells/4]
				}
				for some := range slices.Chunk(inserts, 500) {
					var entries []cellblock.Entry
					for _, c := range some {
						entries = append(entries, cellblock.Entry{Cell: c})
					}
					tree = reread(t, tree.Apply(env, frame, entries))
				}
				tree.Check(env, frame, func(cell.Cell) bool { return true })
				cellmodel.Account(t, env, tree.Blocks)
				weaves := env.Events[cellblock.Weave].Load()
				if share := shareRead(t, env, tree, rng); share > most || (weaves > 0) != (name != "parallel") || weaves > 3 {
					t.Errorf("after %d weaves it reads %.3f of the tree", weaves, share)
				}
			})
		}
	}
}

// Each round draws from another range, so that the cells leave the square of the weave, and even overflow it.
func TestAWovenTreeAgreesWithTheModelAtAnyScale(t *testing.T) {
	const keys = 4000
	frame := Frame{Walls: []float64{0, wide}}
	rng, env, m, tree := rand.New(rand.NewPCG(4, 4)), cellmodel.NewEnv(t, cellmodel.Small, 256<<10), cellmodel.Model{}, Tree{}
	subject := cellmodel.Tree{Store: env.Store, X1: wide}
	subject.Search = func(p *cellblock.Probe) { tree.Search(p, 0) }
	subject.Locate = func(b *cellblock.Batch, list []uint32, x0, x1 float64) { tree.Locate(b, 0, list, x0, x1) }
	for _, scale := range []float64{1, 1e-9, 1e6, math.MaxFloat64, 1e-310, 1} {
		fresh := func(rng *rand.Rand, key int64) cell.Cell {
			return strand(key, scale*(2*rng.Float64()-1), scale*(2*rng.Float64()-1))
		}
		for range 25 {
			tree = reread(t, tree.Apply(env, frame, m.Change(rng, 400, keys, 0.1, fresh)))
		}
		tree.Check(env, frame, func(cell.Cell) bool { return true })
		cellmodel.Account(t, env, tree.Blocks)
		m.Verify(t, subject, subject.PointsNear(rng, m.Cells(), 20))
	}
	if weaves := env.Events[cellblock.Weave].Load(); weaves < 2 {
		t.Errorf("it was woven %d times", weaves)
	}
}

// A delete must find its way to a cell that an earlier release stored, so the order is part of the format.
func TestAWeavesOrderStaysAsItWasStored(t *testing.T) {
	v := weave{xs: [2]float64{100, 700}, bottoms: [2]float64{-2, -3}, side: 8}
	for want, c := range map[uint64]cell.Cell{
		0x2f3b4d51367f99c7: strand(1, 0.1, 0.7),
		0xf5d0c0dd0c0dd0c0: strand(2, 5.3, -4.1),
		0x7c0a0a0a0a0a0a0a: cell.Append(nil, &cell.Shape{X0: 5, X1: 5, Floor: []cell.Point{{5, 1.1}, {5, 2}}}, cell.Unscaled, cell.Owner{}),
	} {
		if got := v.place(c); got != want {
			t.Errorf("the cell of %v is at %#x, want %#x", c.Owner(), got, want)
		}
	}
}
