package locate

import (
	"context"
	"math"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
)

func init() {
	register.Function4x0(screen)
	register.DoFn1x2[Point, int64, Point](&slabKeyFn{})
	register.DoFn3x1[context.Context, Point, func(Tagged), error](&tagBundleFn{})
	register.DoFn4x1[context.Context, int64, func(*Point) bool, func(Tagged), error](&tagSlabFn{})
	register.Emitter1[Point]()
	register.Emitter1[Tagged]()
	register.Iter1[Point]()
}

func screen(ctx context.Context, p Point, good, bad func(Point)) {
	if math.Abs(p.X) <= math.MaxFloat64 && math.Abs(p.Y) <= math.MaxFloat64 {
		good(p)
		return
	}
	badCount.Inc(ctx, 1)
	bad(p)
}

// tagBundleFn answers points as they come, in batches that end with the bundle.
type tagBundleFn struct {
	Lookup lookup
	batch  batch
}

// StartBundle drops what a failed bundle may have left.
func (fn *tagBundleFn) StartBundle(func(Tagged)) { fn.batch.reset() }

func (fn *tagBundleFn) ProcessElement(ctx context.Context, p Point, emit func(Tagged)) error {
	return fn.batch.add(ctx, &fn.Lookup, p, emit)
}

func (fn *tagBundleFn) FinishBundle(ctx context.Context, emit func(Tagged)) error {
	return fn.batch.flush(ctx, &fn.Lookup, emit)
}

// tagSlabFn answers one group of a slab's points, which may be any number of batches.
type tagSlabFn struct {
	Lookup lookup
	batch  batch
}

func (fn *tagSlabFn) ProcessElement(ctx context.Context, _ int64, next func(*Point) bool, emit func(Tagged)) error {
	fn.batch.reset()
	for p := (Point{}); next(&p); {
		if err := fn.batch.add(ctx, &fn.Lookup, p, emit); err != nil {
			return err
		}
	}
	return fn.batch.flush(ctx, &fn.Lookup, emit)
}
