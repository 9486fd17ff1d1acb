package ingest

import (
	"context"
	"errors"
	"fmt"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/crs/reproject"
	"github.com/plumb/plumb/internal/format/antimeridian"
	"github.com/plumb/plumb/internal/format/source"
)

// A reprojector passes on the features of one file, in the system that the index stores. Those that
// must be moved wait until there are enough to be worth a call to PROJ. It must be closed.
type reprojector struct {
	systemFinder
	name  string
	yield func(plumb.Feature, error) bool
	// meridian watches the moved features, since an edge that was short may now jump across longitude 180.
	meridian antimeridian.Guard

	session   *reproject.Session // nil until a feature must be moved
	held      []*plumb.Feature
	heldBytes int
	passed    int64 // features before those that are held
}

func (m *Maps) newReprojector(name string, yield func(plumb.Feature, error) bool) *reprojector {
	r := &reprojector{systemFinder: systemFinder{reprojection: m.reprojection}, name: name, yield: yield}
	warn := func(warning error) { m.warn(fmt.Errorf("%s: once reprojected, %w", name, warning)) }
	r.meridian = antimeridian.Guard{Sink: &source.Sink{CRS: r.stored, Warn: warn}, Cut: m.cutsOnceReprojected()}
	return r
}

// cutsOnceReprojected reports whether the cut at longitude 180 is made in the stored system, and not by the reader.
func (m *Maps) cutsOnceReprojected() bool {
	return m.options.Reading.CutAntimeridian && crs.Degrees(m.reprojection.stored)
}

// add takes a feature that has been observed. If it is the last of a batch, none is held back.
func (r *reprojector) add(ctx context.Context, f plumb.Feature, endsBatch bool) error {
	if r.stored == "" {
		return r.pass(f)
	}
	r.held, r.heldBytes = append(r.held, new(f)), r.heldBytes+featureBytes(f)
	if endsBatch || r.heldBytes >= chunkBytes {
		return r.flush(ctx)
	}
	return nil
}

func (r *reprojector) flush(ctx context.Context) (err error) {
	if r.mustMove() {
		err = r.moveHeld(ctx)
	}
	if stuck, ok := errors.AsType[*unmovable](err); ok {
		err = source.InFeature(r.passed+int64(stuck.place), stuck)
	}
	if err != nil {
		return fmt.Errorf("%s: reprojecting from %s to %s: %w", r.name, crs.Name(r.found), crs.Name(r.stored), err)
	}
	for _, f := range r.held {
		if r.session != nil || r.meridian.Cut {
			if f.Geometry, err = r.meridian.Pass(f.Geometry, r.passed); err != nil {
				return fmt.Errorf("%s: %w", r.name, source.InFeature(r.passed, err))
			}
		}
		if err := r.pass(*f); err != nil {
			return err
		}
	}
	clear(r.held)
	r.held, r.heldBytes = r.held[:0], 0
	return nil
}

func (r *reprojector) moveHeld(ctx context.Context) error {
	if r.session == nil {
		transform, err := reproject.New(ctx, r.found, r.stored)
		if err != nil {
			return err
		}
		r.session = transform.Session()
	}
	return moveAll(ctx, r.held, r.session.Append)
}

func (r *reprojector) pass(f plumb.Feature) error {
	if r.passed++; !r.yield(f, nil) {
		return errStopped
	}
	return nil
}

// finish is for a file that has been read to its end, and says of itself what it finally does.
func (r *reprojector) finish(ctx context.Context, system string, stated bool) error {
	if stated && r.last.valid { // GeoJSON may state its system after its features
		if err := r.observe(nil, system, stated); err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
	}
	err := r.flush(ctx)
	r.meridian.Finish()
	return err
}

func (r *reprojector) close() { r.session.Close() }
