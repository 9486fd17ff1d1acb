package shards

import (
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/plumb/plumb/beam/internal/runner"
	"github.com/plumb/plumb/beam/internal/s3test"
	"github.com/plumb/plumb/beam/internal/testkit"
	"github.com/plumb/plumb/beam/locate"
	"github.com/plumb/plumb/shard"
)

const side = 40

func TestMain(m *testing.M) {
	beam.Init()
	os.Exit(m.Run())
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func run(t *testing.T, job Job) {
	t.Helper()
	p, err := job.Pipeline(t.Context())
	check(t, err)
	_, err = runner.Run(t.Context(), p)
	check(t, err)
}

func trips(from, to int) []byte {
	text := []byte("trip,lon,lat\n")
	for i, p := range testkit.Scatter(side, to)[from:] {
		text = fmt.Appendf(text, "\"no. %d, late\",%v,%v\n", from+i, p[0], p[1])
	}
	return text
}

func joinLocally(t *testing.T, index string, text []byte, opts shard.Options, one bool) []byte {
	t.Helper()
	joined, _, err := testkit.JoinLocally(t.Context(), index, text, opts, one)
	check(t, err)
	return joined
}

func TestShardsInABucketAreJoinedAsLocalOnesAre(t *testing.T) {
	index, content := testkit.Grid(t, side)
	s3 := s3test.Start(t, nil)
	shards := map[string][]byte{
		"a.csv":     trips(0, 700),
		"b.parquet": joinLocally(t, index, trips(700, 1000), shard.Options{Format: "parquet", Fields: []string{}}, false),
		"empty.csv": trips(0, 0),
	}
	for key, text := range shards {
		s3.Put("in/"+key, text)
	}
	s3.Put("in/deeper/other.csv", []byte("not points"))
	for _, opts := range []shard.Options{{}, {Pairs: true}, {Format: "jsonl", Fields: []string{"row"}}, {Format: "parquet"}} {
		one := opts.Format == "jsonl"
		run(t, Job{Index: s3.Put("grid.plumb", content), Input: s3.URL("in/*"), Output: s3.URL("out"),
			Shard: opts, Locate: locate.Options{Slabs: 4, One: one}})
		for key, text := range shards {
			name, _, _ := strings.Cut(key, ".")
			got, want := s3.Get("out/"+name+"."+cmp.Or(opts.Format, "csv")), joinLocally(t, index, text, opts, one)
			if got == nil || !bytes.Equal(got, want) {
				t.Errorf("%s with %+v: got\n%.300q\nnot\n%.300q", key, opts, got, want)
			}
		}
	}
}

func TestBadRowsHaveAnOutputOfTheirOwn(t *testing.T) {
	index, _ := testkit.Grid(t, 3)
	t.Chdir(t.TempDir())
	expect := func(want map[string]string) {
		t.Helper()
		run(t, Job{Index: index, Input: "day.csv", Output: "out", Shard: shard.Options{Fields: []string{"name"}}})
		var got []string
		check(t, filepath.WalkDir("out", func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				got = append(got, path)
			}
			return err
		}))
		if len(got) != len(want) {
			t.Errorf("the files are %v", got)
		}
		for path, text := range want {
			if got, err := os.ReadFile(path); err != nil || string(got) != text {
				t.Errorf("%s has %q, not %q; %v", path, got, text, err)
			}
		}
	}
	check(t, os.WriteFile("day.csv", []byte("stop,x,y\na,0.5,1.5\nb,,2\nc,9,9\nd,north,1\ne,2.5,2.5\n"), 0o600))
	expect(map[string]string{
		"out/day.csv":     "stop,x,y,id,name\na,0.5,1.5,1,0/1\nc,9,9,,\ne,2.5,2.5,8,2/2\n",
		"out/bad/day.csv": "stop,x,y,id\nb,,2,\nd,north,1,\n",
	})
	check(t, os.WriteFile("day.csv", []byte("stop,x,y\nb,0.5,2.5\n"), 0o600))
	expect(map[string]string{"out/day.csv": "stop,x,y,id,name\nb,0.5,2.5,2,0/2\n"})
}

func TestAShardThatChangesBetweenItsReadingsIsAnError(t *testing.T) {
	s3 := s3test.Start(t, nil)
	s3.Put("a.csv", trips(0, 3))
	folder, _, err := findShards(t.Context(), s3.URL("a.csv"))
	check(t, err)
	var identities []string
	read := readFn{input{Folder: folder, Plan: []byte("{}")}}
	check(t, read.ProcessElement(t.Context(), "a.csv", func(locate.Point) {}, func(_, identity string) { identities = append(identities, identity) }))
	s3.Put("a.csv", trips(1, 4))
	write := writeFn{Input: read.Input, Folder: folder, Extension: ".tsv"}
	err = write.ProcessElement(t.Context(), "a.csv", each(identities), each[match](nil))
	if err == nil || !strings.Contains(err.Error(), "changed") || s3.Get("a.tsv") != nil {
		t.Errorf("got %v", err)
	}
}

// each is a Beam iterator over a slice.
func each[T any](values []T) func(*T) bool {
	return func(next *T) bool {
		if len(values) == 0 {
			return false
		}
		*next, values = values[0], values[1:]
		return true
	}
}

func TestMistakesAreFoundBeforeTheJobStarts(t *testing.T) {
	index, _ := testkit.Grid(t, 3)
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.csv", "a.tsv"} {
		check(t, os.WriteFile(name, trips(0, 3), 0o600))
	}
	for says, job := range map[string]Job{
		"no shard matches":     {Index: index, Input: "*.parquet", Output: "out"},
		"b.csv: file does not": {Index: index, Input: "b.csv", Output: "out"},
		"not a plumb index":    {Index: "a.csv", Input: "a.csv", Output: "out"},
		`no field "owner"`:     {Index: index, Input: "a.csv", Output: "out", Shard: shard.Options{Fields: []string{"owner"}}},
		"which is an input":    {Index: index, Input: "*.csv", Output: "."},
		"has those for a.csv":  {Index: index, Input: "a.*", Output: "out"},
		"be listed or written": {Index: index, Input: "a.csv", Output: "http://127.0.0.1/out"},
		"no driver registered": {Index: "ftp://maps/a.plumb", Input: "a.csv", Output: "out"},
	} {
		if _, err := job.Pipeline(t.Context()); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, which does not say %q", err, says)
		}
	}
}
