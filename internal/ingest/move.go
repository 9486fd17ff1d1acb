package ingest

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/geom/exact"
)

// A pointMover appends points, reprojected, to dst. One that cannot be comes out as NaN.
type pointMover func(dst, points []orb.Point) ([]orb.Point, error)

// pointsPerCall keeps a call to PROJ short, however large a feature is.
const pointsPerCall = 1 << 13

// An unmovable is the error for the feature at a place in a list.
type unmovable struct {
	place  int
	vertex orb.Point
}

func (e *unmovable) Error() string {
	return fmt.Sprintf("its vertex at %v %v is outside the reach of the coordinate systems; x must be east and y north", e.vertex[0], e.vertex[1])
}

// moveAll gives each feature a reprojected copy of its geometry. Only vertices move: edges stay straight.
func moveAll(ctx context.Context, features []*plumb.Feature, move pointMover) (err error) {
	var points []orb.Point
	for _, f := range features {
		copyPoints(f.Geometry, func(run []orb.Point) { points = append(points, run...) })
	}
	moved := make([]orb.Point, 0, len(points))
	for rest := points; len(rest) > 0; rest = points[len(moved):] {
		moved, err = move(moved, rest[:min(len(rest), pointsPerCall)])
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
	}
	for place, f := range features {
		f.Geometry = copyPoints(f.Geometry, func(run []orb.Point) {
			for i := range run {
				if err == nil && !exact.IsFinite(moved[i]) {
					err = &unmovable{place, run[i]}
				}
			}
			moved = moved[copy(run, moved):]
		})
	}
	return err
}

// copyPoints returns a copy of a geometry, which may be nil, after change has had each of its runs of points.
func copyPoints(geometry orb.Geometry, change func([]orb.Point)) orb.Geometry {
	switch g := source.Standard(geometry).(type) {
	case orb.Point:
		return copyRun([]orb.Point{g}, change)[0]
	case orb.MultiPoint:
		return copyRun(g, change)
	case orb.LineString:
		return copyRun(g, change)
	case orb.MultiLineString:
		return copyParts(g, func(line orb.LineString) orb.LineString { return copyRun(line, change) })
	case orb.Polygon:
		return copyParts(g, func(ring orb.Ring) orb.Ring { return copyRun(ring, change) })
	case orb.MultiPolygon:
		return copyParts(g, func(part orb.Polygon) orb.Polygon { return copyPoints(part, change).(orb.Polygon) })
	case orb.Collection:
		return copyParts(g, func(part orb.Geometry) orb.Geometry { return copyPoints(part, change) })
	}
	return geometry
}

func copyRun[Run ~[]orb.Point](run Run, change func([]orb.Point)) Run {
	run = slices.Clone(run)
	change(run)
	return run
}

func copyParts[Parts ~[]Part, Part any](parts Parts, copyOne func(Part) Part) Parts {
	copied := make(Parts, len(parts))
	for i, part := range parts {
		copied[i] = copyOne(part)
	}
	return copied
}
