// Package shards is the pipeline from shards of points to joined shards.
//
// Each shard is read twice: for its coordinates, and again to write its rows beside their
// features. So a row's text is never shuffled, and a joined shard has its rows in order and
// in the form that plumb locate gives them.
package shards

import (
	"context"
	"fmt"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/plumb/plumb/beam/internal/store"
	"github.com/plumb/plumb/beam/locate"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/join/answers"
)

// A Job says what to join, and how to write it.
type Job struct {
	Index  string
	Input  string // one shard, or a pattern with *
	Output string // a folder
	X, Y   string // as in points.Options

	Format answers.Format
	Pairs  bool     // write row numbers and ids alone
	Fields []string // the properties to write; nil for all
	Raw    bool     // turn off the guard against formulas

	Locate locate.Options // its Properties follows from the above
}

func init() {
	beam.RegisterType(reflect.TypeFor[match]())
	register.DoFn4x1[context.Context, string, func(locate.Point), func(string, string), error](&readFn{})
	register.DoFn4x1[context.Context, string, func(*string) bool, func(*match) bool, error](&writeFn{})
	register.Function2x0(keyByShard)
	register.Emitter2[string, string]()
	register.Emitter2[string, match]()
	register.Iter1[string]()
	register.Iter1[match]()
}

// Pipeline builds the job. It finds a missing index, shard or field before any worker starts.
func (job Job) Pipeline(ctx context.Context) (*beam.Pipeline, error) {
	in, keys, err := findShards(ctx, job.Input)
	if err != nil {
		return nil, err
	}
	write := &writeFn{Format: job.Format, Pairs: job.Pairs, Raw: job.Raw}
	if write.Folder, err = store.ParseFolder(job.Output); err != nil {
		return nil, err
	}
	if err := write.checkNames(ctx, in, keys); err != nil {
		return nil, err
	}
	if err := write.chooseColumns(ctx, job); err != nil {
		return nil, err
	}
	job.Locate.Properties = len(write.Fields) > 0
	transform, err := locate.New(ctx, job.Index, job.Locate)
	if err != nil {
		return nil, fmt.Errorf("planning: %w", err)
	}
	write.CRS = transform.Info().Origin.CRS
	write.Input = input{Folder: in, X: job.X, Y: job.Y, Degrees: crs.Degrees(write.CRS)}

	p, s := beam.NewPipelineWithRoot()
	points, identities := beam.ParDo2(s, &readFn{write.Input}, beam.Reshuffle(s, beam.CreateList(s, keys)))
	tagged, _ := transform.Tag(s, points) // writeFn meets the bad rows again, with their text
	beam.ParDo0(s, write, beam.CoGroupByKey(s, identities, beam.ParDo(s, keyByShard, tagged)))
	return p, nil
}

// A match is a row that some feature contains.
type match struct {
	Row      int64
	Features []locate.Feature
}

func keyByShard(t locate.Tagged, emit func(string, match)) {
	if len(t.Features) > 0 {
		emit(t.Point.Source, match{t.Point.Row, t.Features})
	}
}
