package shard

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/points"
	"github.com/plumb/plumb/internal/testkit/rangetest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func openGrid(t *testing.T, side int) *plumb.Index {
	path, _ := rangetest.Grid(t, side)
	ix := must(plumb.Open(path, nil))
	t.Cleanup(func() { ix.Close() })
	return ix
}

func parseFlags(line string) (opts Options, err error) {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(new(strings.Builder))
	opts.AddFlags(flags)
	err = flags.Parse(strings.Fields(line))
	return opts, err
}

// joinShard sends the plan through JSON, as a cluster would.
func joinShard(t *testing.T, ix *plumb.Index, opts Options, text []byte, out Output) {
	t.Helper()
	var plan Plan
	if err := json.Unmarshal(must(json.Marshal(must(NewPlan(t.Context(), ix, opts)))), &plan); err != nil {
		t.Fatal(err)
	}
	var matches []Match
	err := plan.Points(t.Context(), bytes.NewReader(text), "shard", func(row int64, point plumb.Point) {
		if math.IsNaN(point[0]) {
			return
		}
		for _, id := range must(ix.Locate(point)) {
			m := Match{Row: row, ID: id}
			if plan.NeedsProperties() {
				m.Properties = must(ix.Properties(id))
			}
			matches = append(matches, m)
		}
	})
	if err == nil {
		err = plan.Write(t.Context(), bytes.NewReader(text), "shard", matches, out)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestAShardIsWrittenAsLocateWritesIt(t *testing.T) {
	ix := openGrid(t, 10)
	const header = "trip,lon,lat\n"
	trips := []byte(header + "=blank,,\n")
	for i, p := range rangetest.Scatter(10, 300) {
		trips = fmt.Appendf(trips, "\"no. %d, late\",%v,%v\n", i, p[0], p[1])
	}
	for _, flags := range []string{"", "--pairs", "--raw --x lat --y lon", "--fields= --format tsv", "--fields row --format jsonl", "--format geojson", "--format parquet"} {
		for _, text := range [][]byte{trips, []byte(header)} {
			opts := must(parseFlags(flags))
			var got, want bytes.Buffer
			joinShard(t, ix, opts, text, Output{Joined: &got})

			locate := must(opts.forJoin())
			rows := must(points.NewReader(t.Context(), bytes.NewReader(text), "shard", points.Options{X: opts.X, Y: opts.Y, Keep: locate.Keep()}))
			must(join.Join(t.Context(), ix, rows, &want, locate))
			rows.Close()
			if got.String() != want.String() {
				t.Errorf("%q: got\n%.300q\nnot\n%.300q", flags, got.Bytes(), want.Bytes())
			}
		}
	}
}

func TestBadRowsGoToTheirOwnOutput(t *testing.T) {
	ix := openGrid(t, 3)
	for text, want := range map[string][2]string{
		"x,y\n0.5,1.5\n,2\n9,9\n": {"x,y,id,name\n0.5,1.5,1,0/1\n9,9,,\n", "x,y,id\n,2,\n"},
		"x,y\n9,9\n":              {"x,y,id,name\n9,9,,\n", ""},
	} {
		var joined, bad strings.Builder
		warned := false
		joinShard(t, ix, Options{Fields: []string{"name"}}, []byte(text), Output{Joined: &joined, Bad: &bad, Warn: func(string) { warned = true }})
		if got := [2]string{joined.String(), bad.String()}; got != want || warned != (want[1] != "") {
			t.Errorf("%q: got %q, and warned is %v", text, got, warned)
		}
	}
}

func TestMistakesAreErrors(t *testing.T) {
	ix := openGrid(t, 3)
	for says, opts := range map[string]Options{
		`no field "owner"`:   {Fields: []string{"owner"}},
		"not a format":       {Format: "xlsx"},
		"for a terminal":     {Format: "table"},
		"not go with fields": {Pairs: true, Fields: []string{}},
	} {
		if _, err := NewPlan(t.Context(), ix, opts); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, which does not say %q", err, says)
		}
	}
	plan := must(NewPlan(t.Context(), ix, Options{}))
	err := plan.Points(t.Context(), strings.NewReader("x,y,lon,lat\n1,1,2,2\n"), "shard", func(int64, plumb.Point) {})
	if err == nil || !strings.HasSuffix(err.Error(), "with --x and --y") {
		t.Errorf("got %v, with no advice", err)
	}
	for _, matches := range [][]Match{{{Row: 1}, {Row: 0}}, {{Row: 2}}} {
		err := plan.Write(t.Context(), strings.NewReader("x,y\n1,1\n2,2\n"), "shard", matches, Output{Joined: new(bytes.Buffer)})
		if err == nil || !strings.Contains(err.Error(), "out of order") {
			t.Errorf("%v: got %v", matches, err)
		}
	}
}
