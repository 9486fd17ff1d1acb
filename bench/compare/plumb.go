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
	jobPoints = 1_000_000
	// ampleMemory holds the whole index of any dataset.
	ampleMemory = 2 << 30
)

var ample = strconv.Itoa(ampleMemory>>20) + "MiB"

// plumb runs the command line, and discards its output.
func (b bench) plumb(ctx context.Context, args ...string) (usage, error) {
	return command{args: slices.Concat([]string{b.path("plumb")}, args, []string{"--quiet", "--temp-dir", b.dir})}.run(ctx)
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

// lookups is what peers/plumb prints.
type lookups struct {
	Points      int     `json:"points"`
	Pairs       int     `json:"pairs"`
	SingleNS    samples `json:"single_ns"`
	BatchNS     samples `json:"batch_ns"`
	BatchWallNS samples `json:"batch_wall_ns"`
}

// library times lookups through the library: on one thread with all cached, unless flags say otherwise.
func (b bench) library(ctx context.Context, index, points string, flags ...string) (lookups, usage, error) {
	defaults := []string{b.path("library"), fmt.Sprint("-memory=", ampleMemory), fmt.Sprint("-cap=", *passCap)}
	return decode[lookups](ctx, command{args: slices.Concat(defaults, flags, []string{index, points})})
}

// measurePlumb does the whole job with the command line, and times lookups with the library.
func (b bench) measurePlumb(ctx context.Context, d datasets.Dataset) (m measurement, answers []pair, err error) {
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
	timed, cached, err := b.library(ctx, index, d.Points(b.data))
	if err != nil {
		return m, nil, err
	}
	answers, err = readPairs(pairs)
	return measurement{
		Points: timed.Points, SingleNS: timed.SingleNS, BatchNS: timed.BatchNS,
		BuildSeconds: build.cpu, JobSeconds: build.cpu + locate.cpu,
		PeakBytes: max(build.peakBytes, locate.peakBytes), CachedPeakBytes: cached.peakBytes,
		FileBytes: info.FileBytes, MapBytes: source.Size(), Features: info.Features, Vertices: info.Vertices,
	}, answers, err
}
