package plumb

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/testkit/oracle"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// below returns the features whose property n is under a limit.
func (m model) below(limit uint32) model {
	kept := model{}
	for id, f := range m {
		var properties struct{ N *uint32 }
		if json.Unmarshal(f.Properties, &properties) == nil && properties.N != nil && *properties.N < limit {
			kept[id] = f
		}
	}
	return kept
}

// The budget is so small that the verdicts on most text ids do not fit.
func TestAViewAnswersAsAnIndexOfItsFeaturesWould(t *testing.T) {
	for name, disjoint := range map[string]bool{"tangled": false, "disjoint": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const keys, limit = 1500, 1 << 31
			rng, m := rand.New(rand.NewPCG(18, 1)), model{}
			fresh := func(int) orb.Geometry { return oracle.Grids[1].Tangle(rng, 300) }
			if disjoint {
				fresh = func(key int) orb.Geometry { return oracle.Tile(rng, key) }
			}
			for key := range keys {
				m[keyID(key)] = newFeature(rng, key, fresh(key))
			}
			ix := must(openDisk(simdisk.New(image(t, m, disjoint)), tiny(t)))
			view := must(ix.Where(Condition{"N", "<", fmt.Sprint(limit)}))
			for range 3 {
				kept := m.below(limit)
				kept.verifyAnswers(t, rng, view, m.sample(rng, 2)) // by lookups
				kept.verifyAnswers(t, rng, view, m.sample(rng, 80))
				if got := must(contents(view)); !reflect.DeepEqual(got, kept) {
					t.Fatalf("the view has %d features, and should have %d", len(got), len(kept))
				}
				alone := must(openBytes(image(t, kept, disjoint)))
				for _, g := range m.sample(rng, 20) {
					p := oracle.Near(rng, g)
					if got, want := nearAnswers(view, p), nearAnswers(alone, p); got != want {
						t.Fatalf("near %v the view has %s; want %s", p, got, want)
					}
				}
				changes := randomChanges(rng, 300, keys, 0.2, fresh)
				if err := apply(ix, changes); err != nil {
					t.Fatal(err)
				}
				m.apply(changes)
			}
		})
	}
}

func TestAViewOfFewFeaturesAnswersFromItsExtract(t *testing.T) {
	const keys, limit = 600, 1 << 27
	rng, m := rand.New(rand.NewPCG(19, 1)), model{}
	fresh := func(int) orb.Geometry { return oracle.Grids[1].Tangle(rng, 300) }
	for key := range keys {
		m[keyID(key)] = newFeature(rng, key, fresh(key))
	}
	ix := writable(t, slices.Collect(maps.Values(m))...)
	view := must(ix.Where(Condition{"N", "<", fmt.Sprint(limit)}))
	for range 3 {
		kept := m.below(limit)
		alone := must(openBytes(image(t, kept, false)))
		for _, g := range m.sample(rng, 60) {
			p := oracle.Near(rng, g)
			if got, want := nearAnswers(view, p), nearAnswers(alone, p); got != want {
				t.Fatalf("near %v the view has %s; want %s", p, got, want)
			}
		}
		if view.filter.latest.Load().extract.state.Load() == nil {
			t.Fatal("the view has made no extract")
		}
		kept.verifyAnswers(t, rng, view, kept.sample(rng, 20))
		changes := randomChanges(rng, 300, keys, 0.2, fresh)
		must(0, apply(ix, changes))
		m.apply(changes)
	}
}

func nearAnswers(ix *Index, p Point) string {
	var inWindow []ID
	for c, err := range ix.Window(p.Bound().Pad(3)) {
		inWindow = append(inWindow, must(c, err).ID)
	}
	slices.SortFunc(inWindow, ID.Compare)
	return fmt.Sprint(must(ix.LocateOne(p)), must(ix.Nearest(p, 50)), must(ix.Within(p, 3)), must(ix.Explain(p)).IDs, slices.Compact(inWindow))
}

func TestViewsNestAndOwnNothing(t *testing.T) {
	features := squares(3)
	for i := range features {
		features[i].Properties = fmt.Appendf(nil, `{"odd":%v}`, i%2 == 1)
	}
	ix := writable(t, features...)
	view := must(must(ix.Where(must(ParseCondition("odd = true")))).Where(must(ParseCondition("id>1"))))
	frozen := must(view.Snapshot())
	defer frozen.Close()
	must(ix.Delete(IntID(5)))
	view.Close()
	for want, of := range map[string]*Index{"[3 7]": view, "[3 5 7]": frozen} {
		var ids []ID
		for id, err := range of.IDs() {
			ids = append(ids, must(id, err))
		}
		if fmt.Sprint(ids) != want {
			t.Errorf("the ids are %v; want %s", ids, want)
		}
	}
	_, noFeature := view.Feature(IntID(2))
	_, noProperties := view.Properties(IntID(1))
	_, noField := ix.Where(Condition{"even", "=", "true"})
	_, noOperator := ix.Where(Condition{"odd", "~", "true"})
	_, readOnly := view.Delete(IntID(3))
	if !errors.Is(noFeature, ErrNotFound) || !errors.Is(noProperties, ErrNotFound) || !errors.Is(noField, ErrNoField) ||
		noOperator == nil || !errors.Is(readOnly, ErrReadOnly) {
		t.Error(noFeature, noProperties, noField, noOperator, readOnly)
	}
}

func TestAViewFiltersWhatTheGridAnswers(t *testing.T) {
	features := squares(20)
	for i := range features {
		features[i].Properties = fmt.Appendf(nil, `{"n":%d}`, i%5)
	}
	ix, rng := writable(t, features...), rand.New(rand.NewPCG(18, 2))
	points := make([]Point, 60_000)
	for i := range points {
		points[i] = features[rng.IntN(len(features))].Geometry.Bound().Center()
	}
	var all, some Matches
	for range 40 {
		rng.Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
		must(0, ix.LocateBatch(points, &all))
	}
	if len(all.open) > len(points)/10 {
		t.Fatalf("the grid leaves %d points to the trees", len(all.open))
	}
	passing := map[ID]bool{}
	for i, f := range features {
		passing[f.ID] = i%5 == 0
	}
	view := must(ix.Where(Condition{"n", "=", "0"}))
	for _, some.One = range []bool{false, true} {
		must(0, view.LocateBatch(points, &some))
		for row, p := range points {
			want := slices.DeleteFunc(all.Append(nil, row), func(id ID) bool { return !passing[id] })
			if got := some.Append(make([]ID, 0, 1), row); !slices.Equal(got, want) || !slices.Equal(must(view.Locate(p)), want) {
				t.Fatalf("row %d has %v; want %v", row, got, want)
			}
		}
	}
}
