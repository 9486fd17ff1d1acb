//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/plumb/plumb/bench/datasets"
)

const (
	plumbName = "plumb"
	jobPoints = 1_000_000 // the rows of every dataset
	// ampleMemory holds the whole index of any dataset.
	ampleMemory = 2 << 30
)

var ample = strconv.Itoa(ampleMemory>>20) + "MiB"

// plumb runs the command line, and discards its output.
func (b bench) plumb(ctx context.Context, args ...string) (usage, error) {
	return b.plumbCommand(args...).run(ctx)
}

func (b bench) plumbCommand(args ...string) command {
	return command{args: slices.Concat([]string{b.path("plumb")}, args, []string{"--quiet", "--temp-dir", b.dir})}
}

type indexInfo struct {
	Features  int        `json:"features"`
	Vertices  int        `json:"vertices"`
	FileBytes int64      `json:"file_bytes"`
	Bounds    [4]float64 `json:"bounds"`
}

func (b bench) info(ctx context.Context, index string) (indexInfo, error) {
	info, _, err := decode[indexInfo](ctx, command{args: []string{b.path("plumb"), "info", index, "--json"}})
	return info, err
}

// library starts peers/plumb: for single lookups on one thread with all cached, unless flags say otherwise.
func (b bench) library(ctx context.Context, index, points string, flags ...string) (*session, error) {
	defaults := []string{b.path("library"), fmt.Sprint("-memory=", ampleMemory)}
	return startSession(ctx, command{args: slices.Concat(defaults, flags, []string{index, points})})
}

// lookups is three passes over fresh points, and the matches of all the points asked.
type lookups struct {
	passes
	pairs     int
	peakBytes int64
}

// singles warms an index on two fifths of the first rows, and times each other fifth.
// Each run takes the fifths in another order.
func (b bench) singles(ctx context.Context, index, points string, rows, run int, flags ...string) (l lookups, err error) {
	s, err := b.library(ctx, index, points, flags...)
	if err != nil {
		return l, err
	}
	for i := range fifths {
		fifth := (i + warmingFifths*run) % fifths
		c, err := s.ask(fifth*rows/fifths, (fifth+1)*rows/fifths)
		if err != nil {
			return l, s.close(err)
		}
		l.pairs += c.Pairs
		if i >= warmingFifths {
			l.passes = append(l.passes, c)
		}
	}
	err = s.close(nil)
	l.peakBytes = s.used.peakBytes
	return l, err
}

// batches times one call for half of the rows, after warming on the other half. Each pass has a
// process of its own, and the halves take turns.
func (b bench) batches(ctx context.Context, index, points string, rows, run int, flags ...string) (l lookups, err error) {
	halves := [2][2]int{{0, rows / 2}, {rows / 2, rows}}
	for pass := range timedPasses {
		s, err := b.library(ctx, index, points, append([]string{"-ask=batch"}, flags...)...)
		if err != nil {
			return l, err
		}
		warming, fresh := halves[(run+pass)%2], halves[(run+pass+1)%2]
		var costs [3]cost // a batch caches a block the second time that it reads it
		for i, half := range [][2]int{warming, warming, fresh} {
			if costs[i], err = s.ask(half[0], half[1]); err != nil {
				break
			}
		}
		if err := s.close(err); err != nil {
			return l, err
		}
		l.passes, l.pairs = append(l.passes, costs[2]), costs[1].Pairs+costs[2].Pairs
	}
	return l, nil
}

// measurePlumb does the whole job with the command line, and times lookups with the library.
func (b bench) measurePlumb(ctx context.Context, d datasets.Dataset, run int) (m measurement, answers []pair, err error) {
	index, pairs := b.path("job.plumb"), b.path("job.csv")
	defer os.Remove(index)
	defer os.Remove(pairs)
	source, err := os.Stat(d.Map(b.data))
	if err != nil {
		return m, nil, err
	}
	build, err := b.plumb(ctx, "build", index, d.Map(b.data), "--threads", "1", "--memory", *jobMemory)
	if err != nil {
		return m, nil, err
	}
	locate, err := b.plumb(ctx, "locate", index, d.Points(b.data), "--pairs", "-o", pairs, "--threads", "1", "--memory", *jobMemory)
	if err != nil {
		return m, nil, err
	}
	info, err := b.info(ctx, index)
	if err != nil {
		return m, nil, err
	}
	single, err := b.singles(ctx, index, d.Points(b.data), jobPoints, run, fmt.Sprint("-check=", checkRows))
	if err != nil {
		return m, nil, err
	}
	batch, err := b.batches(ctx, index, d.Points(b.data), jobPoints, run)
	if err != nil {
		return m, nil, err
	}
	if single.pairs != batch.pairs {
		return m, nil, fmt.Errorf("single lookups find %d pairs, and batches %d", single.pairs, batch.pairs)
	}
	answers, err = readPairs(pairs)
	return measurement{
		Points: single.passes[0].points, SingleNS: single.processorNS(), BatchNS: batch.processorNS(),
		BuildSeconds: build.cpu, JobSeconds: build.cpu + locate.cpu,
		PeakBytes: max(build.peakBytes, locate.peakBytes), CachedPeakBytes: single.peakBytes,
		FileBytes: info.FileBytes, MapBytes: source.Size(), Features: info.Features, Vertices: info.Vertices,
	}, answers, err
}
