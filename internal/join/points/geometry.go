package points

import (
	"bytes"
	"encoding/hex"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/format/wkt"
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

// noBreakSpace comes with text that was pasted from a web page.
const noBreakSpace = "\u00a0"

// geometries reads points from cells that hold a whole geometry.
type geometries struct {
	wkt    wkt.Decoder
	wkb    wkb.Decoder
	binary []byte
}

// inText reads WKT, WKB in hexadecimal as PostGIS dumps it, or a GeoJSON geometry.
func (g *geometries) inText(cell []byte) plumb.Point {
	var geometry orb.Geometry
	var err error
	switch cell = bytes.TrimPrefix(bytes.TrimSpace(cell), []byte(`\x`)); {
	case len(cell) == 0:
	case cell[0] == '{':
		var f plumb.Feature
		f, err = geofile.DecodeFeature(cell)
		geometry = f.Geometry
	case cell[0] == '0':
		if g.binary, err = hex.AppendDecode(g.binary[:0], cell); err == nil {
			geometry, _, err = g.wkb.Decode(g.binary)
		}
	default:
		if bytes.Contains(cell, []byte(noBreakSpace)) {
			cell = bytes.ReplaceAll(cell, []byte(noBreakSpace), []byte(" "))
		}
		geometry, _, err = g.wkt.Decode(cell)
	}
	if err != nil {
		return nowhere
	}
	return pointOf(geometry)
}
