package catalog

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

func sameRecords(a, b []Record) bool {
	return slices.EqualFunc(a, b, func(a, b Record) bool { return a.Key.Compare(&b.Key) == 0 && bytes.Equal(a.Value, b.Value) })
}

func TestOverlayKeepsTheNewestAndReportsTheRest(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 50 {
		all, given, dropped := model{}, 0, 0
		layer := func() []Record {
			m := model{}
			for range 1 + rng.IntN(1500) {
				m[rng.IntN(5000)] = []byte{byte(rng.Uint32())}
			}
			maps.Copy(all, m)
			given += len(m)
			return m.records(variedKey)
		}
		pages := []*Page{nil}
		for range rng.IntN(5) {
			pages = append(pages, NewPage(layer()))
		}
		got := Overlay(pages, layer(), func(Record) { dropped++ })
		if !sameRecords(got, all.records(variedKey)) || dropped != given-len(all) {
			t.Fatalf("of %d records with %d keys, %d are kept and %d dropped", given, len(all), len(got), dropped)
		}
	}
}

func TestASetKeepsTheLastForEachKeyAndDrainsInOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	var s Set
	for _, count := range []int{0, 1, 2, 40, 9000} {
		m := model{}
		for range count {
			n := rng.IntN(5000)
			key := variedKey(n)
			if r := s.Get(&key); (r == nil) != (m[n] == nil) || r != nil && !bytes.Equal(r.Value, m[n]) {
				t.Fatalf("key %d has the record %v", n, r)
			}
			m[n] = []byte{byte(rng.Uint32())}
			s.Put(Record{Key: key, Value: m[n]})
		}
		if !sameRecords(s.Drain(), m.records(variedKey)) || s.Len() > 0 {
			t.Fatalf("%d records drain wrongly", count)
		}
	}
}

func TestAScanLaysNewerPagesOverTheTree(t *testing.T) {
	const keys = 5000
	rng, env, m := rand.New(rand.NewPCG(9, 9)), cellmodel.NewEnv(t, cellmodel.Small, 1<<20), model{}
	m.change(rng, 2000, keys, 0, variedKey)
	tree, pages := build(env, m.records(variedKey)), []*Page{nil}
	for _, count := range []int{3000, 1, 400, 20} {
		pages = append(pages, NewPage(m.change(rng, count, keys, 0.3, variedKey)))
	}
	for range 100 {
		from, limit := variedKey(rng.IntN(keys)), []int{1, 30, keys}[rng.IntN(3)]
		want := slices.DeleteFunc(m.records(variedKey), func(r Record) bool { return r.Key.Shelf() != from.Shelf() || r.Key.Compare(&from) < 0 })
		var got []Record
		env.Fail(tree.Scan(env.Store, from, pages, func(r Record) bool {
			value, err := r.Load(env.Store)
			env.Fail(err)
			got = append(got, Record{Key: r.Key, Value: value})
			return len(got) < limit
		}))
		if env.Failed() || !sameRecords(got, want[:min(limit, len(want))]) {
			t.Fatalf("a scan for %d records from %v gives %d, and there are %d (%v)", limit, from.ID(), len(got), len(want), env.Err)
		}
	}
}
