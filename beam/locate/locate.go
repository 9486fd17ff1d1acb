// Package locate is an Apache Beam transform that tags points with the features of a plumb
// index that contain them.
//
// The index is one object in a bucket. No worker loads it: each opens it once, and reads the
// blocks that its points need. With [Options.Slabs], points are first shuffled by x, so that
// a worker needs only its part.
package locate

import (
	"cmp"
	"context"
	"fmt"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/store"
	"github.com/plumb/plumb/remote"
)

// A Point is an element of the input. Only X and Y are looked at; the rest is the caller's.
type Point struct {
	X, Y   float64
	Source string
	Row    int64
	Data   []byte
}

// Tagged is a point and the features that contain it, in the order of their ids. There may be none.
type Tagged struct {
	Point    Point
	Features []Feature
}

// A Feature is one that contains a point.
type Feature struct {
	ID         string // as plumb.ParseID reads it
	Properties []byte // a JSON object; empty unless Options.Properties is set
}

func init() {
	beam.RegisterType(reflect.TypeFor[Point]())
	beam.RegisterType(reflect.TypeFor[Tagged]())
	beam.RegisterType(reflect.TypeFor[Feature]())
}

// Options say what to find, and how to share out the work. The zero value gives the defaults.
type Options struct {
	// Properties asks for the features' properties as well as their ids.
	Properties bool
	// One keeps only the smallest of the features that contain a point.
	One bool
	// Slabs, if above 1, shuffles the points into that many vertical slabs, each with about
	// the same share of the index. Choose it so that a slab fits in a third of Memory.
	// A small index may have fewer.
	Slabs int
	// Spread deals each slab's points into that many groups, for slabs that are too crowded
	// for one worker. The default is 1.
	Spread int
	// Memory is each worker's budget for the index, in bytes: 256 MiB by default.
	Memory int64
	// Batch is the most points that are answered together: 262,144 by default. Each bundle
	// in progress holds one batch besides Memory, and up to a quarter of Memory in properties.
	Batch int

	_ [0]func() // not comparable, so that a later release may add any field
}

// A Transform is bound to one version of one index.
type Transform struct {
	lookup lookup
	info   plumb.Info
	walls  []float64
	spread int
}

// New opens the index to note its version and to place the slabs, and closes it again. A worker
// that finds another version fails with remote.ErrChanged, so a job never mixes two maps.
//
// index is a file's path, or an s3://, gs://, file://, http:// or https:// URL. It becomes part
// of the pipeline, so whoever can see the job can see a signature in it.
func New(ctx context.Context, index string, opts Options) (*Transform, error) {
	if opts.Slabs < 0 || opts.Spread < 0 || opts.Batch < 0 {
		return nil, fmt.Errorf("options cannot be negative: %+v", opts)
	}
	if !remote.IsHTTP(index) { // workers have other working directories
		folder, key, err := store.Parse(index)
		if err != nil {
			return nil, err
		}
		index = folder.Name(key)
	}
	ix, err := store.OpenIndex(ctx, index, opts.Memory)
	if err != nil {
		return nil, err
	}
	defer ix.Close()
	t := &Transform{info: ix.Info(), spread: cmp.Or(opts.Spread, 1), lookup: lookup{
		Index:      indexKey{Name: index, Identity: ix.Object.Identity(), Memory: cmp.Or(opts.Memory, 256<<20)},
		Properties: opts.Properties, One: opts.One, Batch: cmp.Or(opts.Batch, 1<<18),
	}}
	if t.walls, err = placeWalls(ix.Index, opts.Slabs); err != nil {
		return nil, err
	}
	return t, nil
}

// Info describes the index.
func (t *Transform) Info() plumb.Info { return t.info }

// Slab returns the number, from 0, of the slab that x is in.
func (t *Transform) Slab(x float64) int { return slabOf(t.walls, x) }

// Tag takes a PCollection<Point> in the global window. It returns a PCollection<Tagged> with
// one element for each point, and a PCollection<Point> of the bad ones instead: those with a
// coordinate that is not finite. Timestamps are not kept.
//
// It counts "points", "matched", "pairs" and "bad" in the metrics namespace "plumb".
func (t *Transform) Tag(s beam.Scope, points beam.PCollection) (tagged, bad beam.PCollection) {
	s = s.Scope("plumb.Tag")
	good, bad := beam.ParDo2(s, screen, points)
	if len(t.walls) == 0 && t.spread == 1 {
		return beam.ParDo(s, &tagBundleFn{Lookup: t.lookup}, good), bad
	}
	slabs := beam.GroupByKey(s, beam.ParDo(s, &slabKeyFn{Walls: t.walls, Spread: t.spread}, good))
	return beam.ParDo(s, &tagSlabFn{Lookup: t.lookup}, slabs), bad
}
