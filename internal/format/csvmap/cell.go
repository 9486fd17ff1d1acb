package csvmap

import (
	"bytes"
	"encoding/hex"
	"errors"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/geomtext"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/format/wkt"
)

// A likeness says how much a cell looks like the geometry of a map.
type likeness int

const (
	notGeometry likeness = iota
	pointGeometry
	otherGeometry
)

// recognize judges a cell by its two ends, or by its start if the rest was not read.
func recognize(cell []byte, whole bool) likeness {
	cell = bytes.TrimSpace(cell)
	var found, point bool
	if kind, ok := wkt.Begins(cell); ok {
		found, point = !whole || bytes.Count(cell, []byte("(")) == bytes.Count(cell, []byte(")")) &&
			(bytes.HasSuffix(cell, []byte(")")) || cell[len(cell)-1]|0x20 == 'y'), kind == "POINT"
	} else if bytes.HasPrefix(cell, []byte("{")) {
		found = bytes.Contains(cell, []byte(`"coordinates"`)) && (!whole || bytes.HasSuffix(cell, []byte("}")))
		point = bytes.Contains(cell, []byte(`"Point"`))
	} else if digits := geomtext.HexDigits(cell); len(digits) >= 18 {
		binary, err := hex.AppendDecode(nil, digits[:len(digits)&^1])
		if found = err == nil && wkb.Begins(binary); found && whole {
			geometry, _, err := new(wkb.Decoder).Decode(binary)
			_, point = geometry.(orb.Point)
			found = err == nil || len(binary) > 32 // damaged WKB, rather than a long number or a hash
		}
	}
	switch {
	case !found:
		return notGeometry
	case point:
		return pointGeometry
	}
	return otherGeometry
}

// A cellDecoder reads WKT, hexadecimal WKB or GeoJSON, whichever a cell holds.
type cellDecoder struct {
	sink *source.Sink
	text geomtext.Decoder
}

// decode may overwrite cell.
func (d *cellDecoder) decode(cell []byte) (geometry orb.Geometry, err error) {
	if cell = bytes.TrimSpace(cell); geomtext.IsNull(cell) {
		return nil, nil
	}
	if cell[0] != '{' {
		return d.text.Decode(cell, d.sink)
	}
	inner := source.Sink{CRS: d.sink.CRS, Feature: func(f plumb.Feature) error {
		if geometry != nil || !f.ID.IsZero() || len(f.Properties) > len("{}") {
			return errors.New("the cell holds more than a GeoJSON geometry; if the file is GeoJSON, remove the text before it")
		}
		geometry = f.Geometry
		return nil
	}}
	err = geojson.Decode(cell, &inner)
	d.sink.CRS = inner.CRS
	return geometry, err
}
