package ingest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

func decodeAll(t *testing.T, lines string) (features []plumb.Feature, edits []Edit) {
	for line := range strings.Lines(lines) {
		f, err := geofile.DecodeFeature([]byte(line))
		check(t, err)
		features, edits = append(features, f), append(edits, Edit{Feature: f})
	}
	return features, edits
}

// randomMap has ids that rise about as fast as fresh ones do, so that the two often meet.
func randomMap(random *rand.Rand) (lines string, unnamed []string) {
	for i := range 30 {
		id, name := fmt.Sprint(random.IntN(i+8)), fmt.Sprint("f", i)
		if random.IntN(2) == 0 {
			id, unnamed = "null", append(unnamed, name)
		}
		lines += named(id, name)
	}
	return lines, unnamed
}

func TestEveryWayInGivesTheSameFreshIDs(t *testing.T) {
	for seed := range uint64(5) {
		lines, _ := randomMap(rand.New(rand.NewPCG(seed, 0)))
		features, edits := decodeAll(t, lines)
		library := indexOf(t, named("5", "old"))
		_, err := library.Put(features...)
		check(t, err)
		want := listing(t, library)

		applied := indexOf(t, named("5", "old"))
		_, _, err = (&Change{Edits: edits}).Apply(applied)
		check(t, err)
		if got := listing(t, applied); got != want {
			t.Errorf("seed %d: Apply gave\n%s\nnot\n%s", seed, got, want)
		}
		for _, memory := range []int64{0, 2500, 1 << 20} { // all, some and none go through a file
			ix := indexOf(t, named("5", "old"))
			maps, _ := streams(t, Options{}, lines)
			_, err := maps.Put(t.Context(), ix, PutOptions{Memory: memory})
			check(t, err)
			if got := listing(t, ix); got != want {
				t.Errorf("seed %d: Put in %d bytes gave\n%s\nnot\n%s", seed, memory, got, want)
			}
		}
	}
}

func TestBatchesLoseNoFeatureThatHadNoID(t *testing.T) {
	for seed := range uint64(5) {
		lines, unnamed := randomMap(rand.New(rand.NewPCG(seed, 1)))
		ix := indexOf(t, named(`"old"`, "old"))
		maps, _ := streams(t, Options{}, lines)
		var committed []int64
		did, err := maps.Put(t.Context(), ix, PutOptions{Batch: 7, Committed: func(features int64) error {
			committed = append(committed, features)
			return nil
		}})
		check(t, err)
		added := ix.Info().Features - 1
		if did != (PutSummary{30, added, 30 - added}) || !slices.Equal(committed, []int64{7, 14, 21, 28, 30}) {
			t.Errorf("seed %d: %+v after %v, and %d were added", seed, did, committed, added)
		}
		got := listing(t, ix)
		for _, name := range unnamed {
			if strings.Count(got, "="+name+" ") != 1 {
				t.Errorf("seed %d: %s is not there once: %s", seed, name, got)
			}
		}
	}
}

func TestAnIndexOfPositionsGivesFreshIDsToAll(t *testing.T) {
	ix := indexOf(t, named("null", "p"))
	maps, _ := streams(t, Options{}, named("0", "q")+named("100", "r"))
	_, err := maps.Put(t.Context(), ix, PutOptions{})
	check(t, err)
	if got := listing(t, ix); got != "0=p 1=q 2=r" {
		t.Errorf("got %s", got)
	}
}

func TestFeaturesThatWaitInAFileAreUnchanged(t *testing.T) {
	var lines string
	for _, geometry := range []string{
		`null`, `{"type":"Point","coordinates":[5e-324,-0.1]}`, `{"type":"Point","coordinates":[]}`,
		`{"type":"MultiPoint","coordinates":[]}`, `{"type":"LineString","coordinates":[]}`, `{"type":"Polygon","coordinates":[]}`,
		`{"type":"MultiLineString","coordinates":[[],[[1,1]]]}`, `{"type":"MultiPolygon","coordinates":[[],[[],[[0,0],[4,0],[0,4]]]]}`,
		`{"type":"GeometryCollection","geometries":[{"type":"GeometryCollection","geometries":[]},{"type":"MultiPoint","coordinates":[[1,2]]}]}`,
	} {
		for _, properties := range []string{`null`, `{}`, `{"a":[1]}`} {
			lines += `{"type":"Feature","properties":` + properties + `,"geometry":` + geometry + "}\n"
		}
	}
	ix, scratch := indexOf(t), t.TempDir()
	maps, _ := streams(t, Options{Reading: geofile.MapOptions{TempDir: scratch}}, lines)
	_, err := maps.Put(t.Context(), ix, PutOptions{})
	check(t, err)
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("%v was left behind", left)
	}
	exported := func(ix *plumb.Index) (text []byte) {
		for f, err := range ix.Features() {
			check(t, err)
			text = append(geofile.AppendFeature(text, f), '\n')
		}
		return text
	}
	if got, want := string(exported(ix)), string(exported(indexOf(t, lines))); got != want || strings.Count(got, "\n") != 27 {
		t.Errorf("got\n%snot\n%s", got, want)
	}
}

func TestARefusedFeatureIsNamedByItsPlaceInTheInput(t *testing.T) {
	lines := named("null", "waits") + named(`"`+strings.Repeat("x", 2000)+`"`, "too long an id")
	maps, _ := streams(t, Options{}, named("1", "p")+named("2", "q"), lines)
	did, err := maps.Put(t.Context(), indexOf(t), PutOptions{Batch: 2})
	if refused, ok := errors.AsType[*FeatureError](err); !ok || refused.Place != (Place{"b", 1}) || did.Features != 2 {
		t.Errorf("Put: %+v, %v", did, err)
	}
	_, edits := decodeAll(t, lines)
	_, _, err = (&Change{Edits: edits}).Apply(indexOf(t))
	if refused, ok := errors.AsType[*plumb.FeatureError](err); !ok || refused.Position != 1 {
		t.Errorf("Apply: %v", err)
	}
}

func TestEditsTakeTheirIDsFromWhereTheIndexDid(t *testing.T) {
	for source, want := range map[string]string{"field name": "[p 7]", "position": "[ 7]", "a program's own note": "[ 7]"} {
		_, edits := decodeAll(t, named("null", "p")+named("7", "q"))
		check(t, FindIDs(edits, plumb.Origin{IDs: source}, "body"))
		if got := fmt.Sprint([]plumb.ID{edits[0].Feature.ID, edits[1].Feature.ID}); got != want {
			t.Errorf("%s: got %s, not %s", source, got, want)
		}
	}
}

func TestNoChangeIsMadeUntilTheOneBeforeIsReported(t *testing.T) {
	var lines string
	for i := range 50 {
		lines += named(fmt.Sprint(2*i+100), "new")
	}
	ix, unheard := indexOf(t, named(`"old"`, "old")), errors.New("no one is listening")
	maps, _ := streams(t, Options{}, lines)
	did, err := maps.Put(t.Context(), ix, PutOptions{Batch: 5, Committed: func(features int64) error {
		time.Sleep(5 * time.Millisecond) // time enough for the next to overtake it
		if have := ix.Info().Features - 1; have != features {
			t.Errorf("%d features are in the index when %d are reported", have, features)
		}
		if features == 30 {
			return unheard
		}
		return nil
	}})
	if !errors.Is(err, unheard) || did.Features != 30 || ix.Info().Features != 31 {
		t.Errorf("it ended with %v after %d features, and the index has %d", err, did.Features, ix.Info().Features)
	}
}

func TestALongIDCountsTowardsAFeaturesMemory(t *testing.T) {
	short, long := plumb.Feature{ID: plumb.IntID(1)}, plumb.Feature{ID: plumb.ParseID(strings.Repeat("u", 1000))}
	if more := featureBytes(long) - featureBytes(short); more != 1000 {
		t.Errorf("an id of 1,000 bytes counts as %d", more)
	}
}
