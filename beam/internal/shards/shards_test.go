package shards

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/runner"
	"github.com/plumb/plumb/beam/internal/s3test"
	"github.com/plumb/plumb/beam/locate"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
	"github.com/plumb/plumb/internal/testkit/rangetest"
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
	for i, p := range rangetest.Scatter(side, to)[from:] {
		text = fmt.Appendf(text, "\"no. %d, late\",%v,%v\n", from+i, p[0], p[1])
	}
	return text
}

// joinLocally is plumb locate.
func joinLocally(t *testing.T, index string, shard []byte, opts join.Options) []byte {
	t.Helper()
	ix, err := plumb.Open(index, nil)
	check(t, err)
	defer ix.Close()
	in, err := points.NewReader(t.Context(), bytes.NewReader(shard), "shard", points.Options{Keep: opts.Keep()})
	check(t, err)
	defer in.Close()
	var out bytes.Buffer
	_, err = join.Join(t.Context(), ix, in, &out, opts)
	check(t, err)
	return out.Bytes()
}

func TestShardsInABucketAreJoinedAsLocateDoes(t *testing.T) {
	index, content := rangetest.Grid(t, side)
	s3 := s3test.Start(t, nil)
	shards := map[string][]byte{
		"a.csv":     trips(0, 700),
		"b.parquet": joinLocally(t, index, trips(700, 1000), join.Options{Format: answers.Parquet, Fields: []string{}}),
		"empty.csv": trips(0, 0),
	}
	for key, shard := range shards {
		s3.Put("in/"+key, shard)
	}
	s3.Put("in/deeper/other.csv", []byte("not points"))
	for _, opts := range []join.Options{{}, {Pairs: true}, {Format: answers.JSONLines, One: true, Fields: []string{"row"}}, {Format: answers.Parquet}} {
		run(t, Job{Index: s3.Put("grid.plumb", content), Input: s3.URL("in/*"), Output: s3.URL("out"),
			Format: opts.Format, Pairs: opts.Pairs, Fields: opts.Fields, Locate: locate.Options{Slabs: 4, One: opts.One}})
		for key, shard := range shards {
			name, _, _ := strings.Cut(key, ".")
			got, want := s3.Get("out/"+name+"."+answers.FormatNames[opts.Format]), joinLocally(t, index, shard, opts)
			if got == nil || !bytes.Equal(got, want) {
				t.Errorf("%s with %+v: got\n%.300q\nnot\n%.300q", key, opts, got, want)
			}
		}
	}
}

func TestBadRowsHaveAnOutputOfTheirOwn(t *testing.T) {
	index, _ := rangetest.Grid(t, 3)
	t.Chdir(t.TempDir())
	expect := func(want map[string]string) {
		t.Helper()
		run(t, Job{Index: index, Input: "day.csv", Output: "out", Fields: []string{"name"}})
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
	read := readFn{input{Folder: folder}}
	check(t, read.ProcessElement(t.Context(), "a.csv", func(locate.Point) {}, func(_, identity string) { identities = append(identities, identity) }))
	s3.Put("a.csv", trips(1, 4))
	write := writeFn{Input: read.Input, Folder: folder, Format: answers.TSV}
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
	index, _ := rangetest.Grid(t, 3)
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.csv", "a.tsv"} {
		check(t, os.WriteFile(name, trips(0, 3), 0o600))
	}
	for says, job := range map[string]Job{
		"no shard matches":     {Index: index, Input: "*.parquet", Output: "out"},
		"b.csv: file does not": {Index: index, Input: "b.csv", Output: "out"},
		"not a plumb index":    {Index: "a.csv", Input: "a.csv", Output: "out"},
		`no field "owner"`:     {Index: index, Input: "a.csv", Output: "out", Fields: []string{"owner"}},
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
