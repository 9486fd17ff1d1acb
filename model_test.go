package plumb

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/index/grid"
	"github.com/plumb/plumb/internal/testkit/oracle"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// A model is what an index should hold.
type model map[ID]Feature

func (m model) ids() []ID { return slices.SortedFunc(maps.Keys(m), ID.Compare) }

func (m model) features() iter.Seq2[Feature, error] {
	return func(yield func(Feature, error) bool) {
		for _, id := range m.ids() {
			if !yield(m[id], nil) {
				return
			}
		}
	}
}

// keyID gives integers of all sizes, and texts that are short and long.
func keyID(key int) ID {
	switch key % 7 {
	case 0:
		return ParseID(fmt.Sprintf("0%d", key))
	case 1:
		return ParseID(fmt.Sprintf("a long common prefix %d", key))
	case 2:
		return IntID(math.MinInt64 + int64(key))
	}
	return IntID(int64(key - 10))
}

func newFeature(rng *rand.Rand, key int, g orb.Geometry) Feature {
	f := Feature{ID: keyID(key), Geometry: g}
	switch rng.IntN(30) {
	case 0:
	case 1: // longer than a page
		f.Properties = fmt.Appendf(nil, `{"text":"%0*d"}`, 600+rng.IntN(5000), key)
	default:
		f.Properties = fmt.Appendf(nil, `{"n":%d}`, rng.Uint32())
	}
	return f
}

// tiny is the least memory for the least blocks, so that a few features fill every buffer.
func tiny(t testing.TB) engine.Config {
	return engine.Config{Memory: 64 * engine.MinBlock, TempDir: t.TempDir()}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// image returns the bytes of an index of a model, with the least blocks.
func image(t testing.TB, m model, disjoint bool) []byte {
	disk := simdisk.New(nil)
	opts := &BuildOptions{Options: Options{Memory: minMemory, Threads: 1}, BlockSize: engine.MinBlock, Disjoint: disjoint}
	if err := build(t.Context(), disk, m.features(), opts, nil); err != nil {
		t.Fatal(err)
	}
	return disk.Bytes()
}

func openDisk(disk *simdisk.Disk, config engine.Config) (*Index, error) {
	db, err := engine.OpenWriter(disk, disk.Size(), nil, engine.Features, config)
	if err == nil {
		db.Grid = grid.New(16 << 20) // tiny leaves no room for one
	}
	return &Index{db: db, threads: 2}, err
}

func openBytes(data []byte) (*Index, error) {
	return OpenReader(bytes.NewReader(data), int64(len(data)), &Options{Memory: minMemory})
}

// contents returns all that an index holds.
func contents(ix *Index) (model, error) {
	m := model{}
	for f, err := range ix.Features() {
		if err != nil {
			return nil, err
		}
		m[f.ID] = f
	}
	return m, nil
}

func (m model) locate(p Point) (ids []ID) {
	for id, f := range m {
		if oracle.Contains(f.Geometry, p) {
			ids = append(ids, id)
		}
	}
	slices.SortFunc(ids, ID.Compare)
	return ids
}

// verifyAnswers compares every kind of exact query with brute force, at points near geometries.
func (m model) verifyAnswers(t testing.TB, rng *rand.Rand, ix *Index, near []orb.Geometry) {
	t.Helper()
	var points []Point
	for _, g := range near {
		for range 1 + rng.IntN(2)*rng.IntN(6) { // several in one cell take another path in a batch
			points = append(points, oracle.Near(rng, g))
		}
	}
	state := must(ix.acquire(0))
	for _, p := range points[:len(points)/3] { // so that the grid answers some, and later changes spoil it
		state.Teach(p[0], p[1], 1<<20)
	}
	ix.release(state, 0)
	var matches Matches
	smallest := Matches{One: true}
	if err := errors.Join(ix.LocateBatch(points, &matches), ix.LocateBatch(points, &smallest)); err != nil {
		t.Fatal(err)
	}
	for row, p := range points {
		want := m.locate(p)
		if got, err := ix.Locate(p); err != nil || !slices.Equal(got, want) || !slices.Equal(matches.Append(nil, row), want) {
			t.Fatalf("%v is in %v (%v), and in a batch %v; want %v", p, got, err, matches.Append(nil, row), want)
		}
		if one := smallest.Append(nil, row); len(one) != min(len(want), 1) || len(one) > 0 && one[0] != must(ix.Smallest(want)) {
			t.Fatalf("the smallest of %v is %v in a batch", want, one)
		}
		if row%3 > 0 {
			continue
		}
		dir := Direction(rng.IntN(2))
		ray := oracle.Ray[ID]{From: p, Direction: 1 - 2*int(dir)}
		for id, f := range m {
			ray.Meet(id, f.Geometry)
		}
		slices.SortFunc(ray.IDs, ID.Compare)
		if got, err := ix.Shoot(p, dir); err != nil || !slices.Equal(got.IDs, ray.IDs) || math.Nextafter(got.Y, ray.Rounded()) != ray.Rounded() {
			t.Fatalf("a ray from %v, direction %d, meets %v (%v); want %v at %v", p, dir, got, err, ray.IDs, ray.Rounded())
		}
	}
}

func (m model) sample(rng *rand.Rand, n int) (near []orb.Geometry) {
	ids := m.ids()
	for i := 0; i < n && len(ids) > 0; i++ {
		near = append(near, m[ids[rng.IntN(len(ids))]].Geometry)
	}
	return near
}

func (m model) verify(t testing.TB, rng *rand.Rand, ix *Index, near []orb.Geometry) {
	t.Helper()
	if _, err := ix.Check(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got, err := contents(ix); err != nil || !reflect.DeepEqual(got, m) || ix.Info().Features != int64(len(m)) {
		t.Fatalf("the index has %d features (%v) that are not the model's %d", len(got), err, len(m))
	}
	m.verifyAnswers(t, rng, ix, near)
}

func TestBuildAgreesWithBruteForce(t *testing.T) {
	for i, lattice := range oracle.Grids {
		t.Run(lattice.Name, func(t *testing.T) {
			t.Parallel()
			rng, m := rand.New(rand.NewPCG(10, uint64(i))), model{}
			features, queries, height := 2500, 150, 3
			if i >= len(oracle.Grids)-2 { // these take math/big throughout
				features, queries, height = 80, 15, 2
			}
			for key := range features {
				m[keyID(key)] = newFeature(rng, key, lattice.Tangle(rng, 300))
			}
			ix := must(openBytes(image(t, m, false)))
			if got := ix.Info().Height; got < height {
				t.Errorf("the tree has only %d levels", got)
			}
			m.verify(t, rng, ix, m.sample(rng, queries))
		})
	}
}

// A change is a put, or a delete if it has no more than an id and gone is set.
type change struct {
	Feature
	gone bool
}

func apply(ix *Index, changes []change) error {
	_, err := ix.Update(func(b *Batch) (err error) {
		for i := 0; i < len(changes) && err == nil; i++ {
			if changes[i].gone {
				err = b.Delete(changes[i].ID)
			} else {
				_, err = b.Put(changes[i].Feature)
			}
		}
		return err
	})
	return err
}

// apply makes the changes, and returns the geometries that they removed.
func (m model) apply(changes []change) (removed []orb.Geometry) {
	for _, c := range changes {
		if old, ok := m[c.ID]; ok {
			removed = append(removed, old.Geometry)
		}
		if m[c.ID] = c.Feature; c.gone {
			delete(m, c.ID)
		}
	}
	return removed
}

// randomChanges touches n keys: scattered, or neighbours. It deletes a given share of them.
func randomChanges(rng *rand.Rand, n, keys int, deletes float64, fresh func(key int) orb.Geometry) (changes []change) {
	first, neighbours := rng.IntN(keys), rng.IntN(3) == 0
	for i := range n {
		key := rng.IntN(keys)
		if neighbours {
			key = (first + i) % keys
		}
		changes = append(changes, change{newFeature(rng, key, fresh(key)), rng.Float64() < deletes})
	}
	return changes
}

func TestUpdatesAgreeWithBruteForce(t *testing.T) {
	for name, disjoint := range map[string]bool{"tangled": false, "disjoint": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng, m, keys := rand.New(rand.NewPCG(11, uint64(*seed))), model{}, 3000
			fresh := func(int) orb.Geometry { return oracle.Grids[1].Tangle(rng, 300) }
			if disjoint {
				keys, fresh = 12_000, func(key int) orb.Geometry { return oracle.Tile(rng, key) }
			}
			disk, config := simdisk.New(image(t, m, disjoint)), tiny(t)
			ix := must(openDisk(disk, config))
			var events [cellblock.NumEvents]int64
			for round, deletes := range []float64{0, 0, 0.1, 0.5, 0.2, 1, 1, 0.9, 0, 0.5} {
				var removed []orb.Geometry
				for left := keys / 2; left > 0; {
					changes := randomChanges(rng, []int{1, 3, 20, 100, keys / 6}[rng.IntN(5)], keys, deletes, fresh)
					if err := apply(ix, changes); err != nil {
						t.Fatal(err)
					}
					removed, left = append(removed, m.apply(changes)...), left-len(changes)
				}
				m.verify(t, rng, ix, append(m.sample(rng, 30), removed[max(len(removed)-30, 0):]...))
				if round%3 == 0 { // as a killed process leaves it, then as a closed one does
					m.verify(t, rng, must(openBytes(disk.Bytes())), m.sample(rng, 5))
					if err := ix.Close(); err != nil {
						t.Fatal(err)
					}
					for e := range events {
						events[e] += ix.db.Events[e].Load()
					}
					disk = simdisk.New(disk.Bytes())
					ix = must(openDisk(disk, config))
				}
			}
			// The tests of each tree see to the other kinds.
			for _, e := range []cellblock.Event{cellblock.IntervalFlush, cellblock.LeafSplit, cellblock.RootSplit, cellblock.GlobalRebuild, cellblock.SideFlush, cellblock.UnitPieces} {
				if events[e] == 0 && disjoint {
					t.Errorf("no %v ran", e)
				}
			}
			t.Log(events)
		})
	}
}
