// Package shards is the pipeline from shards of points to joined shards.
//
// Each shard is read twice: for its coordinates, and again to write its rows beside their
// features. So a row's text is never shuffled, and a joined shard has its rows in order and
// in the form that plumb locate gives them.
package shards

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/plumb/plumb/beam/internal/store"
	"github.com/plumb/plumb/beam/locate"
	"github.com/plumb/plumb/shard"
)

// A Job says what to join, and how to write it.
type Job struct {
	Index  string
	Input  string // one shard, or a pattern with *
	Output string // a folder
	// SharedDisk says that every worker sees the same files as the launcher.
	SharedDisk bool

	Shard  shard.Options
	Locate locate.Options // its Properties follows from Shard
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
	out, err := store.ParseFolder(job.Output)
	if err != nil {
		return nil, err
	}
	plan, err := job.plan(ctx)
	if err != nil {
		return nil, err
	}
	write := &writeFn{Input: input{Folder: in}, Folder: out, Extension: plan.Extension()}
	write.Input.Plan, err = json.Marshal(plan)
	if err != nil {
		return nil, err
	}
	if err := write.checkNames(ctx, keys); err != nil {
		return nil, err
	}
	job.Locate.Properties = plan.NeedsProperties()
	transform, err := locate.New(ctx, job.Index, job.Locate)
	if err != nil {
		return nil, fmt.Errorf("planning: %w", err)
	}

	p, s := beam.NewPipelineWithRoot()
	points, identities := beam.ParDo2(s, &readFn{write.Input}, beam.Reshuffle(s, beam.CreateList(s, keys)))
	tagged, _ := transform.Tag(s, points) // writeFn meets the bad rows again, with their text
	beam.ParDo0(s, write, beam.CoGroupByKey(s, identities, beam.ParDo(s, keyByShard, tagged)))
	return p, nil
}

func (job Job) plan(ctx context.Context) (*shard.Plan, error) {
	ix, err := store.OpenIndex(ctx, job.Index, job.Locate.Memory)
	if err != nil {
		return nil, err
	}
	defer ix.Close()
	return shard.NewPlan(ctx, ix.Index, job.Shard)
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
