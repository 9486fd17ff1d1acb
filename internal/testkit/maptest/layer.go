package maptest

import (
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/table"
)

// Layer returns a layer for a writer, with the properties of features as its columns. A warning fails the test.
func Layer(t testing.TB, features ...plumb.Feature) *table.Layer {
	var schema table.Schema
	layer := &table.Layer{Warn: func(warning error) { t.Errorf("warned: %v", warning) }}
	for _, f := range features {
		schema.Observe(f.Properties)
		layer.Add(f.Geometry)
	}
	layer.Columns = schema.Columns
	layer.Rows = func(yield func(table.Row, error) bool) {
		picker := table.NewPicker(schema.Columns)
		for _, f := range features {
			if !yield(table.Row{Values: picker.Pick(f.Properties), Geometry: f.Geometry}, nil) {
				return
			}
		}
	}
	return layer
}

// Geometries returns one of each type, and then some that are empty or have empty parts.
func Geometries() []orb.Geometry {
	ring := orb.Ring{{0, 0}, {4, 0}, {0.1, 5e-324}}
	return []orb.Geometry{
		orb.Point{1, -1e300}, orb.MultiPoint(ring), orb.LineString(ring), orb.MultiLineString{{{1, 2}}, {{3, 4}, {5, 6}}},
		orb.Polygon{ring, ring}, orb.MultiPolygon{{ring}, {ring, ring}}, orb.Collection{orb.Point{1, 2}, orb.Collection{orb.Polygon{ring}}},
		orb.MultiPoint{}, orb.Polygon{}, orb.Collection{}, orb.MultiPolygon{{}, {ring, {}}}, orb.Polygon{{}}, orb.MultiLineString{{}},
	}
}
