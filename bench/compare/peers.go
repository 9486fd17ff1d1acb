//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/plumb/plumb/bench/datasets"
)

// A peer is another system that answers the same question.
type peer struct {
	name, title string
	program     string   // a key of builders
	packages    []string // Debian's
}

func peerName(p peer) string { return p.name }

// referee is the peer that plumb must agree with.
const referee = "geos"

var sqlitePeer = peer{"sqlite", "SQLite", "sqlite", []string{"gcc", "libc6-dev", "libgeos-dev", "libsqlite3-dev"}}

var peers = []peer{
	{referee, "GEOS", "geos", []string{"gcc", "libc6-dev", "libgeos-dev"}},
	{"tile38", "Tile38", "golang", nil},
	{"s2", "S2", "golang", nil},
	sqlitePeer,
	{"postgis", "PostGIS", "hexwkb", []string{"gcc", "libc6-dev", "libgeos-dev", "postgresql-15", "postgresql-15-postgis-3", "postgresql-15-postgis-3-scripts"}},
}

// A recorder takes a system's measurement in one of the -runs, counted from 0.
type recorder func(system string, run int, m measurement) error

// compare measures plumb and then each peer on a dataset, with all cached.
func (b bench) compare(ctx context.Context, d datasets.Dataset, peers []peer, run int, record recorder) error {
	own, answers, err := b.measurePlumb(ctx, d, run)
	if err != nil {
		return err
	}
	if err := record(plumbName, run, own); err != nil {
		return err
	}
	for _, p := range peers {
		m, err := b.measurePeer(ctx, p, d, answers)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, context.DeadlineExceeded):
			m = measurement{GaveUpAfter: *giveUp}
		case err != nil:
			m = measurement{Error: err.Error()}
		}
		if err := record(p.name, run, m); err != nil {
			return err
		}
	}
	return nil
}

// measurePeer runs a peer in a folder of its own, and compares its answers with plumb's.
func (b bench) measurePeer(ctx context.Context, p peer, d datasets.Dataset, answers []pair) (m measurement, err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Duration(*giveUp*float64(time.Second)))
	defer cancel()
	dir, err := os.MkdirTemp(b.dir, p.name)
	if err != nil {
		return m, err
	}
	defer os.RemoveAll(dir)
	if p.name == "postgis" {
		m, err = b.measurePostGIS(ctx, d, dir)
	} else {
		// The last argument picks among the Go peers, and names SQLite's database.
		args := []string{b.path(p.program), d.Map(b.data), d.Points(b.data), "pairs", strconv.Itoa(checkRows), fmt.Sprint(*passCap), p.name}
		m, _, err = decode[measurement](ctx, command{args: args, dir: dir})
	}
	if err != nil {
		return m, err
	}
	m.JobSeconds = m.BuildSeconds + m.SingleNS.median()*jobPoints/1e9
	m.CheckedRows = min(checkRows, m.Points)
	theirs, err := readPairs(dir + "/pairs")
	m.DifferingRows = differingRows(answers, theirs, m.CheckedRows)
	return m, err
}
