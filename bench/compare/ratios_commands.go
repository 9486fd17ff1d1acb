//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
)

// inTurns times the whole processes of two commands, in turns.
func inTurns(ctx context.Context, what string, turns int, first, second command) (ratio, error) {
	var times [2]samples
	for range turns {
		for i, c := range []command{first, second} {
			used, err := c.run(ctx)
			if err != nil {
				return ratio{}, err
			}
			times[i] = append(times[i], 1000*used.wall)
		}
	}
	return ratio{what, "ms", times[0], times[1]}, nil
}

func (s *subject) locate(args ...string) command {
	return s.plumbCommand(append([]string{"locate", s.index}, args...)...)
}

func (s *subject) start(ctx context.Context) ([]ratio, error) {
	const turns = 41
	centre := fmt.Sprintf("--at=%g,%g", (s.Bounds[0]+s.Bounds[2])/2, (s.Bounds[1]+s.Bounds[3])/2)
	r, err := inTurns(ctx, "`plumb locate --at`, the whole process ÷ an empty Go program", turns,
		s.locate(centre), command{args: []string{s.path("empty")}})
	return []ratio{r}, err
}

func (s *subject) output(ctx context.Context) ([]ratio, error) {
	r, err := inTurns(ctx, "`plumb locate`: default output ÷ `--pairs`", timedPasses, s.locate(s.points), s.locate(s.points, "--pairs"))
	return []ratio{r}, err
}

func (s *subject) questions(ctx context.Context) ([]ratio, error) {
	fares := s.path("fares.csv")
	defer os.Remove(fares)
	if err := writeFares(fares, s.points); err != nil {
		return nil, err
	}
	count := s.locate(fares, "--count")
	sum, sumErr := inTurns(ctx, "`plumb locate`: `--sum` ÷ `--count`", timedPasses, s.locate(fares, "--sum", "fare"), count)
	mean, meanErr := inTurns(ctx, "`plumb locate`: `--mean` ÷ `--count`", timedPasses, s.locate(fares, "--mean", "fare"), count)
	half := cmp.Or(s.dataset.Half, fmt.Sprint("id<=", s.Features/2))
	where, whereErr := inTurns(ctx, "`plumb locate --pairs`: `--where '"+half+"'`, which keeps half ÷ none", timedPasses,
		s.locate(s.points, "--pairs", "--where", half), s.locate(s.points, "--pairs"))
	return []ratio{sum, mean, where}, cmp.Or(sumErr, meanErr, whereErr)
}

func (s *subject) track(ctx context.Context) ([]ratio, error) {
	const movers = 100_000
	fixes := s.path("fixes.csv")
	defer os.Remove(fixes)
	meanWidth := math.Sqrt((s.Bounds[2] - s.Bounds[0]) * (s.Bounds[3] - s.Bounds[1]) / float64(s.Features))
	if err := writeFixes(fixes, s.points, movers, jobPoints/movers, meanWidth/10); err != nil {
		return nil, err
	}
	r, err := inTurns(ctx, "`plumb track --pairs` of "+grouped(movers)+" movers ÷ `plumb locate --pairs`", timedPasses,
		s.plumbCommand("track", s.index, fixes, "--by", "mover", "--pairs"), s.locate(fixes, "--pairs"))
	return []ratio{r}, err
}
