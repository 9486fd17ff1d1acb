package csvmap

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/format/wkt"
)

// isNull reports whether a geometry cell is blank, or null as some program spells it.
func isNull(cell []byte) bool {
	if cell = bytes.TrimSpace(cell); len(cell) > 4 {
		return false
	}
	switch strings.ToLower(string(cell)) {
	case "", `\n`, "null", "na", "n/a", "#n/a", "nan", "none":
		return true
	}
	return false
}

// hexDigits returns a cell without what databases put before hexadecimal.
func hexDigits(cell []byte) []byte {
	for _, prefix := range []string{`\\x`, `\x`, "0x", "0X"} {
		cell = bytes.TrimPrefix(cell, []byte(prefix))
	}
	return cell
}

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
	} else if digits := hexDigits(cell); len(digits) >= 18 {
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
	wkt  wkt.Decoder
	wkb  wkb.Decoder
	srid int // the last one seen
}

// decode may overwrite cell.
func (d *cellDecoder) decode(cell []byte) (geometry orb.Geometry, err error) {
	var srid int
	switch cell = bytes.TrimSpace(cell); {
	case isNull(cell):
	case cell[0] == '{':
		inner := source.Sink{CRS: d.sink.CRS, Feature: func(f plumb.Feature) error {
			if geometry != nil || !f.ID.IsZero() || len(f.Properties) > len("{}") {
				return errors.New("the cell holds more than a GeoJSON geometry; if the file is GeoJSON, remove the text before it")
			}
			geometry = f.Geometry
			return nil
		}}
		err = geojson.Decode(cell, &inner)
		d.sink.CRS = inner.CRS
	case cell[0] == '0' || cell[0] == '\\':
		digits := hexDigits(cell)
		var n int
		if n, err = hex.Decode(cell, digits); err != nil {
			return nil, fmt.Errorf("the hexadecimal WKB is damaged or cut off: %w", err)
		}
		geometry, srid, err = d.wkb.Decode(cell[:n])
	default:
		geometry, srid, err = d.wkt.Decode(cell)
	}
	if srid != 0 && srid != d.srid {
		d.srid = srid
		err = d.sink.SetCRS(crs.Normalize(strconv.Itoa(srid)))
	}
	return geometry, err
}
