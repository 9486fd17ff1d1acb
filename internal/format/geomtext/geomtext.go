// Package geomtext reads a geometry that a cell or a string holds as WKT or hexadecimal WKB, for maps and points alike.
package geomtext

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/format/wkt"
)

// noBreakSpace comes with text that was pasted from a web page.
const noBreakSpace = "\u00a0"

// IsNull reports whether a cell is blank, or null as some program spells it.
func IsNull(cell []byte) bool {
	if cell = bytes.TrimSpace(cell); len(cell) > len("null") {
		return false
	}
	switch strings.ToLower(string(cell)) {
	case "", `\n`, "null", "na", "n/a", "#n/a", "nan", "none":
		return true
	}
	return false
}

// HexDigits returns text without what databases put before hexadecimal.
func HexDigits(text []byte) []byte {
	for _, prefix := range []string{`\\x`, `\x`, "0x", "0X"} {
		text = bytes.TrimPrefix(text, []byte(prefix))
	}
	return text
}

// A Decoder reads geometries. Its zero value is ready for use.
type Decoder struct {
	wkt  wkt.Decoder
	wkb  wkb.Decoder
	srid int // the last one seen
}

// Decode returns the geometry in text, or nil if that is blank. It may overwrite text, so that a
// large geometry needs no copy. sink, if not nil, is told of the system that an SRID states.
func (d *Decoder) Decode(text []byte, sink *source.Sink) (geometry orb.Geometry, err error) {
	var srid int
	switch text = bytes.TrimSpace(text); {
	case len(text) == 0:
	case text[0] == '0' || text[0] == '\\':
		var n int
		if n, err = hex.Decode(text, HexDigits(text)); err != nil {
			return nil, fmt.Errorf("the hexadecimal WKB is damaged or cut off: %w", err)
		}
		geometry, srid, err = d.wkb.Decode(text[:n])
	default:
		blankNoBreakSpaces(text)
		geometry, srid, err = d.wkt.Decode(text)
	}
	if err == nil && sink != nil && srid != 0 && srid != d.srid {
		d.srid = srid
		err = sink.SetCRS(crs.Normalize(strconv.Itoa(srid)))
	}
	return geometry, err
}

func blankNoBreakSpaces(text []byte) {
	for {
		at := bytes.Index(text, []byte(noBreakSpace))
		if at < 0 {
			return
		}
		text = text[at+copy(text[at:], "  "):]
	}
}
