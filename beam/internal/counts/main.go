// Counts prints the figures of docs/scale.md for Beam: the requests and bytes that slabs cost on a
// remote index, and whether the pipeline's pairs equal those from the local file.
//
//	go run ./internal/counts INDEX POINTS
//
// It serves the index on loopback, and counts at the server. It fails if any pairs differ.
package main

import (
	"context"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/testkit"
	"github.com/plumb/plumb/shard"
)

// A trial is an index on a server, and points with their known answers.
type trial struct {
	ctx                   context.Context
	indexPath, pointsPath string
	scratch               string

	size   int64
	meter  *testkit.Meter
	url    string
	points []plumb.Point
	pairs  []byte // as plumb locate --pairs writes them
}

func main() {
	flag.Parse()
	beam.Init()
	if flag.NArg() != 2 {
		fmt.Fprintln(os.Stderr, "usage: counts INDEX POINTS")
		os.Exit(2)
	}
	if err := run(&trial{ctx: context.Background(), indexPath: flag.Arg(0), pointsPath: flag.Arg(1)}); err != nil {
		fmt.Fprintln(os.Stderr, "counts:", err)
		os.Exit(1)
	}
}

func run(t *trial) (err error) {
	if t.scratch, err = os.MkdirTemp("", "plumb-counts"); err != nil {
		return err
	}
	defer os.RemoveAll(t.scratch)
	files := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, t.indexPath) })
	t.meter = &testkit.Meter{Next: files}
	server := httptest.NewServer(t.meter)
	defer server.Close()
	t.url = server.URL + "/index"
	for _, step := range []func() error{t.answerLocally, t.slabs, t.pipeline} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) answerLocally() error {
	index, err := os.Stat(t.indexPath)
	if err != nil {
		return err
	}
	t.size = index.Size()
	text, err := os.ReadFile(t.pointsPath)
	if err != nil {
		return err
	}
	t.pairs, t.points, err = testkit.JoinLocally(t.ctx, t.indexPath, text, shard.Options{Pairs: true}, false)
	return err
}

func (t *trial) report(what string, traffic testkit.Traffic) {
	fmt.Printf("%s: %d requests, %d bytes (%.2f%% of the file), %d twice\n",
		what, traffic.Requests, traffic.Bytes, 100*float64(traffic.Bytes)/float64(t.size), traffic.Repeated)
}
