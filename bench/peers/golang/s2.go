//go:build linux

package main

import (
	"slices"

	"github.com/golang/geo/s2"
	"github.com/tidwall/geojson"
	"github.com/tidwall/geojson/geometry"
)

// shape takes the north pole to be outside, which makes ring direction irrelevant.
type shape struct {
	*s2.LaxPolygon
	id int64
}

func (*shape) ReferencePoint() s2.ReferencePoint {
	return s2.ReferencePoint{Point: s2.PointFromCoords(0, 0, 1)}
}

func onSphere(p geometry.Point) s2.Point { return s2.PointFromLatLng(s2.LatLngFromDegrees(p.Y, p.X)) }

func loadS2(path string) locator {
	index := s2.NewShapeIndex()
	readMap(path, &geojson.ParseOptions{}, func(p part) {
		var loops [][]s2.Point
		for _, ring := range append([]geometry.Ring{p.poly.Exterior}, p.poly.Holes...) {
			loop := make([]s2.Point, ring.NumPoints()-1)
			for i := range loop {
				loop[i] = onSphere(ring.PointAt(i))
			}
			loops = append(loops, slices.Compact(loop))
		}
		index.Add(&shape{s2.LaxPolygonFromPoints(loops), p.id})
	})
	index.Build()
	query := s2.NewContainsPointQuery(index, s2.VertexModelClosed)
	return func(q geometry.Point, hit func(id int64)) {
		for _, s := range query.ContainingShapes(onSphere(q)) {
			hit(s.(*shape).id)
		}
	}
}
