package segments

import (
	"context"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/oracle"
)

// small makes every tree deep, and every buffer fill.
var small = Options{B: 64, Memory: 64 * 64 * 64}

func build(t *testing.T, all []Segment, opts Options) *Index {
	t.Helper()
	ix, err := Build(t.Context(), filepath.Join(t.TempDir(), "s.plumb"), slices.Values(all), &opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := errors.Join(ix.Check(context.Background()), ix.Close()); err != nil {
			t.Error(err)
		}
	})
	return ix
}

func ok(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func verifyRay(t *testing.T, ix *Index, alive map[int64]Segment, p orb.Point, direction int) {
	t.Helper()
	ray := oracle.Ray[int64]{From: p, Direction: direction}
	for _, s := range alive {
		if min(s.A[0], s.B[0]) <= p[0] && p[0] <= max(s.A[0], s.B[0]) {
			ray.Meet(s.ID, orb.LineString{s.A, s.B})
		}
	}
	slices.Sort(ray.IDs)
	hit, err := ix.shoot(p, direction)
	ok(t, err)
	if !slices.EqualFunc(hit.Segments, ray.IDs, func(s Segment, id int64) bool { return s.ID == id }) || math.Nextafter(hit.Y, ray.Rounded()) != ray.Rounded() {
		t.Fatalf("a ray from %v, direction %d, meets %v; want %v at %v", p, direction, hit, ray.IDs, ray.Rounded())
	}
}

// reach returns two x, often the same as other segments', and near or far apart.
func reach(rng *rand.Rand) (a, b float64) {
	a = float64([]int{rng.IntN(2000), rng.IntN(8) * 250}[rng.IntN(2)])
	return a, a + float64([]int{0, 1, 3, 20, 200, 2000}[rng.IntN(6)])
}

// inBand returns a segment in a key's own slanted band.
func inBand(rng *rand.Rand, key int64, a, b float64) Segment {
	at := func(x float64) orb.Point { return orb.Point{x, float64(4*key+rng.Int64N(4)) + 3*x} }
	return Segment{key, at(a), at(b)}
}

func TestUpdatesAgreeWithBruteForce(t *testing.T) {
	for name, c := range map[string]struct {
		mayCross, unbuffered bool
		keys                 int64
	}{"disjoint": {false, false, 9000}, "crossing": {true, false, 9000}, "unbuffered": {false, true, 1000}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng, alive := rand.New(rand.NewPCG(20, 20)), map[int64]Segment{}
			fresh := func(key int64) Segment {
				a, b := reach(rng)
				if y := float64(rng.IntN(2000)); c.mayCross {
					return Segment{key, orb.Point{b, y}, orb.Point{a, y + float64(rng.IntN(61)-30)}}
				}
				return inBand(rng, key, a, b)
			}
			for key := int64(0); key < c.keys; key += 30 {
				alive[key] = fresh(key)
			}
			opts := small
			opts.MayCross, opts.Unbuffered = c.mayCross, c.unbuffered
			ix := build(t, slices.Collect(maps.Values(alive)), opts)
			for _, deletes := range []float64{0, 0.1, 0.1, 0.5, 1, 0.9, 0.2, 0.5} {
				for i, key := int64(0), int64(0); i < c.keys; i++ {
					if key = (key + 1) % c.keys; rng.IntN(200) == 0 || i < c.keys/2 { // scattered, then in runs
						key = rng.Int64N(c.keys)
					}
					old, had := alive[key]
					if !had {
						old = fresh(key) // deleting it must do no harm
					}
					ok(t, ix.Delete(old))
					if delete(alive, key); rng.Float64() >= deletes {
						alive[key] = []Segment{old, fresh(key)}[rng.IntN(2)]
						ok(t, ix.Insert(alive[key]))
					}
					if again, had := alive[rng.Int64N(8*c.keys)]; had { // nor inserting one twice
						ok(t, ix.Insert(Segment{again.ID, again.B, again.A}))
					}
					if rng.Int64N(c.keys) < 40 {
						verifyRay(t, ix, alive, oracle.Near(rng, orb.LineString{old.A, old.B}), 1-2*rng.IntN(2))
					}
				}
				ok(t, ix.Check(t.Context()))
			}
			for e := range cellblock.NumEvents {
				isOfFeatures := e == cellblock.BandFlush || e == cellblock.BandSplit || e == cellblock.PutOff || e == cellblock.RecordsPutOff
				if ix.db.Events[e].Load() == 0 && name == "disjoint" && !isOfFeatures && e != cellblock.Weave {
					t.Errorf("no %v ran", e)
				}
			}
		})
	}
}

// stack returns n long segments, one over another, that no bound tells apart.
func stack(rng *rand.Rand, n int64) (all []Segment) {
	for key := range n {
		all = append(all, inBand(rng, key, float64(rng.IntN(1000)), float64(1001+rng.IntN(1000))))
	}
	return all
}

// worstReads returns the most blocks that a ray from one of the points reads, with nothing cached.
func worstReads(t *testing.T, ix *Index, points []orb.Point) (worst int64) {
	for i, p := range points {
		ix.DropCache()
		before := ix.IOs()
		_, err := ix.shoot(p, 1-i%2*2)
		ok(t, err)
		if worst = max(worst, ix.IOs().Reads-before.Reads); ix.IOs().Writes != before.Writes {
			t.Fatal("a query wrote")
		}
	}
	return worst
}

func TestALongDeadRunDoesNotSlowAQuery(t *testing.T) {
	// worst deletes a run of a third of n segments, and shoots into it from both ends.
	worst := func(n int64) int64 {
		rng := rand.New(rand.NewPCG(22, 22))
		all := stack(rng, n)
		ix, err := Build(t.Context(), filepath.Join(t.TempDir(), "s.plumb"), slices.Values(all), &small)
		ok(t, err)
		defer ix.Close()
		var points []orb.Point
		for range 100 {
			x := float64(rng.IntN(2000)) + 0.5
			points = append(points, orb.Point{x, 3*x + float64(4*n/3)}, orb.Point{x, 3*x + float64(8*n/3)})
		}
		for _, i := range rng.Perm(int(n / 3)) {
			ok(t, ix.Delete(all[int(n/3)+i]))
		}
		if ok(t, ix.Commit()); ix.db.Events[cellblock.GlobalRebuild].Load() > 0 {
			t.Fatal("a rebuild swept the run away")
		}
		return worstReads(t, ix, points)
	}
	if short, long := worst(3000), worst(30_000); long > 3*short {
		t.Errorf("the worst query read %d blocks, and under ten times the run %d", short, long)
	}
}

func TestUpdatesReadNothingFirstAndCostAFractionOfAnIO(t *testing.T) {
	rng := rand.New(rand.NewPCG(23, 23))
	short := func(key int64) Segment {
		x := float64(rng.IntN(100_000))
		return inBand(rng, key, x, x+float64(rng.IntN(600)))
	}
	var all []Segment
	for key := range int64(100_000) {
		all = append(all, short(key))
	}
	ix := build(t, all, Options{Memory: 4 << 20})
	start := ix.IOs()
	for i, s := range all[:40_000] {
		ok(t, errors.Join(ix.Delete(s), ix.Insert(short(s.ID))))
		if i < 1000 && ix.IOs() != start {
			t.Fatalf("update %d touched the disk", i)
		}
	}
	ok(t, ix.Commit())
	if cost := float64(ix.IOs().Reads+ix.IOs().Writes-start.Reads-start.Writes) / 80_000; cost > 0.1 {
		t.Errorf("an update cost %v I/Os", cost)
	}
}

func TestCheckFindsACrossing(t *testing.T) {
	ix := build(t, []Segment{{1, orb.Point{0, 0}, orb.Point{2, 2}}}, Options{})
	crossing := Segment{2, orb.Point{0, 2}, orb.Point{2, 0}}
	ok(t, ix.Insert(crossing))
	if err := ix.Check(t.Context()); !errors.Is(err, ErrNotDisjoint) {
		t.Errorf("got %v", err)
	}
	ok(t, ix.Delete(crossing))
	if ix.Insert(Segment{A: orb.Point{math.NaN(), 0}}) == nil {
		t.Error("NaN was taken")
	}
}
