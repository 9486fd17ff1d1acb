// Package join answers a stream of points from an index, in order and in bounded memory.
//
// Three stages overlap. One goroutine reads runs of rows. A second locates each run, in
// spans small enough for their matches to fit. The caller's takes a span window by
// window: it completes the answers, renders their features, and writes the lines.
package join

import (
	"cmp"
	"context"
	"io"
	"iter"
	"runtime"
	"sync"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

// A Summary says what a join did.
type Summary struct {
	Rows, Matched, Pairs int64 // Matched counts rows
	Events               int64 // under Options.Track
	// The time that each stage was at work. They overlap.
	Reading, Locating, Writing time.Duration
}

type joiner struct {
	live *plumb.Index // with Options.Where applied
	ix   *plumb.Index // a snapshot of it
	info plumb.Info
	in   *points.Reader
	opts Options
	plan plan

	fields       []table.Column
	nearest      func(plumb.Point) (plumb.Neighbor, error)          // nil unless asked for
	within       func(plumb.Point) iter.Seq2[plumb.Neighbor, error] // likewise
	margin       func(plumb.Point) iter.Seq2[plumb.Neighbor, error] // of Options.Track, or nil
	summary      Summary
	mistake      error // the likely reason why little matched, to be told last
	spanRows     int   // how many points' matches are expected to fit
	spansThatFit int   // since the last that did not
}

// Join writes the answer for each row of in to out, from one state of the index unless
// opts.Follow is set. The Reader must have been opened with opts.Keep(), and is used up. Only
// the calling goroutine writes to out, and if out has a Flush method, that is called after each run.
func Join(ctx context.Context, ix *plumb.Index, in *points.Reader, out io.Writer, opts Options) (Summary, error) {
	view, err := ix.Where(opts.Where...)
	if err != nil {
		return Summary{}, err
	}
	j := &joiner{live: view, in: in, opts: opts}
	j.opts.Threads = cmp.Or(opts.Threads, runtime.GOMAXPROCS(0))
	j.opts.Memory = cmp.Or(opts.Memory, DefaultMemory)
	j.opts.Follow = opts.Follow && !opts.Count && opts.Format != answers.Parquet // these describe one state as a whole
	if opts.Warn == nil {
		j.opts.Warn = func(error) {}
	}
	defer func() {
		if j.ix != nil {
			j.ix.Close()
		}
	}()
	if err := j.takeState(j.opts.Warn); err != nil {
		return Summary{}, err
	}
	if j.fields, err = j.opts.Columns(j.info); err != nil {
		return Summary{}, err
	}
	if err := adviseOnConditions(ix, opts.Where, j.opts.Warn); err != nil {
		return Summary{}, err
	}
	j.plan = newPlan(&j.opts, j.info.Cells, len(j.fields) > 0)
	j.spanRows = j.plan.run.Rows
	err = j.run(ctx, out)
	return j.summary, err
}

// takeState sets all that depends on the state of the index, from its present one.
func (j *joiner) takeState(warn func(error)) (err error) {
	if j.ix, err = j.live.Snapshot(); err != nil {
		return err
	}
	j.info = j.ix.Info()
	j.info.Origin.CRS = cmp.Or(j.opts.MapCRS, j.info.Origin.CRS)
	if d := j.opts.Nearest; d != nil {
		j.nearest, err = d.Search(j.ix, j.info, warn)
	}
	if d := j.opts.Within; d != nil && err == nil {
		j.within, err = d.SearchEach(j.ix, j.info, warn)
	}
	if d := j.opts.Track.Margin; d != nil && err == nil {
		j.margin, err = d.SearchEach(j.ix, j.info, warn)
	}
	return err
}

func (j *joiner) run(ctx context.Context, out io.Writer) error {
	working, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(working, j.in.Interrupt)

	// Each run and span is held by one stage at a time. The channels have room for all of
	// them, so only taking one can block. The Reader brings the first run itself.
	filled, emptyRuns := make(chan *points.Run, runsInFlight), make(chan *points.Run, runsInFlight)
	located, emptySpans := make(chan *span, spansInFlight), make(chan *span, spansInFlight)
	for range runsInFlight - 1 {
		emptyRuns <- new(points.Run)
	}
	for range spansInFlight {
		emptySpans <- new(span)
	}

	// A stage that fails closes its channel, so the rows before the fault are still answered.
	var stages sync.WaitGroup
	var readErr, locateErr error
	stages.Go(func() {
		defer close(filled)
		readErr = j.read(working, filled, emptyRuns)
	})
	stages.Go(func() {
		defer close(located)
		locateErr = j.locate(working, filled, located, emptySpans)
	})
	o := newOutput(j, out)
	defer o.release()
	writeErr := o.consume(ctx, located, emptySpans, emptyRuns)
	cancel()
	stages.Wait()
	if err := cmp.Or(ctx.Err(), writeErr, locateErr, readErr); err != nil {
		return err
	}
	if err := o.finish(ctx); err != nil {
		return err
	}
	return j.explainMisses()
}

func (j *joiner) read(ctx context.Context, filled chan<- *points.Run, empty <-chan *points.Run) error {
	began := time.Now()
	return j.in.Stream(j.plan.run, func(run *points.Run) (*points.Run, error) {
		j.summary.Reading += time.Since(began)
		defer func() { began = time.Now() }()
		filled <- run
		return receive(ctx, empty)
	})
}

func receive[T any](ctx context.Context, from <-chan *T) (*T, error) {
	select {
	case item := <-from:
		return item, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
