package geojson

import (
	"errors"
	"fmt"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/source"
)

// deepestPosition is the level of a MultiPolygon's positions. The coordinates member is level 0.
const deepestPosition = 3

// coordinates holds a coordinates member as it was read, since the type that gives
// it a meaning may come after it.
type coordinates struct {
	level   int                          // of the positions, or -1 before the first
	lengths [deepestPosition + 1][]int32 // of the arrays that are not positions, by level
	runs    [][]orb.Point                // the arrays of positions that are not empty
	point   orb.Point                    // the position at level 0
}

var errMixedDepth = errors.New("coordinates mix numbers and arrays at one level")

func (r *reader) readCoordinates() {
	c := &r.coordinates
	c.level, c.runs = -1, c.runs[:0]
	for level := range c.lengths {
		c.lengths[level] = c.lengths[level][:0]
	}
	if r.TakeNull() {
		return
	}
	if !r.Take('[') {
		r.Unexpected("an array of coordinates")
		return
	}
	r.readArray(0)
}

// readArray reads an array at the given level, after its bracket.
func (r *reader) readArray(level int) {
	c := &r.coordinates
	if first := r.Peek(); first != '[' && first != ']' {
		if c.level >= 0 && c.level != level {
			r.Fail(errMixedDepth)
		}
		c.level, c.point = level, r.readPosition()
		if level > 0 {
			r.check(r.vertices.Add(c.point))
		}
		return
	}
	length, positions := 0, false
	for ; r.Next(length, ']'); length++ {
		if c.level == level+1 || c.level < 0 && level < deepestPosition {
			if n := r.readPlainPositions(); n > 0 {
				c.level, length, positions = level+1, length+n-1, true
				continue
			}
		}
		switch {
		case !r.Take('['):
			r.Unexpected("'[' in coordinates")
		case level == deepestPosition:
			r.Fail(errors.New("coordinates are nested deeper than those of a MultiPolygon"))
		default:
			r.readArray(level + 1)
			positions = c.level == level+1
		}
	}
	c.lengths[level] = append(c.lengths[level], int32(length))
	if positions {
		run, err := r.vertices.Take()
		r.check(err)
		c.runs = append(c.runs, run)
	} else if length == 0 {
		r.check(r.vertices.Spend(1))
	}
}

// readPlainPositions reads as many positions of the form [x,y] as lie well inside
// the window, and returns their number. It stops before the comma that follows the
// last. Nearly all of a large map passes through this loop; readPosition takes the rest.
func (r *reader) readPlainPositions() int {
	const reach = 3 * decimal.Window // two numbers of 21 bytes, their punctuation, and Plain's window
	room, window := r.vertices.Room(), r.Buffered()
	n, at, passed := 0, 0, 0
	for n < len(room) && len(window)-at >= reach {
		text := (*[reach]byte)(window[at:])
		i := skipBlank(text, 0)
		if text[i] != '[' {
			break
		}
		i = skipBlank(text, i+1)
		x, length := decimal.Plain((*[decimal.Window]byte)(text[i:]))
		i += length
		if length == 0 || text[i] != ',' {
			break
		}
		i = skipBlank(text, i+1)
		y, length := decimal.Plain((*[decimal.Window]byte)(text[i:]))
		i = skipBlank(text, i+length)
		if length == 0 || text[i] != ']' {
			break
		}
		room[n] = orb.Point{x, y}
		n++
		passed = at + i + 1
		if text[i+1] != ',' {
			break
		}
		at += i + 2
	}
	r.Pass(passed)
	r.vertices.Filled(n)
	return n
}

// skipBlank passes the one space that GDAL and Python write between tokens.
func skipBlank(text *[3 * decimal.Window]byte, i int) int {
	if text[i] == ' ' {
		return i + 1
	}
	return i
}

// readPosition reads a position after its bracket.
func (r *reader) readPosition() (p orb.Point) {
	i := 0
	for ; r.Next(i, ']'); i++ {
		if r.Peek() == '[' {
			r.Fail(errMixedDepth)
		}
		word := r.Word()
		if len(word) == 0 {
			r.Unexpected("a number in coordinates")
		}
		value, ok := decimal.Parse(word)
		switch {
		case i < 2 && ok:
			p[i] = value
		case i < 2:
			r.Fail(fmt.Errorf("%w: %.40s", source.ErrNotFinite, word))
		case !ok && string(word) != "null" && string(word) != "NaN":
			r.Fail(fmt.Errorf("%.40q is not a number", word))
		}
	}
	if i < 2 {
		r.Fail(errors.New("a position has fewer than two numbers"))
	}
	return p
}

// shape gives the coordinates that were read last the meaning of a geometry type.
func (r *reader) shape(kind objectType) (orb.Geometry, error) {
	c := &r.coordinates
	defer clear(c.runs) // so that the reader does not keep the feature alive
	level := positionLevels[kind]
	if c.level >= 0 && c.level != level {
		return nil, fmt.Errorf("the coordinates of a %s must be nested %d deep, not %d", kind, level+1, c.level+1)
	}
	if empty := max(level, 1); len(c.lengths[empty]) > 0 {
		return nil, fmt.Errorf("a %s has an empty position", kind)
	}
	runs, lengths := c.runs, c.lengths[max(level-1, 0)]
	nextRun := func() (run []orb.Point) {
		run = []orb.Point{}
		if len(lengths) > 0 {
			if lengths[0] > 0 {
				run, runs = runs[0], runs[1:]
			}
			lengths = lengths[1:]
		}
		return run
	}
	nextPolygon := func(rings int) orb.Polygon {
		polygon := make(orb.Polygon, rings)
		for i := range polygon {
			polygon[i] = nextRun()
		}
		return polygon
	}
	switch kind {
	case typePoint:
		if c.level < 0 {
			return source.EmptyPoint(), nil
		}
		return c.point, nil
	case typeMultiPoint:
		return orb.MultiPoint(nextRun()), nil
	case typeLineString:
		return orb.LineString(nextRun()), nil
	case typeMultiLineString:
		lines := make(orb.MultiLineString, len(lengths))
		for i := range lines {
			lines[i] = nextRun()
		}
		return lines, nil
	case typePolygon:
		return nextPolygon(len(lengths)), nil
	}
	polygons := make(orb.MultiPolygon, len(c.lengths[1]))
	for i, rings := range c.lengths[1] {
		polygons[i] = nextPolygon(int(rings))
	}
	return polygons, nil
}
