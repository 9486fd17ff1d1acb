// Counts prints the figures of docs/scale.md for an index at a URL: the requests and bytes that
// lookups and batches cost, and whether the pairs equal those from the local file when reads fail.
//
//	go run ./internal/testkit/counts INDEX POINTS
//
// It serves the index on loopback, and counts at the server. It fails if any pairs differ.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/points"
	"github.com/plumb/plumb/internal/testkit/rangetest"
)

// A trial is an index on a server, and points with their known answers.
type trial struct {
	ctx                   context.Context
	indexPath, pointsPath string

	size   int64
	files  http.Handler
	meter  *rangetest.Meter
	url    string
	points []plumb.Point
	pairs  []byte // as plumb locate --pairs writes them
}

func main() {
	flag.Parse()
	if flag.NArg() != 2 {
		fmt.Fprintln(os.Stderr, "usage: counts INDEX POINTS")
		os.Exit(2)
	}
	if err := run(&trial{ctx: context.Background(), indexPath: flag.Arg(0), pointsPath: flag.Arg(1)}); err != nil {
		fmt.Fprintln(os.Stderr, "counts:", err)
		os.Exit(1)
	}
}

func run(t *trial) error {
	t.files = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, t.indexPath) })
	t.meter = &rangetest.Meter{Next: t.files}
	server := httptest.NewServer(t.meter)
	defer server.Close()
	t.url = server.URL + "/index"
	for _, step := range []func() error{t.answerLocally, t.coldLookups, t.batches, t.faults} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) answerLocally() error {
	ix, err := plumb.Open(t.indexPath, nil)
	if err != nil {
		return err
	}
	defer ix.Close()
	if t.pairs, err = t.joinPairs(ix); err != nil {
		return err
	}
	in, err := points.Open(t.ctx, t.pointsPath, points.Options{Keep: points.KeepPoints})
	if err != nil {
		return err
	}
	defer in.Close()
	err = in.Stream(points.Limit{Rows: 1 << 16, Bytes: 1 << 22}, func(run *points.Run) (*points.Run, error) {
		t.points = append(t.points, run.Points...)
		return run, nil
	})
	info := ix.Info()
	t.size = info.FileBytes
	fmt.Printf("index: %d features, %d bytes, height %d, fan-out %d; %d points, %d pairs\n",
		info.Features, t.size, info.Height, info.FanOut, len(t.points), bytes.Count(t.pairs, []byte("\n"))-1)
	return err
}

// joinPairs is plumb locate --pairs.
func (t *trial) joinPairs(ix *plumb.Index) ([]byte, error) {
	in, err := points.Open(t.ctx, t.pointsPath, points.Options{Keep: points.KeepPoints})
	if err != nil {
		return nil, err
	}
	defer in.Close()
	var out bytes.Buffer
	_, err = join.Join(t.ctx, ix, in, &out, join.Options{Pairs: true})
	return out.Bytes(), err
}

func (t *trial) compare(what string, pairs []byte) error {
	if !bytes.Equal(pairs, t.pairs) {
		return fmt.Errorf("%s: the pairs differ from those of the local file", what)
	}
	fmt.Printf("%s: the same pairs\n", what)
	return nil
}

func (t *trial) report(what string, traffic rangetest.Traffic) {
	fmt.Printf("%s: %d requests, %d bytes (%.2f%% of the file), %d twice\n",
		what, traffic.Requests, traffic.Bytes, 100*float64(traffic.Bytes)/float64(t.size), traffic.Repeated)
}
