package points

import (
	"bytes"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/format/geomtext"
	"github.com/plumb/plumb/internal/geom/exact"
)

// pointOf returns a geometry's one point, or nowhere.
func pointOf(geometry orb.Geometry) plumb.Point {
	switch g := geometry.(type) {
	case orb.Point:
		if exact.IsFinite(g) {
			return g
		}
	case orb.MultiPoint:
		if len(g) == 1 {
			return pointOf(g[0])
		}
	case orb.Collection:
		if len(g) == 1 {
			return pointOf(g[0])
		}
	}
	return nowhere
}

// geometries reads points from cells that hold a whole geometry.
type geometries struct {
	text    geomtext.Decoder
	scratch []byte // a copy of the cell, for the decoder to overwrite
}

// inText reads WKT, WKB in hexadecimal as databases dump it, or a GeoJSON geometry.
func (g *geometries) inText(cell []byte) plumb.Point {
	var f plumb.Feature
	var err error
	if cell = bytes.TrimSpace(cell); bytes.HasPrefix(cell, []byte("{")) {
		f, err = geofile.DecodeFeature(cell)
	} else {
		g.scratch = append(g.scratch[:0], cell...)
		f.Geometry, err = g.text.Decode(g.scratch, nil)
	}
	if err != nil {
		return nowhere
	}
	return pointOf(f.Geometry)
}
