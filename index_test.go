package plumb

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

func square(id int64, x, y, side float64) Feature {
	return Feature{ID: IntID(id), Geometry: orb.Bound{Min: Point{x, y}, Max: Point{x + side, y + side}}.ToPolygon()}
}

func modelOf(features ...Feature) model {
	m := model{}
	for _, f := range features {
		m[f.ID] = f
	}
	return m
}

func stream(features ...Feature) func(func(Feature, error) bool) {
	return func(yield func(Feature, error) bool) {
		for i := 0; i < len(features) && yield(features[i], nil); i++ {
		}
	}
}

// onDisk builds an index in a folder of its own, and returns its path.
func onDisk(t testing.TB, features ...Feature) string {
	path := filepath.Join(t.TempDir(), "map.plumb")
	if err := Build(t.Context(), path, stream(features...), nil); err != nil {
		t.Fatal(err)
	}
	return path
}

func writable(t testing.TB, features ...Feature) *Index {
	ix := must(Open(onDisk(t, features...), &Options{Write: true}))
	t.Cleanup(func() {
		_, err := ix.Check(context.Background())
		if err := errors.Join(err, ix.Close()); err != nil {
			t.Error(err)
		}
	})
	return ix
}

func squares(side int) (features []Feature) {
	for i := range side * side {
		features = append(features, square(int64(i), float64(i%side), float64(i/side), 1))
	}
	return features
}

func TestIDs(t *testing.T) {
	inOrder := []string{"-9223372036854775808", "-1", "0", "6037", "+1", "-0", "06037", "1.0", "9223372036854775808", "a"}
	for i, text := range inOrder {
		id := ParseID(text)
		var back ID
		if _, isInt := id.Int(); isInt != (i < 4) || id.String() != text || i > 0 && ParseID(inOrder[i-1]).Compare(id) >= 0 {
			t.Errorf("%q gives %#v", text, id)
		}
		if json := must(id.MarshalJSON()); back.UnmarshalJSON(json) != nil || back != id || (json[0] == '"') != (i >= 4) {
			t.Errorf("%q is %s in JSON, and comes back as %v", text, json, back)
		}
	}
}

func TestABuildThatFailsLeavesNothing(t *testing.T) {
	good := square(1, 0, 0, 1)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, features := range map[string][]Feature{
		"feature 1 (id 2): part 0, ring 0, vertex 0: coordinate (NaN": {good, square(2, math.NaN(), 0, 1)},
		"feature 1: its properties are not a JSON object":             {good, {Properties: []byte(`[1]`)}},
		"its id has 1025 bytes":                                       {{ID: ParseID(strings.Repeat("x", base.MaxIDBytes+1))}},
		"features 0 and 2 both have the id 1":                         {good, square(7, 0, 0, 1), good},
		"features 0 and 1 both have the id 1":                         {good, {}},
		"context canceled":                                            {good},
	} {
		dir, ctx := t.TempDir(), t.Context()
		if want == "context canceled" {
			ctx = cancelled
		}
		err := Build(ctx, filepath.Join(dir, "map.plumb"), stream(features...), &BuildOptions{Options: Options{TempDir: dir}})
		if left := must(os.ReadDir(dir)); err == nil || !strings.Contains(err.Error(), want) || len(left) > 0 {
			t.Errorf("got %v and %v, want %q and no file", err, left, want)
		}
	}
}

func TestLocksAndReplacing(t *testing.T) {
	path, replace := onDisk(t, square(1, 0, 0, 1)), &BuildOptions{Replace: true}
	expect := func(what string, err, want error) {
		t.Helper()
		if !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", what, err, want)
		}
	}
	expect("build over a file", Build(t.Context(), path, nil, nil), fs.ErrExist)
	reader, second := must(Open(path, nil)), must(Open(path, nil))
	_, err := reader.Put(Feature{})
	expect("put to a reader", err, ErrReadOnly)
	expect("close", errors.Join(reader.Close(), second.Close(), second.Close()), nil)
	_, err = reader.Locate(Point{})
	expect("query when closed", err, ErrClosed)

	writer := must(Open(path, &Options{Write: true}))
	_, err = Open(path, &Options{Write: true})
	expect("a second writer", err, ErrLocked)
	_, err = Compact(t.Context(), path, nil)
	expect("compact under a writer", err, ErrLocked)
	expect("replace under a writer", Build(t.Context(), path, nil, replace), ErrLocked)
	expect("close", writer.Close(), nil)
	expect("replace", Build(t.Context(), path, nil, replace), nil)
}

func TestUpdateIsAllOrNothing(t *testing.T) {
	m := modelOf(squares(3)...)
	disk := simdisk.New(image(t, m, false))
	size := disk.Size()
	ix, rng := must(openDisk(disk, tiny(t))), rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{2, 40} { // the second outgrows memory
		features := append(squares(n), square(-1, math.Inf(1), 0, 1))
		var refusal *FeatureError
		if _, err := ix.Put(features...); !errors.As(err, &refusal) || !errors.Is(err, ErrInvalid) || refusal.Position != int64(n*n) {
			t.Fatalf("got %v", err)
		}
		_, err := ix.Update(func(b *Batch) error {
			for _, f := range features {
				_, _ = b.Put(f)
			}
			return nil
		})
		if !errors.Is(err, ErrInvalid) {
			t.Fatalf("an ignored failure gives %v", err)
		}
		if m.verify(t, rng, ix, m.sample(rng, 9)); disk.Size() != size {
			t.Errorf("the file went from %d bytes to %d", size, disk.Size())
		}
	}
}

func TestChangesFreshIDsAndFields(t *testing.T) {
	path := onDisk(t, Feature{ID: IntID(41), Properties: []byte(`{"b":{"x":1},"a":"\",\"y"}`)})
	ix := must(Open(path, &Options{Write: true}))
	var fresh ID
	changes := must(ix.Update(func(b *Batch) (err error) {
		b.SetOrigin(Origin{CRS: "EPSG:3857"})
		fresh = must(b.Put(Feature{Properties: []byte(`{"\u0063":1,"a":2}`)}))
		must(b.Put(square(41, 0, 0, 1)))
		return errors.Join(b.Delete(fresh), b.Delete(fresh))
	}))
	if info := ix.Info(); changes != (Changes{1, 1, 1, 1}) || fresh != IntID(42) || !slices.Equal(info.Fields, []string{"b", "a", "c"}) || info.Origin.CRS != "EPSG:3857" {
		t.Errorf("%+v, id %v, %+v", changes, fresh, info)
	}
	must(0, ix.Close())
	must(Compact(t.Context(), path, nil))
	ix = must(Open(path, &Options{Write: true}))
	defer ix.Close()
	must(ix.Put(Feature{}))
	must(ix.Put(Feature{}, Feature{ID: IntID(44)}))
	must(ix.Put(Feature{ID: IntID(math.MaxInt64 - 1)}, Feature{}, Feature{}))
	var ids []ID
	for id := range ix.IDs() {
		ids = append(ids, id)
	}
	if want := []ID{IntID(41), IntID(43), IntID(44), IntID(45), IntID(math.MaxInt64 - 2), IntID(math.MaxInt64 - 1), IntID(math.MaxInt64)}; !slices.Equal(ids, want) || ix.Info().Origin.CRS != "EPSG:3857" {
		t.Errorf("ids are %v, want %v", ids, want)
	}
	if _, err := ix.Feature(fresh); !errors.Is(err, ErrNotFound) {
		t.Errorf("got %v", err)
	}
}

func TestListedNamesAreBoundedInBytes(t *testing.T) {
	ix := writable(t)
	for i := range 3 {
		must(ix.Put(Feature{Properties: fmt.Appendf(nil, `{"%0400000d":1,"n%d":2}`, i, i)}))
	}
	if got := ix.Info().Fields; len(got) != 5 || got[4] != "n2" {
		t.Errorf("%d names are listed, want all but the third long one", len(got))
	}
}

func TestThreadsKeepToTheBudget(t *testing.T) {
	for memory, want := range map[int64]int{8 << 20: 2, 128 << 20: 16, 4 << 30: 64} {
		if _, got, _ := (&Options{Memory: memory, Threads: 64}).resolve(); got != want {
			t.Errorf("%d threads in %d bytes, want %d", got, memory, want)
		}
	}
}

func TestLocateOneTakesTheSmallestThenTheLowest(t *testing.T) {
	triangle := Feature{ID: IntID(3), Geometry: orb.Polygon{{{0, 0}, {3, 0}, {1, 6}}}} // area 9, cut otherwise
	holed := Feature{ID: IntID(9), Geometry: orb.Polygon{square(0, 0, 0, 4).Geometry.(orb.Polygon)[0], {{0.5, 0.5}, {3.5, 0.5}, {3.5, 3.5}, {0.5, 3.5}}}}
	ix := writable(t, square(1, 0, 0, 10), square(4, 0, 0, 3), triangle, square(5, 0, 0, 3), holed)
	for p, want := range map[Point]ID{{1, 1}: IntID(3), {2.9, 2}: IntID(4), {0.2, 0.2}: IntID(9), {8, 8}: IntID(1), {11, 0}: {}} {
		if got := must(ix.LocateOne(p)); got != want {
			t.Errorf("%v: got %v, want %v", p, got, want)
		}
	}
}

func TestALargeBatchEqualsSingleLookupsAndReadsEachBlockOnce(t *testing.T) {
	rng, data := rand.New(rand.NewPCG(3, 3)), image(t, modelOf(squares(60)...), false)
	points := make([]Point, 120_000)
	for i := range points { // a third share one x, which no cut can divide
		points[i] = Point{[]float64{7, float64(rng.IntN(130)) / 2, 70 * rng.Float64()}[i%3], float64(rng.IntN(250)) / 4}
	}
	points[0], points[1], points[2] = Point{math.NaN(), 1}, Point{1, math.NaN()}, Point{math.Inf(1), 1}
	var matches Matches
	for _, threads := range []int{1, 5} {
		ix := must(OpenReader(bytes.NewReader(data), int64(len(data)), &Options{Threads: threads}))
		must(0, ix.LocateBatch(points, &matches))
		if read := ix.Stats().BytesRead; read > int64(len(data)) {
			t.Errorf("read %d bytes of a file of %d", read, len(data))
		}
		pairs := 0
		for row, p := range points {
			want := must(ix.Locate(p))
			if pairs += len(want); !slices.Equal(matches.Append(nil, row), want) {
				t.Fatalf("%v: got %v, want %v", p, matches.Append(nil, row), want)
			}
		}
		if must(0, ix.LocateBatch(nil, new(Matches))); matches.Pairs() != pairs {
			t.Errorf("%d pairs, want %d", matches.Pairs(), pairs)
		}
	}
}

func TestABatchKeepsToItsLimitOfPairs(t *testing.T) {
	ix, points := writable(t, square(1, 0, 0, 9), square(2, 0, 0, 9)), slices.Repeat([]Point{{1, 1}}, 40_000)
	for limit, want := range map[int]error{0: nil, 80_000: nil, 79_999: ErrTooManyPairs} {
		if err := ix.LocateBatch(points, &Matches{MaxPairs: limit}); err != want {
			t.Errorf("limit %d: got %v", limit, err)
		}
	}
}

// Nested chevrons that are too flat to be cut lie in each other's bounds, so only the promise can keep a query short.
func TestTheDisjointPromiseBoundsAQuery(t *testing.T) {
	m := model{}
	for i := range 20_000 {
		y := float64(i)
		m[IntID(int64(i))] = Feature{ID: IntID(int64(i)), Geometry: orb.LineString{{-y, y + 3e4}, {1e6, y}, {2e6 + y, y + 3e4}}}
	}
	reads := map[bool]int64{}
	for _, disjoint := range []bool{false, true} {
		ix := must(openBytes(image(t, m, disjoint)))
		if hit := must(ix.Shoot(Point{1e6, 15_000.5}, Up)); !reflect.DeepEqual(hit, Hit{15_001, []ID{IntID(15_001)}}) {
			t.Errorf("got %v", hit)
		}
		reads[disjoint] = ix.Stats().BlocksRead
	}
	if reads[true] > 60 || reads[false] < 4*reads[true] {
		t.Errorf("a ray read %d blocks with the promise, and %d without", reads[true], reads[false])
	}
}

func TestABuildWithAllEndsOnFewLinesIsInBalance(t *testing.T) {
	m, rng := model{}, rand.New(rand.NewPCG(5, 5))
	for i := range int64(20_000) {
		x := float64(rng.IntN(4))
		if i%4 == 0 { // and some ordinary cells between
			x += rng.Float64()
		}
		m[IntID(i)] = square(i, x, 2*float64(i), 1)
	}
	ix := must(openDisk(simdisk.New(image(t, m, false)), tiny(t)))
	m.verify(t, rng, ix, m.sample(rng, 5))
	must(ix.Put(squares(15)...))
	if n := ix.db.Events[cellblock.RootSplit].Load(); n > 0 || ix.db.Events[cellblock.IntervalFlush].Load() == 0 {
		t.Errorf("the first flush split the root %d times", n)
	}
}

func TestCheckFindsABrokenPromise(t *testing.T) {
	for want, m := range map[string]model{
		"id 1 and id 2":       modelOf(square(1, 0, 0, 2), square(2, 1, 1, 2)),
		"id 1 crosses itself": modelOf(Feature{ID: IntID(1), Geometry: orb.Polygon{{{0, 0}, {3, 1}, {3, 0}, {0, 1}}}}),
	} {
		if _, err := must(openBytes(image(t, m, true))).Check(t.Context()); !errors.Is(err, ErrNotDisjoint) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestExplainAccountsForTheAnswer(t *testing.T) {
	ix := must(openDisk(simdisk.New(image(t, modelOf(squares(60)...), false)), tiny(t)))
	before := ix.Stats().BytesRead
	e := must(ix.Explain(Point{20.5, 30}))
	var matched []ID
	read := int64(0)
	for _, step := range e.Steps {
		if read += step.Bytes; !(step.MinX <= 20.5 && 20.5 <= step.MaxX) {
			t.Errorf("%+v is off the path", step)
		}
		for _, tested := range step.Cells {
			if tested.Match {
				matched = append(matched, tested.ID)
			}
		}
	}
	slices.SortFunc(matched, ID.Compare)
	if want := []ID{IntID(1760), IntID(1820)}; !slices.Equal(e.IDs, want) || !slices.Equal(matched, want) || read != ix.Stats().BytesRead-before {
		t.Errorf("answer %v, matched %v, %d bytes of %d", e.IDs, matched, read, ix.Stats().BytesRead-before)
	}
}

func TestReplacingEverythingStopsGrowingTheFile(t *testing.T) {
	rng, features := rand.New(rand.NewPCG(4, 4)), squares(50)
	disk := simdisk.New(image(t, modelOf(features...), false))
	ix, sizes := must(openDisk(disk, tiny(t))), []int64{disk.Size()}
	for range 10 {
		rng.Shuffle(len(features), func(i, j int) { features[i], features[j] = features[j], features[i] })
		for batch := range slices.Chunk(features, 100) {
			for i, f := range batch {
				n, _ := f.ID.Int()
				batch[i] = square(n, float64(rng.IntN(50)), float64(rng.IntN(50)), 1)
			}
			must(ix.Put(batch...))
		}
		sizes = append(sizes, disk.Size())
	}
	if last := sizes[10]; last > sizes[4]*11/10 || last > 4*sizes[0] {
		t.Error("sizes:", fmt.Sprint(sizes))
	}
}

func TestPropertiesOfSomeFields(t *testing.T) {
	path := filepath.Join(t.TempDir(), "index")
	if err := Build(t.Context(), path, nil, nil); err != nil {
		t.Fatal(err)
	}
	ix, err := Open(path, &Options{Write: true})
	if err != nil {
		t.Fatal(err)
	}
	defer ix.Close()
	stored := []string{`{ "a": 1, "b\u00e9": {"a": "},"}, "c": null, "a": 2.50 }`, `null`, ``}
	want := []string{`{"c":null,"bé":{"a": "},"},"a":2.50}`, `{}`, `{}`}
	for i, properties := range stored {
		if _, err := ix.Put(Feature{ID: IntID(1), Properties: []byte(properties)}); err != nil {
			t.Fatal(err)
		}
		if got, err := ix.Properties(IntID(1), "c", "absent", "bé", "a", "c"); string(got) != want[i] || err != nil {
			t.Errorf("of %s got %s, %v; want %s", properties, got, err, want[i])
		}
	}
	if _, err := ix.Properties(IntID(2), "a"); !errors.Is(err, ErrNotFound) {
		t.Errorf("an unknown id gave %v", err)
	}
}

func TestIDsAsKeysInJSON(t *testing.T) {
	want := map[ID]int{IntID(7): 1, ParseID("07"): 2}
	text := must(json.Marshal(want))
	var got map[ID]int
	if must(0, json.Unmarshal(text, &got)); string(text) != `{"07":2,"7":1}` || !maps.Equal(got, want) {
		t.Errorf("%s came back as %v", text, got)
	}
}

func TestUnknownDirectionIsRefused(t *testing.T) {
	if _, err := must(openBytes(image(t, nil, false))).Shoot(Point{}, Down+1); err == nil {
		t.Error("it was taken")
	}
}
