//go:build linux

package main

import (
	"github.com/tidwall/geojson"
	"github.com/tidwall/geojson/geometry"
	"github.com/tidwall/rtree"
)

// loadTile38 puts the parts in an R-tree. Parsing indexes their rings, as by Tile38's defaults.
func loadTile38(path string) locator {
	opts := *geojson.DefaultParseOptions
	opts.IndexChildren = 0
	var parts []part
	readMap(path, &opts, func(p part) { parts = append(parts, p) })
	var tree rtree.RTreeG[part]
	for _, p := range parts {
		r := p.poly.Rect()
		tree.Insert([2]float64{r.Min.X, r.Min.Y}, [2]float64{r.Max.X, r.Max.Y}, p)
	}
	return func(q geometry.Point, hit func(id int64)) {
		at := [2]float64{q.X, q.Y}
		tree.Search(at, at, func(_, _ [2]float64, p part) bool {
			if p.poly.ContainsPoint(q) {
				hit(p.id)
			}
			return true
		})
	}
}
