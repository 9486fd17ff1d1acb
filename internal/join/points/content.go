package points

import (
	"bytes"
	"math"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/geomtext"
)

// This file judges cells by what they hold, where names do not tell enough.

// isNull reports whether a cell is blank, or null as some program spells it.
func isNull(cell []byte) bool {
	return geomtext.IsNull(cell) || bytes.EqualFold(bytes.TrimSpace(cell), []byte("point empty"))
}

func isNumber(cell []byte, axis int) bool {
	f, _ := (&numbers{degrees: true}).parse(cell, axis)
	return !math.IsNaN(f)
}

func countNumbers(cells []string) (count int) {
	for _, cell := range cells {
		if isNumber([]byte(cell), 0) {
			count++
		}
	}
	return count
}

// allNumbers reports whether there are two cells or more, and all are numbers.
func allNumbers(cells []string) bool { return len(cells) >= 2 && countNumbers(cells) == len(cells) }

// reads reports whether the cells in the columns of x and y give a point.
func (c coordinates) reads(x, y []byte) bool {
	if !c.isGeometry() {
		return isNumber(x, 0) && isNumber(y, 1)
	}
	_, isPair := parsePair(x)
	return isPair || !math.IsNaN(new(geometries).inText(x)[0])
}

func (c coordinates) readsRow(cells []string) bool {
	return c.reads(cellAt(cells, c.x), cellAt(cells, c.y))
}

func cellAt(cells []string, i int) []byte {
	if i < len(cells) {
		return []byte(cells[i])
	}
	return nil
}

// A likeness says how surely a cell holds a point.
type likeness int

const (
	noPoint likeness = iota
	twoNumbers
	pointGeometry
)

// likenessOf takes two whole numbers for a point only under a name that says so: 4,5 may be one number.
func likenessOf(cell, name string) (likeness, plumb.Point) {
	if p, ok := parsePair([]byte(cell)); ok && (p.hasFractions || p.stated != unknownOrder || orderOf(name) != unknownOrder) {
		return twoNumbers, plumb.Point{min(p.first, p.second), max(p.first, p.second)}
	}
	if p := new(geometries).inText([]byte(cell)); !math.IsNaN(p[0]) {
		return pointGeometry, p
	}
	return noPoint, nowhere
}

func holdsPoint(cell string) bool {
	like, _ := likenessOf(cell, "")
	return like != noPoint
}

// findByContent returns the column in which a row has a point. Two that differ are an error.
func findByContent(names, cells []string) (found coordinates, best likeness, err error) {
	var first plumb.Point
	err = errNoCoordinates
	for i, cell := range cells[:min(len(cells), len(names))] {
		switch like, p := likenessOf(cell, names[i]); {
		case like > best:
			found, best, first, err = coordinates{x: i, y: i}, like, p, nil
		case like == best && err == nil && p != first:
			err = advice.Errorf(advice.NameCoordinates, "the points could be in the column %q or in %q", names[found.x], names[i])
		}
	}
	return found, best, err
}

// warnOfChoice says which column was chosen by content, if the row left another open.
func (r *Reader) warnOfChoice(c coordinates, names, cells []string) {
	if len(cells) < len(names) || slices.ContainsFunc(cells, func(cell string) bool { return isNull([]byte(cell)) }) {
		r.warn(advice.Errorf(advice.NameCoordinates, "the points are read from the column %q, the first that was seen to have one", names[c.x]))
	}
}
