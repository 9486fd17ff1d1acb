package points

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/plumb/plumb"
)

// An Order says which of two coordinates in one cell comes first.
type Order int

const (
	unknownOrder Order = iota
	LatitudeFirst
	LongitudeFirst
)

func (o Order) String() string {
	if o == LatitudeFirst {
		return "latitude, then longitude"
	}
	return "longitude or x, then latitude or y"
}

// orderOf returns the order that a column's name gives, as in latlng and "Position (lon, lat)".
func orderOf(name string) Order {
	letters := compact(name)
	lat, lon := strings.LastIndex(letters, "lat"), max(strings.LastIndex(letters, "lon"), strings.LastIndex(letters, "lng"))
	switch {
	case lat >= 0 && lon > lat, slices.Contains(words(name), "yx"):
		return LatitudeFirst
	case lon >= 0 && lat > lon, slices.Contains(words(name), "xy"), letters == "xy":
		return LongitudeFirst
	}
	return unknownOrder
}

// A pair is two coordinates that share a cell.
type pair struct {
	first, second float64
	stated        Order // by letters for the hemispheres, or by being a geo: URI
	isArray       bool
	hasFractions  bool // both numbers are written with decimals or minutes
}

func (p pair) point(order Order) plumb.Point {
	if order == LatitudeFirst {
		return plumb.Point{p.second, p.first}
	}
	return plumb.Point{p.first, p.second}
}

// forcedOrder returns the order if just one of the numbers can be a latitude.
func (p pair) forcedOrder() Order {
	switch first, second := math.Abs(p.first) <= 90, math.Abs(p.second) <= 90; {
	case first && !second && math.Abs(p.second) <= 360:
		return LatitudeFirst
	case second && !first:
		return LongitudeFirst
	}
	return unknownOrder
}

// usualOrder is GeoJSON's for an array, x first for what cannot be degrees, and otherwise what people write.
func (p pair) usualOrder() Order {
	if p.isArray || !couldBeDegrees(p.point(LatitudeFirst)) {
		return LongitudeFirst
	}
	return LatitudeFirst
}

// parsePair reads (41.3, -88.3) with or without its brackets, [-88.3, 41.3], 41°18'N 88°19'W
// and geo:41.3,-88.3. An address may stand on the lines above the brackets.
func parsePair(cell []byte) (p pair, ok bool) {
	cell = bytes.TrimSpace(cell)
	if len(cell) < len("1 2") {
		return p, false
	}
	switch last := len(cell) - 1; {
	case cell[last] == ')':
		open := bytes.LastIndexByte(cell, '(')
		if open < 0 || open > 0 && cell[open-1] != '\n' {
			return p, false
		}
		cell = cell[open+1 : last]
	case cell[0] == '[' && cell[last] == ']':
		cell, p.isArray = withoutHeight(cell[1:last]), true
	case bytes.HasPrefix(cell, []byte("geo:")):
		cell, _, _ = bytes.Cut(cell[len("geo:"):], []byte{';'})
		cell, p.stated = withoutHeight(cell), LatitudeFirst
	}
	first, second, ok := cutPair(bytes.TrimSpace(cell))
	if !ok {
		return p, false
	}
	if hasHemisphere(first, 1) || hasHemisphere(second, 0) {
		p.stated = LatitudeFirst
	} else if hasHemisphere(first, 0) || hasHemisphere(second, 1) {
		p.stated = LongitudeFirst
	}
	n, firstAxis := numbers{degrees: true}, 0
	if p.stated == LatitudeFirst {
		firstAxis = 1
	}
	p.first, _ = n.parse(first, firstAxis)
	p.second, _ = n.parse(second, 1-firstAxis)
	p.hasFractions = bytes.ContainsAny(first, ".,'′") && bytes.ContainsAny(second, ".,'′")
	return p, !math.IsNaN(p.first) && !math.IsNaN(p.second)
}

func withoutHeight(list []byte) []byte {
	if bytes.Count(list, []byte{','}) == 2 {
		return list[:bytes.LastIndexByte(list, ',')]
	}
	return list
}

// cutPair cuts at the first separator that occurs just once, or else by the hemispheres' letters.
func cutPair(text []byte) (first, second []byte, ok bool) {
	for _, separator := range []string{";", ", ", ",", "/"} {
		if bytes.Count(text, []byte(separator)) == 1 {
			first, second, _ = bytes.Cut(text, []byte(separator))
			return unquote(first), unquote(second), true
		}
	}
	at := bytes.IndexByte(text, ' ')
	if letter := bytes.IndexAny(text, "NSEW"); letter == 0 {
		at = bytes.LastIndexAny(text, "NSEW")
	} else if letter > 0 && bytes.ContainsAny(text[len(text)-1:], "NSEW") {
		at = letter + 1
	}
	if at <= 0 {
		return nil, nil, false
	}
	first, second = bytes.TrimSpace(text[:at]), bytes.TrimSpace(text[at:])
	return first, second, len(second) > 0 && (bytes.IndexByte(second, ' ') < 0 || hasHemisphere(second, 0) || hasHemisphere(second, 1))
}

// unquote trims a number, and drops the quotes that it has in an array of strings.
func unquote(number []byte) []byte {
	number = bytes.TrimSpace(number)
	if len(number) > 0 && number[0] == '"' {
		return bytes.Trim(number, `"`)
	}
	return number
}

func hasHemisphere(number []byte, axis int) bool {
	return len(bytes.Trim(number, hemispheres[axis])) < len(number)
}
