package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/join/points"
)

const benchPasses = 3

type timings struct {
	Points   int     `json:"points"`
	Pairs    int     `json:"pairs"`
	Threads  int     `json:"threads"`
	SingleNS float64 `json:"single_ns"`
	BatchNS  float64 `json:"batch_ns"`
}

func newBenchCommand(a *app) *cobra.Command {
	var report reportFlags
	var flags pointFlags
	c := &cobra.Command{
		Use:   "bench INDEX POINTS",
		Short: "Time lookups",
		Long: `Time lookups on one thread, in nanoseconds a point: with one call for each point, in
the file's order, and with one call for all. Each figure is the median of three passes,
after one that warms the cache. --threads gives the batch more threads.

All the points are held in memory, on top of --memory.`,
		Example: "  plumb bench counties.plumb points.csv --memory 2GiB --json",
		Args:    arguments("INDEX", "POINTS"),
	}
	c.RunE = a.action(func(args []string) error {
		opts := a.options()
		opts.Threads = cmp.Or(opts.Threads, 1)
		return report.write(a, args, func(out io.Writer) error {
			return a.withIndex(args[0], opts, func(ix *plumb.Index) error {
				all, err := a.loadPoints(args[1], &flags, crs.Degrees(ix.Info().Origin.CRS))
				if err != nil {
					return err
				}
				t := timings{Points: len(all), Threads: opts.Threads}
				if err := a.bench(ix, all, &t); err != nil {
					return err
				}
				if report.json {
					return writeJSON(out, t)
				}
				_, err = fmt.Fprintf(out, "points  %d\npairs   %d\nsingle  %.1f ns a point\nbatch   %.1f ns a point, on %s\n",
					t.Points, t.Pairs, t.SingleNS, t.BatchNS, plural(int64(t.Threads), "thread"))
				return err
			})
		})
	})
	report.add(c)
	flags.add(c)
	return c
}

func (a *app) loadPoints(path string, flags *pointFlags, degrees bool) (all []plumb.Point, err error) {
	defer a.timed("reading points")()
	in, err := a.openPoints([]string{path}, flags, points.KeepPoints, degrees)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	err = in.Stream(points.Limit{Rows: 1 << 16, Bytes: math.MaxInt}, func(run *points.Run) (*points.Run, error) {
		all = append(all, run.Points...)
		return run, nil
	})
	if err == nil && len(all) == 0 {
		err = fmt.Errorf("%s: there are no points to time", in.Name())
	}
	return all, err
}

func (a *app) bench(ix *plumb.Index, all []plumb.Point, t *timings) (err error) {
	defer a.timed("timing")()
	var ids []plumb.ID
	t.SingleNS, err = a.timePasses(len(all), func() (err error) {
		t.Pairs = 0
		for _, p := range all {
			if ids, err = ix.AppendLocate(ids[:0], p); err != nil {
				return err
			}
			t.Pairs += len(ids)
		}
		return nil
	})
	if err != nil {
		return err
	}
	var matches plumb.Matches
	t.BatchNS, err = a.timePasses(len(all), func() error { return ix.LocateBatch(all, &matches) })
	if err == nil && matches.Pairs() != t.Pairs {
		err = fmt.Errorf("single lookups found %d pairs and the batch found %d; plumb check may say why", t.Pairs, matches.Pairs())
	}
	return err
}

// timePasses returns the median time of pass, in nanoseconds a point.
func (a *app) timePasses(points int, pass func() error) (float64, error) {
	var times []time.Duration
	for range 1 + benchPasses {
		runtime.GC()
		began := time.Now()
		if err := cmp.Or(pass(), a.ctx.Err()); err != nil {
			return 0, err
		}
		times = append(times, time.Since(began))
	}
	median := slices.Sorted(slices.Values(times[1:]))[benchPasses/2]
	return math.Round(10*float64(median)/float64(points)) / 10, nil
}
