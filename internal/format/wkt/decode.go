// Package wkt reads well-known text in its ISO and PostGIS (EWKT) dialects, and writes it in 2D.
package wkt

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/source"
)

// A container is a type that has parts.
type container struct {
	source.Container
	part string // the type of a part that has no tag
}

func containerOf(kind string) (_ container, ok bool) {
	switch kind {
	case "GEOMETRYCOLLECTION":
		return container{source.Collection, ""}, true
	case "MULTIPOINT":
		return container{source.MultiPoint, "POINT"}, true
	case "MULTILINESTRING", "MULTICURVE":
		return container{source.MultiLineString, "LINESTRING"}, true
	case "COMPOUNDCURVE":
		return container{source.CompoundCurve, "LINESTRING"}, true
	case "CURVEPOLYGON":
		return container{source.CurvePolygon, "LINESTRING"}, true
	case "MULTIPOLYGON", "MULTISURFACE", "POLYHEDRALSURFACE", "TIN":
		return container{source.MultiPolygon, "POLYGON"}, true
	}
	return container{}, false
}

var errMixed = errors.New("some positions have two numbers and some four: is a comma missing?")

// A Decoder reads geometries. Its zero value is ready for use.
type Decoder struct {
	text     []byte // what is left
	length   int
	err      error
	vertices source.Vertices
}

// Decode returns the geometry, which shares no memory with text, and its SRID or 0.
func (d *Decoder) Decode(text []byte) (geometry orb.Geometry, srid int, err error) {
	d.text, d.length, d.err = text, len(text), nil
	d.vertices.Reset()
	srid = d.srid()
	geometry = d.geometry("", 0)
	if d.peek(); len(d.text) > 0 {
		d.unexpected("the end")
	}
	if d.text = nil; d.err != nil {
		return nil, 0, d.err
	}
	return geometry, srid, nil
}

// Begins reports whether text, which may be cut short, starts as WKT does, and with which
// type, in capitals. It looks as far as the first position, since "Polygon (WKT)" is a name.
func Begins(text []byte) (kind string, ok bool) {
	d := Decoder{text: text}
	d.srid()
	if kind = d.tag(); kind == "" {
		return "", false
	}
	if d.peek() != '(' {
		return kind, d.takeWord("EMPTY")
	}
	for d.take('(') {
		d.tag()
	}
	if d.takeWord("EMPTY") || d.take(')') {
		return kind, true
	}
	_, hasX := decimal.Parse(d.token())
	_, hasY := decimal.Parse(d.token())
	return kind, hasX && hasY || len(d.text) == 0
}

func (d *Decoder) fail(err error) {
	if d.err == nil && err != nil {
		d.err = fmt.Errorf("WKT, character %d: %w", d.length-len(d.text)+1, err)
		d.text = nil
	}
}

func (d *Decoder) unexpected(wanted string) {
	if len(d.text) == 0 && d.length == 32767 {
		d.fail(fmt.Errorf("expected %s, but the text ends at the length that Excel cuts cells to", wanted))
	} else if len(d.text) == 0 {
		d.fail(fmt.Errorf("expected %s, but the text ends here: it may have been cut off", wanted))
	} else {
		d.fail(fmt.Errorf("expected %s, found %q", wanted, d.text[:min(16, len(d.text))]))
	}
}

// peek skips white space and returns the next byte, or 0 at the end.
func (d *Decoder) peek() byte {
	for ; len(d.text) > 0; d.text = d.text[1:] {
		if c := d.text[0]; c != ' ' && c != '\t' && c != '\r' && c != '\n' {
			return c
		}
	}
	return 0
}

func (d *Decoder) take(c byte) bool {
	if d.peek() != c {
		return false
	}
	d.text = d.text[1:]
	return true
}

func isLetter(c byte) bool { return c|0x20-'a' <= 'z'-'a' }

// word returns the letters that come next, without consuming them.
func (d *Decoder) word() []byte {
	d.peek()
	n := 0
	for n < len(d.text) && isLetter(d.text[n]) {
		n++
	}
	return d.text[:n]
}

func (d *Decoder) takeWord(word string) bool {
	if !bytes.EqualFold(d.word(), []byte(word)) {
		return false
	}
	d.text = d.text[len(word):]
	return true
}

func (d *Decoder) srid() int {
	if !d.takeWord("SRID") {
		return 0
	}
	number, rest, _ := bytes.Cut(d.text, []byte(";"))
	srid, err := strconv.Atoi(string(bytes.Trim(number, "= ")))
	if err != nil {
		d.unexpected("=NUMBER; after SRID")
		return 0
	}
	d.text = rest
	return max(srid, 0)
}

// tag consumes a type's name with any Z or M, joined to it or not. It returns "" if none comes next.
func (d *Decoder) tag() string {
	word := d.word()
	if len(word) == 0 || len(word) > len("GEOMETRYCOLLECTIONZM") {
		return ""
	}
	kind := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(string(word)), "M"), "Z")
	switch _, isContainer := containerOf(kind); kind {
	case "POINT", "LINESTRING", "LINEARRING", "POLYGON", "TRIANGLE", "CIRCULARSTRING":
	default:
		if !isContainer {
			return ""
		}
	}
	d.text = d.text[len(word):]
	_ = d.takeWord("ZM") || d.takeWord("Z") || d.takeWord("M")
	return kind
}

// list reads EMPTY, or items between brackets.
func (d *Decoder) list(item func()) {
	if !d.take('(') {
		if !d.takeWord("EMPTY") {
			d.unexpected("'(' or EMPTY")
		}
		return
	}
	if d.take(')') {
		return
	}
	for item(); d.take(','); {
		item()
	}
	if !d.take(')') {
		d.unexpected("',' or ')'")
	}
}

// geometry reads a geometry whose type is untagged unless it says otherwise.
func (d *Decoder) geometry(untagged string, depth int) orb.Geometry {
	if depth > base.MaxNesting+1 { // one more for the parts of a multi-geometry
		d.fail(source.ErrNesting)
	}
	kind := d.tag()
	if kind == "" {
		if kind = untagged; kind == "POINT" && d.peek() != '(' && !isLetter(d.peek()) {
			p, _ := d.point() // MULTIPOINT (1 2, 3 4)
			return p
		}
	}
	switch kind {
	case "":
		d.unexpected("a geometry type")
	case "CIRCULARSTRING":
		d.fail(source.ErrCurve)
	case "POINT":
		if path := d.path(); len(path) == 1 {
			return path[0]
		} else if len(path) > 1 {
			d.fail(fmt.Errorf("a POINT has %d positions", len(path)))
		}
		return source.EmptyPoint()
	case "LINESTRING", "LINEARRING":
		return orb.LineString(d.path())
	case "POLYGON", "TRIANGLE":
		polygon := orb.Polygon{}
		d.list(func() { polygon = append(polygon, d.path()) })
		return polygon
	default:
		container, _ := containerOf(kind)
		parts := orb.Collection{}
		d.list(func() {
			d.fail(d.vertices.Spend(1))
			parts = append(parts, d.geometry(container.part, depth+1))
		})
		if d.err == nil {
			geometry, err := container.Of(parts)
			d.fail(err)
			return geometry
		}
	}
	return nil
}

// path lets some positions lack Z, as programs write them. But four numbers
// among pairs are two positions that have lost their comma.
func (d *Decoder) path() []orb.Point {
	var seen [5]bool // by a position's count of numbers
	d.list(func() {
		p, numbers := d.point()
		if seen[numbers] = true; seen[2] && seen[4] {
			d.fail(errMixed)
		}
		d.fail(d.vertices.Add(p))
	})
	path, err := d.vertices.Take()
	d.fail(err)
	return path
}

// point also returns how many numbers the position has, or 0 if it marks a Z or M as missing.
func (d *Decoder) point() (p orb.Point, numbers int) {
	for i := range p {
		word := d.token()
		var ok bool
		if p[i], ok = decimal.Parse(word); len(word) == 0 {
			d.unexpected("a number")
		} else if !ok {
			d.fail(fmt.Errorf("%w: %.40s", source.ErrNotFinite, word))
		}
	}
	numbers, complete := len(p), true
	for range 2 { // Z and M
		if next := d.peek(); next == ',' || next == ')' || next == 0 {
			break
		}
		word := d.token()
		if _, ok := decimal.Parse(word); ok {
			numbers++
		} else if complete = false; len(word) > 0 && !isNoValue(word) {
			d.fail(fmt.Errorf("a Z or M is not a number: %.40s", word))
		}
	}
	if !complete {
		return p, 0
	}
	return p, numbers
}

// isNoValue reports whether word is what some program writes for a missing Z or M.
func isNoValue(word []byte) bool {
	switch strings.ToLower(strings.TrimLeft(string(word), "+-")) {
	case "nan", "null", "inf", "infinity":
		return true
	}
	return false
}

func (d *Decoder) token() []byte {
	d.peek()
	n := 0
	for n < len(d.text) && (decimal.InNumber(d.text[n]) || isLetter(d.text[n])) {
		n++
	}
	token := d.text[:n]
	d.text = d.text[n:]
	return token
}
