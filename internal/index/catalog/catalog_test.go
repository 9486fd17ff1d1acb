package catalog

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

// A model has the value of each key that is there, by its number.
type model map[int][]byte

// variedKey gives both shelves, and ids that are dense, sparse, extreme, and short and long texts.
func variedKey(n int) Key {
	shelf, n := Shelf(n%2*2), n/2
	switch n / 500 % 5 {
	case 0:
		return NewKey(shelf, cell.Owner{Text: fmt.Appendf(nil, "0%d", n)})
	case 1:
		return NewKey(shelf, cell.Owner{Text: fmt.Appendf(nil, "a long common prefix %d", n)})
	case 2:
		return NewKey(shelf, cell.Owner{Int: []int64{math.MinInt64 + int64(n), math.MaxInt64 - int64(n)}[n%2]})
	case 3:
		return NewKey(shelf, cell.Owner{Int: int64(-n * n * n)})
	}
	return NewKey(shelf, cell.Owner{Int: int64(n)})
}

func randomValue(rng *rand.Rand) []byte {
	size := rng.IntN(40)
	if rng.IntN(60) == 0 { // over a page, or over a block
		size = 300 + rng.IntN(6000)
	}
	return bytes.Repeat([]byte{byte(rng.Uint32())}, size)
}

func inKeyOrder(records []Record) []Record {
	slices.SortFunc(records, func(a, b Record) int { return a.Key.Compare(&b.Key) })
	return records
}

func (m model) records(key func(int) Key) (records []Record) {
	for n, value := range m {
		records = append(records, Record{Key: key(n), Value: value})
	}
	return inKeyOrder(records)
}

// change sets or deletes about count keys, scattered or neighbours, and returns the records for that.
func (m model) change(rng *rand.Rand, count, keys int, deletes float64, key func(int) Key) []Record {
	changed, first, neighbours := map[int]Record{}, rng.IntN(keys), rng.IntN(3) == 0
	for i := range count {
		n := rng.IntN(keys)
		if neighbours {
			n = (first + i) % keys
		}
		delete(m, n)
		changed[n] = Record{Key: key(n), Dead: true}
		if rng.Float64() >= deletes {
			m[n] = randomValue(rng)
			changed[n] = Record{Key: key(n), Value: m[n]}
		}
	}
	return inKeyOrder(slices.Collect(maps.Values(changed)))
}

func build(env *cellblock.Env, records []Record) Tree {
	b := NewBuilder(env)
	for _, r := range records {
		r, err := Externalize(env.Store, env.Shape, r)
		env.Fail(err)
		b.Add(&r)
	}
	return b.Finish()
}

func find(t *testing.T, store *pager.Store, tree Tree, key Key, sweep *Sweep) (value []byte, found bool) {
	t.Helper()
	var r Record
	found, err := tree.Find(store, &key, sweep, &r)
	if err == nil && found && !r.Dead {
		value, err = r.Load(store)
	}
	if err != nil {
		t.Fatal(err)
	}
	return value, found && !r.Dead
}

func (m model) verify(t *testing.T, env *cellblock.Env, tree Tree, keys int) {
	t.Helper()
	var sweep Sweep
	for n := range keys {
		want, there := m[n]
		for _, sweep := range []*Sweep{nil, &sweep} {
			if got, found := find(t, env.Store, tree, variedKey(n), sweep); found != there || !bytes.Equal(got, want) {
				t.Fatalf("key %d has %d bytes (%v); want %d (%v)", n, len(got), found, len(want), there)
			}
		}
	}
	want := m.records(variedKey)
	for _, shelf := range []Shelf{Properties, Geometry} {
		err := tree.Scan(env.Store, FirstKey(shelf), nil, func(r Record) bool {
			value, err := r.Load(env.Store)
			if err != nil || len(want) == 0 || r.Key.Shelf() != shelf || r.Key.Compare(&want[0].Key) != 0 || !bytes.Equal(value, want[0].Value) {
				t.Fatalf("a scan gives %v, with %d records to go (%v)", r.Key.ID(), len(want), err)
			}
			want = want[1:]
			return true
		})
		env.Fail(err)
	}
	if len(want) > 0 || env.Failed() {
		t.Fatalf("a scan misses %d records (%v)", len(want), env.Err)
	}
}

func TestAHistoryAgreesWithTheModel(t *testing.T) {
	const keys = 5000
	rng, env, m := rand.New(rand.NewPCG(30, 30)), cellmodel.NewEnv(t, cellmodel.Small, 64<<10), model{}
	m.change(rng, 300, keys, 0, variedKey)
	tree, tallest := build(env, m.records(variedKey)), 0
	for _, deletes := range []float64{0, 0, 0.2, 0.5, 1, 1, 1, 0.1} {
		for range 30 {
			tree = tree.Apply(env, m.change(rng, []int{1, 5, 40, 800}[rng.IntN(4)], keys, deletes, variedKey))
		}
		cellmodel.Account(t, env, tree.Check)
		m.verify(t, env, tree, keys)
		tallest = max(tallest, tree.height)
	}
	if tallest < 4 {
		t.Errorf("the tree had only %d levels", tallest)
	}
}

func TestCostsKeepToTheBounds(t *testing.T) {
	const keys, lookups = 200_000, 2000
	denseKey := func(n int) Key { return NewKey(Properties, cell.Owner{Int: int64(n)}) }
	rng, env, m := rand.New(rand.NewPCG(31, 31)), cellmodel.NewEnv(t, cellblock.Shape{Block: 64 << 10, FanOut: 6}, 512<<10), model{}
	for n := range keys {
		m[n] = make([]byte, 30)
	}
	tree := build(env, m.records(denseKey))
	cellmodel.Account(t, env, tree.Check)
	if each := float64(env.Store.Size()) / keys; each > 30+3 {
		t.Errorf("a record of 30 bytes takes %.1f", each)
	}
	changes := 0
	updating := cellmodel.Measure(env.Store, func() {
		for range 40 {
			records := m.change(rng, 1500, keys, 0.1, denseKey)
			records = slices.DeleteFunc(records, func(r Record) bool { return len(r.Value) > 100 })
			changes += len(records)
			tree = tree.Apply(env, records)
		}
	})
	cellmodel.Account(t, env, tree.Check)
	finding := cellmodel.Measure(env.Store, func() {
		for range lookups {
			find(t, env.Store, tree, denseKey(rng.IntN(keys)), nil)
		}
	})
	if ios, reads := float64(updating.Reads+updating.Writes)/float64(changes), float64(finding.Reads)/lookups; ios > 0.15 || reads > 1.2 {
		t.Errorf("a change costs %.3f I/Os, and a lookup %.2f reads", ios, reads)
	}
}

func TestLongIDsDoNotMakeAChangeDear(t *testing.T) {
	const keys = 20_000
	longKey := func(n int) Key { return NewKey(Properties, cell.Owner{Text: fmt.Appendf(nil, "%01000d", n)}) }
	rng, env, m := rand.New(rand.NewPCG(33, 33)), cellmodel.NewEnv(t, cellblock.Shape{Block: 64 << 10, FanOut: 6}, 512<<10), model{}
	for n := range keys {
		m[n] = []byte{1}
	}
	tree, changes := build(env, m.records(longKey)), 0
	updating := cellmodel.Measure(env.Store, func() {
		for range 40 {
			records := m.change(rng, 100, keys, 0.1, longKey)
			changes += len(records)
			tree = tree.Apply(env, records)
		}
	})
	cellmodel.Account(t, env, tree.Check)
	for n := 0; n < keys; n += 13 {
		if got, _ := find(t, env.Store, tree, longKey(n), nil); !bytes.Equal(got, m[n]) {
			t.Fatalf("key %d has the wrong value", n)
		}
	}
	if each := (updating.BytesRead + updating.BytesWritten) / int64(changes); each > 25_000 {
		t.Errorf("a change moves %d bytes", each)
	}
}

func TestCheckFindsEachKindOfFault(t *testing.T) {
	for want, spoil := range map[string]func(*node){
		"":               func(*node) {},
		"wrong child":    func(n *node) { n.children[0].ref, n.children[1].ref = n.children[1].ref, n.children[0].ref },
		"a filter hides": func(n *node) { n.pending[0].filter = make(filter, 8) },
		"is overfull":    func(n *node) { n.pending = slices.Repeat(n.pending, 9) },
	} {
		rng, env, m := rand.New(rand.NewPCG(32, 32)), cellmodel.NewEnv(t, cellmodel.Small, 1<<20), model{}
		m.change(rng, 300, 5000, 0, variedKey)
		tree := build(env, m.records(variedKey)).Apply(env, []Record{{Key: variedKey(7), Dead: true}})
		root := cellblock.Open[node](env, tree.ref)
		spoil(root)
		tree.ref = cellblock.Save[node](env, root.encode())
		tree.Check(env, func(pager.Ref) {})
		if env.Failed() != (want != "") || env.Failed() && !strings.Contains(env.Err.Error(), want) {
			t.Errorf("got %v, want %q", env.Err, want)
		}
	}
}
