package ingest

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/source"
)

// geometryTypes are GeoJSON's names, in the order in which they are shown.
var geometryTypes = [...]string{"Polygon", "MultiPolygon", "LineString", "MultiLineString", "Point", "MultiPoint", "GeometryCollection", noGeometry}

const noGeometry = "null"

// A Census counts features by the type of their geometry. The zero value has none.
type Census struct {
	Features int64
	byType   [len(geometryTypes)]int64
	// Whether any geometry, or part of a collection, is of that kind and not empty.
	hasPolygons, hasLines bool
}

func (c *Census) add(geometry orb.Geometry) {
	name := noGeometry
	if geometry != nil {
		name = source.Standard(geometry).GeoJSONType()
	}
	c.Features++
	c.byType[slices.Index(geometryTypes[:], name)]++
	c.noteParts(geometry)
}

func (c *Census) noteParts(geometry orb.Geometry) {
	switch g := source.Standard(geometry).(type) {
	case orb.Polygon:
		c.hasPolygons = c.hasPolygons || hasVertex(g)
	case orb.MultiPolygon:
		c.hasPolygons = c.hasPolygons || slices.ContainsFunc(g, hasVertex)
	case orb.LineString:
		c.hasLines = c.hasLines || len(g) > 0
	case orb.MultiLineString:
		c.hasLines = c.hasLines || hasVertex(g)
	case orb.Collection:
		for _, part := range g {
			c.noteParts(part)
		}
	}
}

func hasVertex[Paths ~[]Path, Path ~[]orb.Point](paths Paths) bool {
	return slices.ContainsFunc(paths, func(path Path) bool { return len(path) > 0 })
}

// TakeCensus counts an index's features in the order of their ids, until it has read about so many bytes of them.
func TakeCensus(ctx context.Context, ix *plumb.Index, bytes int64) (c Census, _ error) {
	for f, err := range ix.Features() {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return c, err
		}
		c.add(f.Geometry)
		bytes -= int64(featureBytes(f))
		if bytes <= 0 {
			break
		}
	}
	return c, nil
}

// ByType returns the count of each type that occurs. Features with no geometry are under "null".
func (c Census) ByType() map[string]int64 {
	counts := map[string]int64{}
	for i, n := range c.byType {
		if n > 0 {
			counts[geometryTypes[i]] = n
		}
	}
	return counts
}

// String gives the counts as in "170 Polygon, 7 MultiPolygon", or "none".
func (c Census) String() string {
	var counts []string
	for i, n := range c.byType {
		if n > 0 {
			counts = append(counts, fmt.Sprint(n, " ", geometryTypes[i]))
		}
	}
	if counts == nil {
		return "none"
	}
	return strings.Join(counts, ", ")
}

// A NoPolygons warns that no point can lie in any feature of a file.
type NoPolygons struct {
	File   string
	Census Census
}

// HasLines reports whether the file is still of use for rays and for nearest features.
func (w NoPolygons) HasLines() bool { return w.Census.hasLines }

func (w NoPolygons) Error() string {
	if w.Census.Features == 0 {
		return w.File + ": the map has no features, and so no polygons"
	}
	var butEmpty string
	if counts := w.Census.ByType(); counts["Polygon"]+counts["MultiPolygon"] > 0 {
		butEmpty = " but empty ones"
	}
	return fmt.Sprintf("%s: the map has no polygons%s, so no point is inside any of its features (%v)", w.File, butEmpty, w.Census)
}
