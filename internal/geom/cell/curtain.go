package cell

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// A polygon that crosses itself very often would be cut into a cell for each crossing, which can be
// a thousand for each vertex. It is kept as curtains instead. A curtain's ceiling is a chain of the
// polygon, and its floor is no edge: just a level line at the polygon's lowest y. The polygon then
// contains a point that is on a chain, or in an odd number of its curtains.

// A Curtain says which polygon of its feature a curtain belongs to, and tells it from one of the
// same shape: an edge that a ring has twice must count twice.
type Curtain struct{ Polygon, Serial uint32 }

const curtainSize = 8

func (c *Curtain) append(dst []byte) []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(dst, c.Polygon), c.Serial)
}

// IsCurtain reports whether the cell is one. That it contains a point then settles nothing: see [Tally].
func (c Cell) IsCurtain() bool { return c[3]&isCurtain != 0 }

func (c Cell) curtain() Curtain {
	tag := c.word(c.ownerAt() - curtainSize)
	return Curtain{uint32(tag), uint32(tag >> 32)}
}

// Chains returns those of the shape that are edges of its feature. Either may be empty.
func (s *Shape) Chains() [2][]Point {
	if s.IsCurtain {
		return [2][]Point{s.Ceiling}
	}
	return [2][]Point{s.Floor, s.Ceiling}
}

// Tally takes cells that contain a point, some perhaps more than once, and returns those that show
// their feature to contain it: all that are no curtains, and one for each polygon whose curtains
// say so. It works in place.
func Tally(cells []Cell, p Point, scratch *Shape) []Cell {
	slices.SortFunc(cells, func(a, b Cell) int { return cmp.Or(comparePolygons(a, b), bytes.Compare(a, b)) })
	cells = slices.CompactFunc(cells, func(a, b Cell) bool { return bytes.Equal(a, b) })
	kept := cells[:0]
	for len(cells) > 0 {
		n := 1
		for cells[0].IsCurtain() && n < len(cells) && comparePolygons(cells[0], cells[n]) == 0 {
			n++
		}
		if !cells[0].IsCurtain() || isInPolygon(cells[:n], p, scratch) {
			kept = append(kept, cells[0])
		}
		cells = cells[n:]
	}
	return kept
}

// comparePolygons puts the curtains of each polygon together, after all other cells.
func comparePolygons(a, b Cell) int {
	if !a.IsCurtain() || !b.IsCurtain() {
		return cmp.Compare(a[3]&isCurtain, b[3]&isCurtain)
	}
	return cmp.Or(a.Owner().Compare(b.Owner()), cmp.Compare(a.curtain().Polygon, b.curtain().Polygon))
}

// isInPolygon counts the chains over a point. Where two chains meet right over it, only the one
// that leaves to the right counts, as if the point were a hair to the right.
func isInPolygon(curtains []Cell, p Point, s *Shape) (inside bool) {
	for _, c := range curtains {
		c.Decode(s)
		if chainAbove(s.Ceiling, p) == 0 {
			return true
		}
		inside = inside != (p[0] < s.X1)
	}
	return inside
}
