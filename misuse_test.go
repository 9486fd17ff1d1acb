package plumb

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func errorOf[T any](_ T, err error) error { return err }

func TestNilArgumentsAreRefusedByName(t *testing.T) {
	var noContext context.Context
	ix, unbuilt := writable(t, square(1, 0, 0, 1)), filepath.Join(t.TempDir(), "map.plumb")
	for _, c := range []struct {
		function, argument string
		err                error
	}{
		{"Build", "ctx", Build(noContext, unbuilt, nil, nil)},
		{"Compact", "ctx", errorOf(Compact(noContext, onDisk(t), nil))},
		{"OpenReader", "r", errorOf(OpenReader(nil, 1<<20, nil))},
		{"Check", "ctx", errorOf(ix.Check(noContext))},
		{"Backup", "ctx", ix.Backup(noContext, io.Discard)},
		{"Backup", "w", ix.Backup(t.Context(), nil)},
		{"Update", "change", errorOf(ix.Update(nil))},
		{"LocateBatch", "into", ix.LocateBatch([]Point{{0, 0}}, nil)},
	} {
		if !errors.Is(c.err, fs.ErrInvalid) || !strings.HasSuffix(c.err.Error(), c.function+": invalid argument: "+c.argument+" is nil") {
			t.Errorf("%s with a nil %s: got %v", c.function, c.argument, c.err)
		}
	}
	if _, err := os.Stat(unbuilt); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the refused build left a file: %v", err)
	}
	if changes, err := ix.Put(square(2, 0, 0, 1)); err != nil || changes.Added != 1 {
		t.Errorf("a put after the refusals: %+v, %v", changes, err)
	}
}

func TestNilSlicesAreEmpty(t *testing.T) {
	ix := writable(t, square(1, 0, 0, 1))
	var matches Matches
	if err := ix.LocateBatch(nil, &matches); err != nil || matches.Pairs() != 0 {
		t.Errorf("LocateBatch: %d pairs, %v", matches.Pairs(), err)
	}
	if id, err := ix.Smallest(nil); err != nil || !id.IsZero() {
		t.Errorf("Smallest: %v, %v", id, err)
	}
	for properties, err := range ix.PropertiesOf(nil) {
		t.Errorf("PropertiesOf: %s, %v", properties, err)
	}
}

// encoding/json refuses a RawMessage of length 0 unless it is nil, so none may come out of an index.
func TestPropertiesOfLengthZeroComeBackAsNil(t *testing.T) {
	bare := func(id int64) Feature {
		f := square(id, 0, 0, 1)
		f.Properties = json.RawMessage{}
		return f
	}
	ix, ids := writable(t, bare(1)), []ID{IntID(1), IntID(2)}
	var got []json.RawMessage
	must(ix.Update(func(b *Batch) error {
		got = append(got, must(b.Feature(must(b.Put(bare(2))))).Properties)
		return nil
	}))
	for _, id := range ids {
		got = append(got, must(ix.Properties(id)), must(ix.Feature(id)).Properties)
	}
	for f, err := range ix.Features() {
		got = append(got, must(f, err).Properties)
	}
	for properties, err := range ix.PropertiesOf(ids) {
		got = append(got, must(properties, err))
	}
	if text, err := json.Marshal(got); string(text) != "["+strings.Repeat("null,", 8)+"null]" {
		t.Errorf("got %s, %v", text, err)
	}
	if picked := must(ix.Properties(ids[0], "name")); string(picked) != "{}" {
		t.Errorf("one field of none: got %s", picked)
	}
	blank := Feature{Properties: json.RawMessage(" ")}
	if _, err := ix.Put(blank); !errors.Is(err, ErrInvalid) {
		t.Errorf("blank properties: got %v", err)
	}
}

func TestNearestOnEarthRefusesAMapThatIsNotInDegrees(t *testing.T) {
	small, overPole, large := square(1, 10, 10, 1), square(1, 359, 89, 1.000001), square(1, 500_000, 5_800_000, 100)
	ix := writable(t, small) // one index, since it must notice each change of its origin
	for _, c := range []struct {
		system  string
		feature Feature
		refusal string
	}{
		{"", small, ""},
		{"EPSG:25832", small, "it is in EPSG:25832 (ETRS89 / UTM zone 32N)"},
		{"EPSG:4269", small, ""},
		{"+proj=utm +zone=32 +datum=WGS84 +units=m", small, "it is in"},
		{"a program's own words", small, ""},
		{"", overPole, ""},
		{"", large, "it reaches from"},
		{"EPSG:4326", small, ""}, // the bounds still hold the large one
		{"", small, ""},
	} {
		must(ix.Update(func(b *Batch) error {
			b.SetOrigin(Origin{CRS: c.system})
			return errorOf(b.Put(c.feature))
		}))
		got, err := ix.NearestOnEarth(c.feature.Geometry.Bound().Min, 1000)
		if c.refusal == "" && (err != nil || got.ID != IntID(1)) {
			t.Errorf("%q: got %v, %v", c.system, got, err)
		}
		if c.refusal != "" && (!errors.Is(err, ErrNotDegrees) || !strings.Contains(err.Error(), c.refusal)) {
			t.Errorf("%q: got %v, want %q", c.system, err, c.refusal)
		}
	}
}

func TestOneStrayFeatureDoesNotBreakNearestOnEarth(t *testing.T) {
	for _, stray := range []Feature{square(1, 37, -122, 1), square(1, 500_000, 5_800_000, 100), square(1, -1e308, -1e308, 1e307)} {
		ix := writable(t, stray, square(2, 10, 50, 1), square(3, 12, 50, 1))
		if got, err := ix.NearestOnEarth(Point{10.5, 49.999}, 1000); err != nil || got.ID != IntID(2) {
			t.Errorf("beside %v: got %v, %v", stray.Geometry, got, err)
		}
	}
}
