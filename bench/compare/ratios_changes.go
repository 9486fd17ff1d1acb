//go:build linux

package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"strconv"
	"time"
)

// commitSize is the replacements in one commit.
const commitSize = 1000

// replaced is a file in which features were replaced, and what that cost.
type replaced struct {
	path                    string
	count                   int
	used                    usage
	written                 int64
	bytesBefore, bytesAfter int64
}

// replace writes count replacements, and runs the command that makes them in the file at path.
func (s *subject) replace(ctx context.Context, path string, count int, put func(changes string) command) (_ *replaced, err error) {
	r, changes := &replaced{path: path, count: count}, s.path("changes.geojsonl")
	defer os.Remove(changes)
	if err := writeReplacements(changes, s.source, count, 1, 0); err != nil {
		return nil, err
	}
	if r.bytesBefore, err = fileBytes(path); err != nil {
		return nil, err
	}
	if r.used, r.written, err = put(changes).runWriting(ctx); err != nil {
		return nil, err
	}
	r.bytesAfter, err = fileBytes(path)
	return r, err
}

func fileBytes(path string) (int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func (r *replaced) growth(system string) ratio {
	what := fmt.Sprintf("%s's file: after %s replacements ÷ before", system, grouped(r.count))
	return ratio{what, "MiB", samples{mebibytes(r.bytesAfter)}, samples{mebibytes(r.bytesBefore)}}
}

// twoFifthsReplaced returns a copy of the index in which those were replaced, in a small cache.
func (s *subject) twoFifthsReplaced(ctx context.Context) (*replaced, error) {
	if s.replaced != nil {
		return s.replaced, nil
	}
	index, err := s.copyIndex(ctx, "replaced.plumb")
	if err != nil {
		return nil, err
	}
	s.replaced, err = s.replace(ctx, index, s.Features*2/5, func(changes string) command {
		return s.plumbCommand("put", index, changes, "--batch", strconv.Itoa(commitSize), "--memory", fmt.Sprint(smallMemory>>20, "MiB"))
	})
	return s.replaced, err
}

func (s *subject) updates(ctx context.Context) ([]ratio, error) {
	r, err := s.twoFifthsReplaced(ctx)
	if err != nil {
		return nil, err
	}
	var singles, batches [2]lookups
	for i, index := range []string{r.path, s.index} {
		if singles[i], err = s.singles(ctx, index, s.points, jobPoints, 0); err != nil {
			return nil, err
		}
		if batches[i], err = s.batches(ctx, index, s.points, jobPoints, 0); err != nil {
			return nil, err
		}
	}
	what := fmt.Sprintf("after %s replacements ÷ before", grouped(r.count))
	small, err := s.againstBuilt(ctx, what, r.path, s.points)
	return append(small,
		ratio{"Single, all cached: " + what, "ns", singles[0].processorNS(), singles[1].processorNS()},
		ratio{"Batch, all cached: " + what, "ns", batches[0].processorNS(), batches[1].processorNS()},
	), err
}

// sqlite sets the replacements of updates against the first quarter of them in SQLite.
func (s *subject) sqlite(ctx context.Context) ([]ratio, error) {
	own, err := s.twoFifthsReplaced(ctx)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(s.dir, "sqlite")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	database, err := s.loadSQLite(ctx, s.dataset, dir)
	if err != nil {
		return nil, err
	}
	theirs, err := s.replace(ctx, database, (own.count+3)/4, func(changes string) command {
		return command{args: []string{s.path("sqlite"), "replace", database, changes, strconv.Itoa(smallMemory >> 10), strconv.Itoa(commitSize)}}
	})
	if err != nil {
		return nil, err
	}
	rate := func(r *replaced) samples { return samples{float64(r.count) / r.used.wall} }
	writtenKB := func(r *replaced) samples { return samples{float64(r.written) / float64(r.count) / 1000} }
	return []ratio{
		{"Replacements: plumb ÷ SQLite", "a second", rate(own), rate(theirs)},
		{"Written for each: SQLite ÷ plumb", "KB", writtenKB(theirs), writtenKB(own)},
		own.growth("plumb"), theirs.growth("SQLite"),
	}, nil
}

func (s *subject) growth(ctx context.Context) ([]ratio, error) {
	random, randomErr := s.grow(ctx, "in random order", true)
	sorted, sortedErr := s.grow(ctx, "sorted by x", false)
	return append(random, sorted...), cmp.Or(randomErr, sortedErr)
}

// grow puts the whole map into an empty index, and sets that against the built one.
func (s *subject) grow(ctx context.Context, order string, random bool) ([]ratio, error) {
	index, arrivals := s.path("grown.plumb"), s.path("arrivals.geojsonl")
	defer os.Remove(index)
	defer os.Remove(arrivals)
	if err := writeReordered(arrivals, s.source, random); err != nil {
		return nil, err
	}
	if _, err := s.plumb(ctx, "build", index); err != nil {
		return nil, err
	}
	put, err := s.plumb(ctx, "put", index, arrivals, "--batch", "10000", "--memory", *jobMemory)
	if err != nil {
		return nil, err
	}
	size, sizeErr := fileBytes(index)
	what := "grown " + order + " ÷ built"
	small, err := s.againstBuilt(ctx, what, index, s.points)
	return append(small,
		ratio{"Making the index: " + what, "s", samples{put.wall}, samples{s.build.wall}},
		ratio{"File: " + what, "MiB", samples{mebibytes(size)}, samples{mebibytes(s.FileBytes)}},
	), cmp.Or(sizeErr, err)
}

func (s *subject) pause(ctx context.Context) ([]ratio, error) {
	index, err := s.copyIndex(ctx, "paused.plumb")
	if err != nil {
		return nil, err
	}
	return s.replaceAll(ctx, index, 1)
}

func (s *subject) pauseTenfold(ctx context.Context) ([]ratio, error) {
	ten, err := s.tenCopies(ctx)
	if err != nil {
		return nil, err
	}
	s.tenfold = nil
	return s.replaceAll(ctx, ten.index, copies)
}

// replaceAll times each commit while every feature of so many copies is replaced. It removes the index.
func (s *subject) replaceAll(ctx context.Context, index string, copies int) ([]ratio, error) {
	changes, count := s.path("changes.geojsonl"), copies*s.Features
	defer os.Remove(index)
	defer os.Remove(changes)
	if err := writeReplacements(changes, s.source, count, copies, s.step()); err != nil {
		return nil, err
	}
	var commits lineClock
	put := s.plumbCommand("put", index, changes, "--batch", strconv.Itoa(commitSize), "--memory", "64MiB")
	put.stdout = &commits
	if _, err := put.run(ctx); err != nil {
		return nil, err
	}
	longest, mean := commits.gaps()
	what := fmt.Sprintf("Longest commit ÷ mean, while all %s features are replaced", grouped(count))
	return []ratio{{what, "ms", samples{1000 * longest.Seconds()}, samples{1000 * mean.Seconds()}}}, nil
}

// A lineClock is a writer that notes when each line arrives.
type lineClock []time.Time

func (c *lineClock) Write(text []byte) (int, error) {
	for range bytes.Count(text, []byte("\n")) {
		*c = append(*c, time.Now())
	}
	return len(text), nil
}

// gaps returns the longest and the mean time from a line to the next.
func (c lineClock) gaps() (longest, mean time.Duration) {
	if len(c) < 2 {
		return 0, 0
	}
	for i := range c[1:] {
		longest = max(longest, c[i+1].Sub(c[i]))
	}
	return longest, c[len(c)-1].Sub(c[0]) / time.Duration(len(c)-1)
}
