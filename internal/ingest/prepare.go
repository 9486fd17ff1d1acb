package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/crs/reproject"
	"github.com/plumb/plumb/internal/format/antimeridian"
	"github.com/plumb/plumb/internal/format/circle"
	"github.com/plumb/plumb/internal/format/source"
)

// EditOptions is to edits of GeoJSON in memory as Options is to maps.
type EditOptions struct {
	Name string // what messages call the edits
	CRS  string // that they state, or ""
	// IDField names the property that holds the ids. A feature without it keeps its own.
	IDField string
	// IDsChosen says that the ids are the user's own choice, and so no row numbers.
	IDsChosen       bool
	Radius          string
	Circles         *circle.Makers // needed if there is a Radius
	CutAntimeridian bool
	// MaxBytes, if above zero, limits the memory of the features once they are circles.
	MaxBytes int64
	Warn     func(error)
}

// ErrTooLarge says that circles would pass EditOptions.MaxBytes.
var ErrTooLarge = errors.New("the circles are too many for one change")

// Prepare does for edits what reading does for a map: it finds their ids, makes the circles, and
// gives the same warnings. Its errors are faults of the edits, which it changes in place.
func Prepare(ctx context.Context, edits []Edit, index plumb.Info, opts EditOptions) (*Change, error) {
	var puts []*plumb.Feature
	for i := range edits {
		if !edits[i].Delete {
			puts = append(puts, &edits[i].Feature)
		}
	}
	stored := index.Origin.CRS
	mustMove := comeInSource(puts, opts.CRS, &index)
	if mustMove {
		index.Origin.CRS = index.SourceCRS // in which they are inspected
	}
	if err := CheckSystem(opts.CRS, index.Origin); err != nil {
		return nil, err
	}
	if len(puts) == 0 {
		return &Change{Edits: edits}, nil
	}
	var err error
	if opts.IDField != "" {
		err = takeIDs(puts, opts.IDField)
	} else {
		err = FindIDs(edits, index.Origin, opts.Name)
	}
	if err != nil {
		return nil, err
	}
	system, err := inspectAll(ctx, puts, &index, &opts)
	if err == nil && mustMove {
		err = moveEdits(ctx, puts, system, stored, &opts)
	}
	c := &Change{Edits: edits, first: plumb.Origin{CRS: system, IDs: source.IDsFromField(opts.IDField)}}
	if opts.IDField == "" && !opts.IDsChosen {
		c.rowNumbers = func(first plumb.ID) { opts.Warn(rowNumbersWarning(opts.Name, first)) }
	}
	return c, err
}

// comeInSource reports whether features are in the system that their index was reprojected from.
// Where that cannot be told, they are in the one that it stores, as is all else that a server is sent.
func comeInSource(features []*plumb.Feature, stated string, index *plumb.Info) bool {
	finder := systemFinder{reprojection: reprojectionOf(index)}
	for _, f := range features {
		if finder.observe(f.Geometry, stated, stated != "") != nil {
			return false
		}
	}
	return finder.mustMove()
}

func moveEdits(ctx context.Context, features []*plumb.Feature, from, to string, opts *EditOptions) error {
	transform, err := reproject.New(ctx, from, to)
	if err != nil {
		return err
	}
	session := transform.Session()
	defer session.Close()
	err = moveAll(ctx, features, session.Append)
	if stuck, ok := errors.AsType[*unmovable](err); ok {
		return source.InFeature(int64(stuck.place), stuck)
	} else if err != nil {
		return err
	}
	return guardMeridian(features, to, opts.CutAntimeridian && crs.Degrees(to), opts)
}

// guardMeridian cuts the features that jump across longitude 180, or warns of them.
func guardMeridian(features []*plumb.Feature, system string, cut bool, opts *EditOptions) (err error) {
	warn := func(warning error) { opts.Warn(fmt.Errorf("%s: %w", opts.Name, warning)) }
	guard := antimeridian.Guard{Sink: &source.Sink{CRS: system, Warn: warn}, Cut: cut}
	for i, f := range features {
		if f.Geometry, err = guard.Pass(f.Geometry, int64(i)); err != nil {
			return source.InFeature(int64(i), err)
		}
	}
	guard.Finish()
	return nil
}

func takeIDs(features []*plumb.Feature, field string) error {
	for i, f := range features {
		f.ID = cmp.Or(source.ID(fields.Member(f.Properties, field)), f.ID)
		if f.ID.IsZero() && i == 0 && fields.Member(f.Properties, field) == nil {
			return fmt.Errorf("there is no field %.80q to take ids from", field)
		}
	}
	return nil
}

// inspectAll returns the system that the features are in.
func inspectAll(ctx context.Context, features []*plumb.Feature, index *plumb.Info, opts *EditOptions) (system string, err error) {
	in := newInspector(opts.Name, opts.Radius, opts.Circles, opts.Warn)
	inDegrees := !slices.ContainsFunc(features, func(f *plumb.Feature) bool { return antimeridian.Survey(f.Geometry) == antimeridian.NotDegrees })
	system = cmp.Or(opts.CRS, index.Origin.CRS)
	cutLater := index.SourceCRS != "" && crs.NotDegrees(system) // once they are in degrees
	if err := guardMeridian(features, system, opts.CutAntimeridian && !cutLater, opts); err != nil {
		return "", err
	}
	system = opts.CRS
	if system == "" && inDegrees && slices.ContainsFunc(features, func(f *plumb.Feature) bool { return f.Geometry != nil }) {
		system = crs.WGS84
	}
	system = systemOf(system, opts.CRS != "", index)
	var bytes int64
	for _, f := range features {
		if err := cmp.Or(in.pass(ctx, f, system), ctx.Err()); err != nil {
			return "", err
		}
		bytes += int64(geometryBytes(f.Geometry))
		if opts.Radius != "" && opts.MaxBytes > 0 && bytes > opts.MaxBytes {
			return "", ErrTooLarge
		}
	}
	if inDegrees && in.census.hasPolygons && opts.CRS == "" && crs.MetresPerUnit(system) > 0 {
		in.warnInFile(fmt.Errorf("the coordinates look like degrees, and are taken to be in the index's system, %s", crs.Name(system)))
	}
	return system, in.finish(true)
}
