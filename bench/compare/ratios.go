//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"sync"

	"github.com/plumb/plumb/bench/datasets"
)

// An experiment measures plumb against itself.
type experiment struct {
	name    string
	measure func(subject, context.Context) ([]ratio, error)
}

var experiments = []experiment{
	{"threads", subject.threads},
	{"memory", subject.memory},
	{"updates", subject.updates},
	{"output", subject.output},
	{"scale", subject.scale},
}

// A ratio is two measurements of one run, the first to be divided by the second.
type ratio struct {
	What   string  `json:"what"`
	Unit   string  `json:"unit"`
	First  samples `json:"first"`
	Second samples `json:"second"`
}

func (r ratio) cells() []string {
	return []string{r.What, r.First.String() + " " + r.Unit, r.Second.String() + " " + r.Unit, fmt.Sprintf("%.2f", r.First.median()/r.Second.median())}
}

type ratioSet struct {
	Run     string  `json:"run"`
	Dataset string  `json:"dataset"`
	Ratios  []ratio `json:"ratios"`
}

// A subject is a dataset and its index, which experiments leave unchanged.
type subject struct {
	bench
	indexInfo
	source, points, index string
}

func (b bench) newSubject(ctx context.Context, d datasets.Dataset) (s subject, err error) {
	s = subject{bench: b, source: d.Map(b.data), points: d.Points(b.data), index: b.path("subject.plumb")}
	if _, err := b.plumb(ctx, "build", s.index, s.source); err != nil {
		return s, err
	}
	s.indexInfo, err = b.info(ctx, s.index)
	return s, err
}

// twoAtOnce runs two copies of work side by side. It returns the time for each piece of work
// at the rate of both together.
func twoAtOnce(work func(which int) (float64, error)) (samples, error) {
	var times [2]float64
	var errs [2]error
	var both sync.WaitGroup
	for i := range times {
		both.Go(func() { times[i], errs[i] = work(i) })
	}
	both.Wait()
	return samples{1 / (1/times[0] + 1/times[1])}, cmp.Or(errs[:]...)
}

func (s subject) threads(ctx context.Context) ([]ratio, error) {
	batch := func(threads string) (samples, error) {
		timed, _, err := s.library(ctx, s.index, s.points, "-single=false", "-threads", threads)
		return timed.BatchWallNS, err
	}
	build := func(which int, threads string) (float64, error) {
		index := s.path(fmt.Sprintf("threads%d.plumb", which))
		defer os.Remove(index)
		used, err := s.plumb(ctx, "build", index, s.source, "--threads", threads, "--memory", ample)
		return used.wall, err
	}
	var errs [6]error
	var batchOne, batchTwo, batchApart, buildApart samples
	var buildOne, buildTwo float64
	batchOne, errs[0] = batch("1")
	batchTwo, errs[1] = batch("2")
	batchApart, errs[2] = twoAtOnce(func(int) (float64, error) {
		times, err := batch("1")
		return times.median(), err
	})
	buildOne, errs[3] = build(0, "1")
	buildTwo, errs[4] = build(0, "2")
	buildApart, errs[5] = twoAtOnce(func(which int) (float64, error) { return build(which, "1") })
	return []ratio{
		{"Batch: one thread ÷ two threads", "ns", batchOne, batchTwo},
		{"Batch: one thread ÷ two independent processes", "ns", batchOne, batchApart},
		{"Build: one thread ÷ two threads", "s", samples{buildOne}, samples{buildTwo}},
		{"Build: one thread ÷ two independent processes", "s", samples{buildOne}, buildApart},
	}, cmp.Or(errs[:]...)
}

// locateInTurns times plumb locate with each of two sets of flags, three times in turns.
func (s subject) locateInTurns(ctx context.Context, what string, first, second []string) (ratio, error) {
	var times [2]samples
	for range 3 {
		for i, flags := range [][]string{first, second} {
			used, err := s.plumb(ctx, slices.Concat([]string{"locate", s.index, s.points}, flags)...)
			if err != nil {
				return ratio{}, err
			}
			times[i] = append(times[i], used.wall)
		}
	}
	return ratio{what, "s", times[0], times[1]}, nil
}

func (s subject) memory(ctx context.Context) ([]ratio, error) {
	const leastMiB = 8
	tenthMiB := max(leastMiB, s.FileBytes/10>>20)
	what := fmt.Sprintf("%d MiB for an index of %s MiB ÷ all cached", tenthMiB, figure(mebibytes(s.FileBytes)))
	tight, _, err := s.library(ctx, s.index, s.points, "-single=false", fmt.Sprint("-memory=", tenthMiB<<20))
	if err != nil {
		return nil, err
	}
	cached, _, err := s.library(ctx, s.index, s.points, "-single=false")
	if err != nil {
		return nil, err
	}
	if tight.Pairs != cached.Pairs {
		return nil, fmt.Errorf("%d pairs in little memory, and %d with all cached", tight.Pairs, cached.Pairs)
	}
	cli, err := s.locateInTurns(ctx, "`plumb locate --pairs`: "+what,
		[]string{"--pairs", "--memory", fmt.Sprint(tenthMiB, "MiB")}, []string{"--pairs", "--memory", ample})
	return []ratio{{"`LocateBatch`: " + what, "ns", tight.BatchWallNS, cached.BatchWallNS}, cli}, err
}

func (s subject) output(ctx context.Context) ([]ratio, error) {
	r, err := s.locateInTurns(ctx, "`plumb locate`: default output ÷ `--pairs`", nil, []string{"--pairs"})
	return []ratio{r}, err
}

func (s subject) updates(ctx context.Context) ([]ratio, error) {
	index, changes := s.path("updated.plumb"), s.path("changes.geojsonl")
	defer os.Remove(index)
	defer os.Remove(changes)
	count := s.Features * 2 / 5
	if err := writeReplacements(changes, s.source, s.Features, count); err != nil {
		return nil, err
	}
	if _, err := s.plumb(ctx, "backup", s.index, index); err != nil {
		return nil, err
	}
	before, _, err := s.library(ctx, index, s.points)
	if err != nil {
		return nil, err
	}
	if _, err := s.plumb(ctx, "put", index, changes, "--batch", "1000", "--memory", "32MiB"); err != nil {
		return nil, err
	}
	after, _, err := s.library(ctx, index, s.points)
	what := fmt.Sprintf("after %s replacements ÷ before", grouped(count))
	return []ratio{
		{"Single: " + what, "ns", after.SingleNS, before.SingleNS},
		{"Batch: " + what, "ns", after.BatchNS, before.BatchNS},
	}, err
}

func (s subject) scale(ctx context.Context) ([]ratio, error) {
	const copies = 10
	index, source, points := s.path("scale.plumb"), s.path("copies.geojsonl"), s.path("copies.csv")
	defer os.Remove(source)
	defer os.Remove(points)
	step := math.Ceil(s.Bounds[2] - s.Bounds[0])
	if err := writeCopies(source, s.source, s.Features, copies, step); err != nil {
		return nil, err
	}
	if err := dealPoints(points, s.points, copies, step); err != nil {
		return nil, err
	}
	job := func(source, points string) (build, locate usage, err error) {
		defer os.Remove(index)
		if build, err = s.plumb(ctx, "build", index, source, "--memory", *jobMemory); err == nil {
			locate, err = s.plumb(ctx, "locate", index, points, "--pairs", "--memory", *jobMemory)
		}
		return build, locate, err
	}
	buildOne, locateOne, err := job(s.source, s.points)
	if err != nil {
		return nil, err
	}
	buildTen, locateTen, err := job(source, points)
	what := "ten copies ÷ one, in " + *jobMemory
	peak := func(u usage) samples { return samples{mebibytes(u.peakBytes)} }
	return []ratio{
		{"Build: " + what, "s", samples{buildTen.wall}, samples{buildOne.wall}},
		{"A million answers: " + what, "s", samples{locateTen.wall}, samples{locateOne.wall}},
		{"Peak memory of the build: " + what, "MiB", peak(buildTen), peak(buildOne)},
		{"Peak memory of the answers: " + what, "MiB", peak(locateTen), peak(locateOne)},
	}, err
}
