package crs

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// A node is KEYWORD[values and nodes] in well-known text.
type node struct {
	keyword  string
	values   []string
	children []*node
}

const maxDepth = 32

// parseNode reads the node at the start of text. It returns nil if there is none.
func parseNode(text string, depth int) (n *node, rest string) {
	open := strings.IndexAny(text, "[(")
	if open <= 0 || depth > maxDepth {
		return nil, ""
	}
	n, rest = &node{keyword: strings.ToUpper(strings.TrimSpace(text[:open]))}, text[open+1:]
	for {
		rest = strings.TrimLeft(rest, " ,")
		switch end := strings.IndexAny(rest, `"[](),`); {
		case end < 0:
			return nil, ""
		case rest[0] == ']' || rest[0] == ')':
			return n, rest[1:]
		case rest[end] == '"':
			value, after, _ := strings.Cut(rest[end+1:], `"`)
			n.values, rest = append(n.values, value), after
		case rest[end] == '[' || rest[end] == '(':
			var child *node
			if child, rest = parseNode(rest, depth+1); child == nil {
				return nil, ""
			}
			n.children = append(n.children, child)
		default:
			n.values, rest = append(n.values, strings.TrimSpace(rest[:end])), rest[end:]
		}
	}
}

// child returns n's first child with one of the keywords. Like the methods below, it accepts a nil n.
func (n *node) child(keywords ...string) *node {
	if n != nil {
		for _, child := range n.children {
			if slices.Contains(keywords, child.keyword) {
				return child
			}
		}
	}
	return nil
}

// all returns n and the nodes below it that have one of the keywords, in the order of the text.
func (n *node) all(keywords ...string) (found []*node) {
	if n == nil {
		return nil
	}
	if slices.Contains(keywords, n.keyword) {
		found = append(found, n)
	}
	for _, child := range n.children {
		found = append(found, child.all(keywords...)...)
	}
	return found
}

func (n *node) text(i int) string {
	if n == nil || i >= len(n.values) {
		return ""
	}
	return n.values[i]
}

func (n *node) number(i int) float64 {
	number, _ := strconv.ParseFloat(n.text(i), 64)
	return number
}

var (
	geographicKeywords = []string{"GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS"}
	horizontalKeywords = append([]string{"PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"}, geographicKeywords...)
	unitKeywords       = []string{"UNIT", "LENGTHUNIT", "ANGLEUNIT"}
)

func describeWKT(text string) (s system, ok bool) {
	root, _ := parseNode(text, 0)
	horizontal := root.all(horizontalKeywords...) // the first is the one that counts in a compound or bound system
	if len(horizontal) == 0 {
		return s, false
	}
	n := horizontal[0]
	if s.name = n.text(0); strings.HasPrefix(strings.ToLower(s.name), "undefined") {
		return s, false
	}
	if id := n.child("AUTHORITY", "ID"); id != nil {
		s.code = id.text(0) + ":" + id.text(1)
	}
	unit := n.child(unitKeywords...)
	if unit == nil {
		unit = n.child("AXIS").child(unitKeywords...)
	}
	if slices.Contains(geographicKeywords, n.keyword) {
		s.setAngleUnit(unit.number(1))
	} else {
		s.metres = unit.number(1)
	}
	for _, method := range n.all("PROJECTION", "METHOD") {
		s.method = method.text(0)
	}
	for _, datum := range n.all("DATUM", "ENSEMBLE", "GEODETICDATUM") {
		s.datum = datum.text(0)
	}
	for _, ellipsoid := range n.all("SPHEROID", "ELLIPSOID") {
		s.add(majorAxis, ellipsoid.number(1))
		s.add(flattening, ellipsoid.number(2))
	}
	for _, meridian := range n.all("PRIMEM") {
		s.add(primeMeridian, meridian.number(1))
	}
	for _, parameter := range n.all("PARAMETER") {
		s.add(roleOf(parameter.text(0)), parameter.number(1))
	}
	return s, true
}

// setAngleUnit takes the size of a geographic system's unit. With none, it is the degree.
func (s *system) setAngleUnit(radians float64) {
	s.degrees = radians == 0 || IsDegree(radians)
	if !s.degrees {
		s.otherAngles = true
		s.add(angleUnit, radians)
	}
}

// IsDegree reports whether an angle is a degree, to the digits that files give.
func IsDegree(radians float64) bool { return math.Abs(radians*180/math.Pi-1) < 1e-4 }
