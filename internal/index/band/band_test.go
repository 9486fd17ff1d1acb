package band

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

func build(env *cellblock.Env, cells []cell.Cell) Stack {
	b := NewBuilder(env, 16<<10) // so little that it spills
	defer b.Close()
	for _, c := range cells {
		b.Add(c)
	}
	s, _ := b.Finish()
	return s
}

func parcel(rng *rand.Rand, key int64) cell.Cell { return cellmodel.Parcel(rng, key, 20) }

func anywhere(cell.Cell) bool { return true }

func TestAHistoryAgreesWithTheModel(t *testing.T) {
	for name, fresh := range map[string]cellmodel.Maker{
		"parcels":  parcel,
		"crossing": func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.Blob(rng, key, 400) },
		"one row": func(rng *rand.Rand, key int64) cell.Cell {
			return cellmodel.Parcel(rand.New(rand.NewPCG(0, 0)), key, 1<<20)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const keys = 4000
			rng, env := rand.New(rand.NewPCG(10, 10)), cellmodel.NewEnv(t, cellmodel.Small, 64<<10)
			m := cellmodel.New(rng, keys/8, fresh)
			stack := build(env, m.Cells())
			for _, deletes := range []float64{0, 0, 0.3, 1, 1, 1, 0} {
				before, weight := m.Cells(), int64(0)
				for range 30 {
					stack, weight = stack.Apply(env, m.Change(rng, []int64{1, 10, 60, 600}[rng.IntN(4)], keys, deletes, fresh))
				}
				if counted := stack.Check(env, anywhere); counted != weight {
					t.Fatalf("the stack weighs %d, and said %d", counted, weight)
				}
				cellmodel.Account(t, env, stack.Blocks)
				for _, b := range stack.open(env).bands {
					if b.weight > maxWeight(env.Shape) {
						t.Fatalf("a band weighs %d", b.weight)
					}
				}
				subject := cellmodel.Tree{Store: env.Store, Search: stack.Search, Locate: func(b *cellblock.Batch, list []uint32, _, _ float64) { stack.Locate(b, list) }}
				m.Verify(t, subject, subject.PointsNear(rng, append(before, m.Cells()...), 100))
			}
			cellmodel.RequireEvents(t, env, cellblock.BandFlush, cellblock.BandSplit)
		})
	}
}

func TestAStackIsOutgrownOnlyByManyChanges(t *testing.T) {
	for name, c := range map[string]struct {
		from, to int64
		dead     bool
		want     bool
	}{
		"half as many again": {2000, 3000, false, false}, "thrice as many": {2000, 6000, false, true},
		"half deleted": {0, 1000, true, false}, "nearly all deleted": {0, 1900, true, true},
	} {
		rng, env := rand.New(rand.NewPCG(11, 11)), cellmodel.NewEnv(t, cellmodel.Small, 64<<10)
		cells := cellmodel.New(rng, 6000, parcel).Cells()
		var changes []cellblock.Entry
		for _, changed := range cells[c.from:c.to] {
			changes = append(changes, cellblock.Entry{Cell: changed, Dead: c.dead})
		}
		stack, _ := build(env, cells[:2000]).Apply(env, changes)
		if got := stack.IsOutgrown(env); got != c.want || env.Failed() {
			t.Errorf("%s: outgrown is %v (%v)", name, got, env.Err)
		}
	}
}

func TestEvenChangesDoNotRewriteAllBandsAtOnce(t *testing.T) {
	const keys = 12_000
	rng, env := rand.New(rand.NewPCG(12, 12)), cellmodel.NewEnv(t, cellmodel.Small, 1<<20)
	m := cellmodel.New(rng, keys, parcel)
	stack := build(env, m.Cells())
	bands, most := int64(len(stack.open(env).bands)), int64(0)
	for round := range int64(25) {
		var changes []cellblock.Entry
		for key := round; key < keys; key += 101 {
			changes = append(changes, cellblock.Entry{Cell: m[key], Dead: true}, cellblock.Entry{Cell: parcel(rng, key)})
		}
		stack, _ = stack.Apply(env, cellblock.Newest(changes))
		most = max(most, env.Events[cellblock.BandFlush].Swap(0))
	}
	if most == 0 || most > bands/3 {
		t.Errorf("one round rewrote %d bands of %d", most, bands)
	}
}

func TestCheckFindsEachKindOfFault(t *testing.T) {
	for want, spoil := range map[string]func(bands []band){
		"":               func([]band) {},
		"wrong weight":   func(bands []band) { bands[1].weight++ },
		"the wrong band": func(bands []band) { bands[1].from = bands[2].from - 1 },
		"sticks out":     func(bands []band) { bands[1].bound.Hi -= 5 },
	} {
		env := cellmodel.NewEnv(t, cellmodel.Small, 1<<20)
		n := build(env, cellmodel.New(rand.New(rand.NewPCG(13, 13)), 1000, parcel).Cells()).open(env)
		spoil(n.bands)
		stack, _ := n.write(env)
		stack.Check(env, anywhere)
		if env.Failed() != (want != "") || env.Failed() && !strings.Contains(env.Err.Error(), want) {
			t.Errorf("got %v, want %q", env.Err, want)
		}
	}
}
