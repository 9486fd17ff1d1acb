package join

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/join/answers"
)

// writeCounts walks the features and their counts together, both in the order of ids.
func (o *output) writeCounts(ctx context.Context) error {
	if err := o.begin(ctx); err != nil {
		return err
	}
	counts, err := o.counts.sorted(0)
	if err != nil {
		return err
	}
	results := newResults(&o.opts)
	for id, err := range o.ix.IDs() {
		var c *count
		if err == nil {
			c, err = counts.take(id)
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if c.rows == 0 && o.opts.Unmatched == DropUnmatched || c.rows > 0 && o.opts.Unmatched == OnlyUnmatched {
			continue
		}
		var f plumb.Feature
		if o.opts.Format.HoldsGeometry() {
			f, err = o.ix.Feature(id)
		} else if len(o.fields) > 0 {
			f.Properties, err = o.ix.Properties(id)
		}
		if err != nil {
			return err
		}
		o.text = o.render(o.text[:0], id, f.Properties)
		o.line = answers.Line{Feature: o.text, Value: float64(c.rows), Aggregates: results.of(c), Geometry: f.Geometry}
		if err := o.writer.Write(&o.line); err != nil {
			return err
		}
	}
	if results.overflows > 0 {
		o.opts.Warn(fmt.Errorf("sums that are too large for a float64 are left blank: %d", results.overflows))
	}
	return nil
}

// results turns counts into the values of their aggregates.
type results struct {
	aggregates []Aggregate
	measures   []int // which each aggregate is of
	values     []float64
	overflows  int64
}

func newResults(opts *Options) *results {
	r := &results{aggregates: opts.Aggregates, values: make([]float64, len(opts.Aggregates))}
	for _, a := range opts.Aggregates {
		r.measures = append(r.measures, slices.Index(opts.Measures(), a.Column))
	}
	return r
}

// of returns values that are valid until the next call.
func (r *results) of(c *count) []float64 {
	for i, a := range r.aggregates {
		r.values[i] = c.statistics[r.measures[i]].result(a.Function)
		if math.IsInf(r.values[i], 0) {
			r.values[i] = math.NaN()
			r.overflows++
		}
	}
	return r.values
}
