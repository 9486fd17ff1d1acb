package join

import (
	"cmp"
	"context"
	"io"
	"math"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

// output is the third stage.
type output struct {
	*joiner
	out    io.Writer
	window window
	counts *counter // only under Count

	// These wait for the first run, which settles the input's columns.
	writer   answers.Writer
	features *features
	render   answers.Renderer
	blank    []byte
	tracker  *tracker // only under Track

	line answers.Line
	text []byte
}

func newOutput(j *joiner, out io.Writer) *output {
	o := &output{joiner: j, out: out}
	if j.opts.Count {
		o.counts = newCounter(len(j.opts.Measures()), j.plan.countBytes, j.opts.TempDir)
	}
	return o
}

func (o *output) release() {
	answers.Release(o.writer)
	o.window.longRow.release()
	if o.counts != nil {
		o.counts.close()
	}
}

func (o *output) consume(ctx context.Context, located <-chan *span, emptySpans chan<- *span, emptyRuns chan<- *points.Run) error {
	for s := range located {
		began := time.Now()
		if err := o.take(ctx, s); err != nil {
			return err
		}
		if s.endsRun() {
			if err := o.flush(); err != nil {
				return err
			}
			emptyRuns <- s.run
		}
		emptySpans <- s
		o.summary.Writing += time.Since(began)
	}
	return nil
}

func (o *output) take(ctx context.Context, s *span) (err error) {
	if o.writer == nil && o.counts == nil {
		err = o.begin(ctx)
	}
	w := &o.window
	for from := 0; from < len(s.points) && err == nil; from += w.finishedRows() {
		if err := cmp.Or(ctx.Err(), o.load(ctx, w, s, from)); err != nil {
			return err
		}
		w.listMatched()
		o.summary.Matched += int64(min(len(w.matched), w.finishedRows()))
		o.summary.Rows += int64(w.finishedRows())
		o.summary.Pairs += int64(len(w.ids))
		if o.counts != nil {
			err = o.counts.add(w, s.run.Values[(s.from+from)*o.counts.measures:])
		} else if o.tracker != nil {
			err = o.tracker.take(w, s)
		} else {
			err = o.writeWindow(w, s)
		}
	}
	return err
}

func (o *output) begin(ctx context.Context) (err error) {
	layout := answers.Layout{Format: o.opts.Format, RowNumbers: o.opts.Pairs, Fields: o.fields,
		CRS: cmp.Or(o.pointsCRS(), o.info.Origin.CRS), Raw: o.opts.Raw, Memory: int64(o.plan.gather), TempDir: o.opts.TempDir,
		Prefix: o.opts.Prefix, Name: o.opts.LayerName, Context: ctx}
	if !o.opts.Pairs && !o.opts.Count {
		layout.Input = o.in
	}
	if o.opts.Track.By != "" {
		layout.Events = true
		if o.tracker, err = newTracker(o); err != nil {
			return err
		}
	}
	switch {
	case o.opts.Track.Time != "":
		layout.Value = table.Column{Name: "dwell", Kind: table.Real}
	case o.opts.Count:
		layout.Value, layout.CRS = table.Column{Name: "count", Kind: table.Integer}, o.info.Origin.CRS
		layout.OfFeatures = true
		for _, a := range o.opts.Aggregates {
			layout.Aggregates = append(layout.Aggregates, a.name())
		}
	case o.opts.Shoot && o.opts.Pairs:
		layout.Value = table.Column{Name: "y", Kind: table.Real}
	case o.opts.Shoot:
		layout.Value = table.Column{Name: "hit_y", Kind: table.Real}
	case o.opts.Nearest != nil || o.opts.Within != nil:
		layout.Value = table.Column{Name: "distance", Kind: table.Real}
	}
	if layout.Format == answers.Parquet {
		if layout.ID, err = SurveyKinds(ctx, o.ix, o.fields); err != nil {
			return err
		}
	}
	if o.opts.NewWriter == nil {
		o.writer = answers.NewWriter(o.out, layout)
	} else if o.writer, err = o.opts.NewWriter(layout); err != nil {
		return err
	}
	o.features, o.render = newFeatures(o.joiner, o.writer), o.writer.NewRenderer()
	o.blank = o.render(nil, plumb.ID{}, nil)
	return nil
}

// SurveyKinds reads the whole catalogue, but no geometry, to give each field its type.
// It returns the type of the ids.
func SurveyKinds(ctx context.Context, ix *plumb.Index, fields []table.Column) (table.Kind, error) {
	var schema table.Schema
	idKind := table.Integer
	for id, err := range ix.IDs() {
		if _, ok := id.Int(); !ok {
			idKind = table.String
		}
		if err == nil && len(fields) > 0 {
			var properties []byte
			properties, err = ix.Properties(id)
			schema.Observe(properties)
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return 0, err
		}
	}
	kinds := map[string]table.Kind{}
	for _, column := range schema.Columns {
		kinds[column.Name] = column.Kind
	}
	for i, field := range fields {
		fields[i].Kind = kinds[field.Name]
	}
	return idKind, nil
}

func (o *output) writeWindow(w *window, s *span) error {
	blanks := o.opts.Unmatched == OnlyUnmatched || o.opts.Unmatched == KeepUnmatched && !o.opts.Pairs
	line := &o.line
	line.Run, line.Value = s.run, math.NaN()
	next := 0 // a place in w.ids
	rows := len(w.matched)
	if blanks {
		rows = len(w.ends)
	}
	for row := range rows {
		if !blanks {
			row = int(w.matched[row])
		}
		end := w.ends[row]
		line.Row = s.from + w.from + row
		if len(w.values) > 0 {
			line.Value = w.values[row]
		}
		if next == int(end) && blanks {
			line.Feature, line.Value = o.blank, math.NaN()
			if err := o.writer.Write(line); err != nil {
				return err
			}
		}
		if o.opts.Unmatched == OnlyUnmatched {
			next = int(end)
		}
		for ; next < int(end); next++ {
			if len(w.lineValues) > 0 {
				line.Value = w.lineValues[next]
			}
			if len(o.fields) == 0 {
				o.text = o.render(o.text[:0], w.ids[next], nil)
				line.Feature = o.text
			} else {
				var err error
				if line.Feature, err = o.features.textOf(w.ids, next); err != nil {
					return err
				}
			}
			if err := o.writer.Write(line); err != nil {
				return err
			}
		}
	}
	return nil
}

func (o *output) flush() error {
	if o.writer == nil {
		return nil
	}
	err := o.writer.Flush()
	switch out := o.out.(type) {
	case interface{ Flush() error }:
		err = cmp.Or(err, out.Flush())
	case interface{ Flush() }:
		out.Flush()
	}
	return err
}

// finish ends the output, once every row has been taken.
func (o *output) finish(ctx context.Context) error {
	began := time.Now()
	defer func() { o.summary.Writing += time.Since(began) }()
	if o.counts != nil {
		if err := o.writeCounts(ctx); err != nil {
			return err
		}
	}
	if o.tracker != nil {
		o.tracker.finish()
	}
	err := o.writer.Close()
	for _, warning := range o.writer.Warnings() {
		o.opts.Warn(warning)
	}
	return err
}
