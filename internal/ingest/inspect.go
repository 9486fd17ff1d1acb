package ingest

import (
	"context"
	"fmt"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/antimeridian"
	"github.com/plumb/plumb/internal/format/circle"
	"github.com/plumb/plumb/internal/format/source"
)

func fitsDegrees(box orb.Bound) bool {
	return antimeridian.Survey(orb.MultiPoint{box.Min, box.Max}) != antimeridian.NotDegrees
}

var swappedGlobe = orb.Bound{Min: orb.Point{-90, -180}, Max: orb.Point{90, 180}}

// fitsSwapped reports whether a box could be in degrees, with latitude first.
func fitsSwapped(box orb.Bound) bool {
	return swappedGlobe.Contains(box.Min) && swappedGlobe.Contains(box.Max)
}

// An inspector sees each feature of one file or body on its way to an index. It makes the circles,
// and warns of features that will not match as their author means them to.
type inspector struct {
	name    string
	warn    func(error)
	circles circles
	census  Census

	system     string // as at the last feature
	degrees    bool   // of system
	notDegrees bool   // the system or a feature shows that, swapped or not
	swapped    tally
	offEarth   tally
}

func newInspector(name, radiusField string, makers *circle.Makers, warn func(error)) *inspector {
	in := &inspector{name: name, warn: warn}
	in.circles = circles{field: radiusField, makers: makers, warn: in.warnInFile}
	return in
}

func (in *inspector) warnInFile(warning error) { in.warn(fmt.Errorf("%s: %w", in.name, warning)) }

// pass may change the feature's geometry. system is the map's, as far as it is known by now.
func (in *inspector) pass(ctx context.Context, f *plumb.Feature, system string) (err error) {
	position := in.census.Features
	if system != in.system {
		in.system, in.degrees, in.notDegrees = system, crs.Degrees(system), crs.NotDegrees(system)
	}
	if !in.notDegrees && f.Geometry != nil {
		in.checkRange(f.Geometry, position)
	}
	if f.Geometry, err = in.circles.pass(ctx, f, position, system); err != nil {
		return fmt.Errorf("%s: %w", in.name, source.InFeature(position, err))
	}
	in.census.add(f.Geometry)
	return nil
}

func (in *inspector) checkRange(geometry orb.Geometry, position int64) {
	switch {
	case antimeridian.Survey(geometry) != antimeridian.NotDegrees:
	case fitsSwapped(geometry.Bound()):
		in.swapped.add(position)
	case in.degrees:
		in.offEarth.add(position)
	default:
		in.notDegrees = true
	}
}

// finish is for a file that has been read to its end. A feed may well have nothing new, so one
// that is put may be empty.
func (in *inspector) finish(mayBeEmpty bool) error {
	if err := in.circles.finish(); err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	if in.swapped.count > 0 && !in.notDegrees {
		in.warnInFile(fmt.Errorf("%s a latitude beyond 90; if the map is in degrees, x and y look swapped: longitude comes first",
			in.swapped.subject("has", "have")))
	}
	if in.offEarth.count > 0 {
		in.warnInFile(fmt.Errorf("%s coordinates that are no longitude and latitude, though the map is in %s",
			in.offEarth.subject("has", "have"), crs.Name(in.system)))
	}
	warning := NoPolygons{in.name, in.census}
	switch {
	case in.census.hasPolygons, in.census.Features == 0 && mayBeEmpty:
	case in.census.hasLines:
		in.warn(&advice.Fault{Remedy: advice.UseLines, Err: warning})
	default:
		in.warn(warning)
	}
	return nil
}

// systemOf returns the system that features are measured in: the one that their file states, else
// the index's, else the file's guess. An index that is too wide for degrees undoes the guess.
func systemOf(file string, stated bool, index *plumb.Info) string {
	switch {
	case stated:
		return file
	case index.Origin.CRS != "":
		return index.Origin.CRS
	case index.Features > 0 && !mostlyDegrees(index.Bounds):
		return ""
	}
	return file
}

// mostlyDegrees reports whether bounds overlap the globe, which allows for a stray feature.
func mostlyDegrees(bounds orb.Bound) bool {
	return bounds.Intersects(orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{360, 90}})
}
