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
	Points          int     `json:"points"`
	TimedPoints     int     `json:"timed_points"`
	Pairs           int     `json:"pairs"` // of all the points, timed or not
	Threads         int     `json:"threads"`
	SingleNS        float64 `json:"single_ns"`
	SingleReadBytes float64 `json:"single_read_bytes"`
	BatchNS         float64 `json:"batch_ns"`
	BatchReadBytes  float64 `json:"batch_read_bytes"`
	FileBytes       int64   `json:"file_bytes"`
	FitsMemory      bool    `json:"fits_memory"`
}

func newBenchCommand(a *app) *cobra.Command {
	var report reportFlags
	var flags pointFlags
	c := &cobra.Command{
		Use:   "bench INDEX POINTS",
		Short: "Time lookups",
		Long: `Time lookups on one thread, and count the bytes that they read: with one call for each
point, in the file's order, and with one call for all. --threads gives that batch more threads.

Each figure is the median of three passes. A pass opens the index anew, warms it on every
other point, one by one, and times the rest, so no point is timed that the index has seen.

All the points are held in memory, on top of --memory.`,
		Example: "  plumb bench counties.plumb points.csv --memory 2GiB --json",
		Args:    arguments("INDEX", "POINTS"),
	}
	c.RunE = a.action(func(args []string) error {
		return report.write(a, args, func(out io.Writer) error {
			return a.asFile(args[0], func(file string) error {
				b := benchmark{app: a, file: file, name: nameOf(args[0])}
				t, err := b.run(args[1], &flags)
				if err != nil {
					return err
				}
				if report.json {
					return writeJSON(out, t)
				}
				return t.print(out, &a.memory)
			})
		})
	})
	report.add(c)
	flags.add(c)
	return c
}

func (t timings) print(out io.Writer, memory *size) error {
	text := fmt.Sprintf("points  %d, of which %d were timed\npairs   %d\n", t.Points, t.TimedPoints, t.Pairs)
	text += fmt.Sprintf("single  %.1f ns and %.0f bytes read a point\n", t.SingleNS, t.SingleReadBytes)
	text += fmt.Sprintf("batch   %.1f ns and %.0f bytes read a point, on %s\n", t.BatchNS, t.BatchReadBytes, plural(int64(t.Threads), "thread"))
	if !t.FitsMemory {
		text += fmt.Sprintf("\nThe index, of %.1f MiB, does not fit in the cache under --memory %v,\nso these times include any reading of the file.\n",
			float64(t.FileBytes)/(1<<20), memory)
	}
	_, err := io.WriteString(out, text)
	return err
}

// A benchmark times lookups of fresh points. An open index learns from the points that it
// is asked, so asking one twice would flatter it.
type benchmark struct {
	*app
	file, name     string // of the index
	warming, fresh []plumb.Point
}

// A lookup answers some points, and counts the matches.
type lookup func(*plumb.Index, []plumb.Point) (pairs int, err error)

func (b *benchmark) run(pointsPath string, flags *pointFlags) (t timings, err error) {
	err = b.withNewIndex(func(ix *plumb.Index) error {
		info := ix.Info()
		all, err := b.loadPoints(pointsPath, flags, crs.Degrees(info.Origin.CRS))
		b.warming, b.fresh = deal(all)
		t = timings{Points: len(all), TimedPoints: len(b.fresh), Threads: b.batchThreads(), FileBytes: info.FileBytes}
		return err
	})
	if err != nil {
		return t, err
	}
	single, err := b.medianPass(oneByOne)
	if err != nil {
		return t, err
	}
	var matches plumb.Matches
	batch, err := b.medianPass(func(ix *plumb.Index, some []plumb.Point) (int, error) {
		err := ix.LocateBatch(some, &matches)
		return matches.Pairs(), err
	})
	if err != nil {
		return t, err
	}
	if single.pairs != batch.pairs {
		return t, fmt.Errorf("single lookups found %d pairs and the batch found %d; plumb check may say why", single.pairs, batch.pairs)
	}
	each := func(total int64) float64 { return math.Round(10*float64(total)/float64(t.TimedPoints)) / 10 }
	t.Pairs = single.pairs
	t.SingleNS, t.SingleReadBytes = each(single.took.Nanoseconds()), each(single.bytesRead)
	t.BatchNS, t.BatchReadBytes = each(batch.took.Nanoseconds()), each(batch.bytesRead)
	// The cache has only a share of the budget. To read more than the file is to have dropped some of it.
	t.FitsMemory = t.FileBytes <= int64(b.memory) && single.bytesRead <= t.FileBytes
	return t, nil
}

// deal divides points in turns, so that both hands are alike even if the points are sorted.
// It reuses their memory. A lone point is fresh.
func deal(all []plumb.Point) (warming, fresh []plumb.Point) {
	warming, fresh = make([]plumb.Point, 0, len(all)/2), all[:0]
	for row, p := range all {
		if row%2 == 0 {
			fresh = append(fresh, p)
		} else {
			warming = append(warming, p)
		}
	}
	return warming, fresh
}

func oneByOne(ix *plumb.Index, some []plumb.Point) (pairs int, err error) {
	var ids []plumb.ID
	for _, p := range some {
		if ids, err = ix.AppendLocate(ids[:0], p); err != nil {
			return 0, err
		}
		pairs += len(ids)
	}
	return pairs, nil
}

// A pass is what the fresh points cost, and the matches of all points.
type pass struct {
	took      time.Duration
	bytesRead int64
	pairs     int
}

func (b *benchmark) medianPass(ask lookup) (pass, error) {
	passes := make([]pass, benchPasses)
	for i := range passes {
		runtime.GC() // frees the cache of the pass before
		err := b.withNewIndex(func(ix *plumb.Index) (err error) {
			passes[i], err = b.timePass(ix, ask)
			return cmp.Or(err, b.ctx.Err())
		})
		if err != nil {
			return pass{}, err
		}
	}
	slices.SortFunc(passes, func(p, q pass) int { return cmp.Compare(p.took, q.took) })
	return passes[benchPasses/2], nil
}

func (b *benchmark) timePass(ix *plumb.Index, ask lookup) (p pass, err error) {
	defer b.timed("timing")()
	warmingPairs, err := oneByOne(ix, b.warming)
	if err == nil {
		_, err = ask(ix, b.warming) // which gives a batch its working memory
	}
	if err != nil {
		return p, err
	}
	runtime.GC()
	readBefore, began := ix.Stats().BytesRead, time.Now()
	freshPairs, err := ask(ix, b.fresh)
	took := time.Since(began)
	return pass{took, ix.Stats().BytesRead - readBefore, warmingPairs + freshPairs}, err
}

func (b *benchmark) batchThreads() int { return cmp.Or(b.threads, 1) }

func (b *benchmark) withNewIndex(work func(*plumb.Index) error) error {
	opts := b.options()
	opts.Threads = b.batchThreads()
	return b.withIndexFile(b.file, b.name, opts, work)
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
