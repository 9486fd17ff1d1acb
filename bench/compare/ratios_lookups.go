//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"sync"
	"time"
)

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

func (s *subject) threads(ctx context.Context) ([]ratio, error) {
	single := func(goroutines string) (samples, error) {
		l, err := s.singles(ctx, s.index, s.points, jobPoints, 0, "-threads", goroutines)
		return l.elapsedNS(), err
	}
	batch := func(threads string) (samples, error) {
		l, err := s.batches(ctx, s.index, s.points, jobPoints, 0, "-threads", threads)
		return l.elapsedNS(), err
	}
	build := func(which int, threads string) (float64, error) {
		index := s.path(fmt.Sprintf("threads%d.plumb", which))
		defer os.Remove(index)
		used, err := s.plumb(ctx, "build", index, s.source, "--threads", threads, "--memory", ample)
		return used.wall, err
	}
	var errs [8]error
	var singleOne, singleTwo, batchOne, batchTwo, batchApart, buildApart samples
	var buildOne, buildTwo float64
	singleOne, errs[0] = single("1")
	singleTwo, errs[1] = single("2")
	batchOne, errs[2] = batch("1")
	batchTwo, errs[3] = batch("2")
	batchApart, errs[4] = twoAtOnce(func(int) (float64, error) {
		times, err := batch("1")
		return times.median(), err
	})
	buildOne, errs[5] = build(0, "1")
	buildTwo, errs[6] = build(0, "2")
	buildApart, errs[7] = twoAtOnce(func(which int) (float64, error) { return build(which, "1") })
	return []ratio{
		{"Single: one goroutine ÷ two goroutines", "ns", singleOne, singleTwo},
		{"Batch: one thread ÷ two threads", "ns", batchOne, batchTwo},
		{"Batch: one thread ÷ two independent processes", "ns", batchOne, batchApart},
		{"Build: one thread ÷ two threads", "s", samples{buildOne}, samples{buildTwo}},
		{"Build: one thread ÷ two independent processes", "s", samples{buildOne}, buildApart},
	}, cmp.Or(errs[:]...)
}

func (s *subject) writer(ctx context.Context) ([]ratio, error) {
	index, err := s.copyIndex(ctx, "written.plumb")
	if err != nil {
		return nil, err
	}
	defer os.Remove(index)
	alone, _, err := s.besideWriter(ctx, index, 0)
	if err != nil {
		return nil, err
	}
	beside, rate, err := s.besideWriter(ctx, index, 100)
	what := fmt.Sprintf("Single: beside %.0f commits a second ÷ beside none", rate)
	return []ratio{{what, "ns", beside.elapsedNS(), alone.elapsedNS()}}, err
}

// besideWriter is singles while features move. It repeats the warming until the changes have had
// time to pile up, and also returns the commits a second that the writer reached.
func (s *subject) besideWriter(ctx context.Context, index string, changes int) (timed passes, rate float64, err error) {
	const settling, fifth = 5 * time.Second, jobPoints / fifths
	session, err := s.library(ctx, index, s.points, fmt.Sprint("-changes=", changes))
	if err != nil {
		return nil, 0, err
	}
	first, err := session.ask(0, 1)
	began := time.Now()
	for err == nil && time.Since(began) < settling {
		_, err = session.ask(0, warmingFifths*fifth)
	}
	for i := warmingFifths; err == nil && i < fifths; i++ {
		var c cost
		c, err = session.ask(i*fifth, (i+1)*fifth)
		timed, rate = append(timed, c), float64(c.Commits-first.Commits)/time.Since(began).Seconds()
	}
	return timed, rate, session.close(err)
}

func (s *subject) memory(ctx context.Context) ([]ratio, error) {
	const leastMiB = 8
	tenthMiB := max(leastMiB, s.FileBytes/10>>20)
	what := fmt.Sprintf("%d MiB for an index of %s MiB ÷ all cached", tenthMiB, figure(mebibytes(s.FileBytes)))
	tight, err := s.batches(ctx, s.index, s.points, jobPoints, 0, fmt.Sprint("-memory=", tenthMiB<<20))
	if err != nil {
		return nil, err
	}
	cached, err := s.batches(ctx, s.index, s.points, jobPoints, 0)
	if err != nil {
		return nil, err
	}
	if tight.pairs != cached.pairs {
		return nil, fmt.Errorf("%d pairs in little memory, and %d with all cached", tight.pairs, cached.pairs)
	}
	cli, err := inTurns(ctx, "`plumb locate --pairs`: "+what, timedPasses,
		s.locate(s.points, "--pairs", "--memory", fmt.Sprint(tenthMiB, "MiB")), s.locate(s.points, "--pairs", "--memory", ample))
	return []ratio{{"`LocateBatch`: " + what, "ns", tight.elapsedNS(), cached.elapsedNS()}, cli}, err
}

func (s *subject) shoot(ctx context.Context) ([]ratio, error) {
	const lines, vertices, rays = 500, 1000, jobPoints // enough that warming reads the largest index
	index, source, points := s.path("contours.plumb"), s.path("contours.geojsonl"), s.path("rays.csv")
	defer os.Remove(points)
	if err := writeUniformPoints(points, rays); err != nil {
		return nil, err
	}
	measure := func(lines, vertices int) (samples, error) {
		defer os.Remove(index)
		defer os.Remove(source)
		if err := writeContours(source, lines, vertices); err != nil {
			return nil, err
		}
		if _, err := s.plumb(ctx, "build", index, source); err != nil {
			return nil, err
		}
		l, err := s.singles(ctx, index, points, rays, 0, "-ask=shoot")
		return l.processorNS(), err
	}
	base, baseErr := measure(lines, vertices)
	more, moreErr := measure(10*lines, vertices)
	longer, longerErr := measure(lines, 10*vertices)
	against := fmt.Sprintf(" ÷ %d of %s vertices", lines, grouped(vertices))
	return []ratio{
		{"`Shoot` among contour lines: ten times as many" + against, "ns", more, base},
		{"`Shoot` among contour lines: ten times as long" + against, "ns", longer, base},
	}, cmp.Or(baseErr, moreErr, longerErr)
}

func (s *subject) scale(ctx context.Context) ([]ratio, error) {
	ten, err := s.tenCopies(ctx)
	if err != nil {
		return nil, err
	}
	locateOne, oneErr := s.plumb(ctx, "locate", s.index, s.points, "--pairs", "--memory", *jobMemory)
	locateTen, tenErr := s.plumb(ctx, "locate", ten.index, ten.points, "--pairs", "--memory", *jobMemory)
	small, smallErr := s.againstBuilt(ctx, "ten copies ÷ one", ten.index, ten.points)
	what := "ten copies ÷ one, in " + *jobMemory
	peak := func(u usage) samples { return samples{mebibytes(u.peakBytes)} }
	return append(small, []ratio{
		{"Build: " + what, "s", samples{ten.build.wall}, samples{s.build.wall}},
		{"A million answers: " + what, "s", samples{locateTen.wall}, samples{locateOne.wall}},
		{"Peak memory of the build: " + what, "MiB", peak(ten.build), peak(s.build)},
		{"Peak memory of the answers: " + what, "MiB", peak(locateTen), peak(locateOne)},
	}...), cmp.Or(oneErr, tenErr, smallErr)
}
