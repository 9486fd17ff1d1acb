package cell

import (
	"encoding/binary"

	"github.com/plumb/plumb/internal/base/radix"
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
// say so. It works in place, in linear time.
func Tally(cells []Cell, p Point, scratch *Shape) []Cell {
	var polygons tallies
	kept, marks := cells[:0], make([]radix.Pair, 0, len(cells))
	for _, c := range cells {
		if !c.IsCurtain() {
			kept = append(kept, c)
			continue
		}
		tag := c.curtain()
		key := uint64(polygons.numberOf(c, tag.Polygon))<<32 | uint64(tag.Serial)
		marks = append(marks, radix.Pair{Key: key, At: uint64(c.bearingOn(p, scratch))})
	}
	radix.Sort(marks, nil)
	for i, mark := range marks {
		if i == 0 || mark.Key != marks[i-1].Key {
			polygons.list[mark.Key>>32].counts[mark.At]++
		}
	}
	for _, t := range polygons.list {
		if t.counts[isOn] > 0 || t.counts[isOver]%2 == 1 {
			kept = append(kept, t.curtain)
		}
	}
	return kept
}

// A bearing is how a curtain's chain stands to a point that the curtain covers.
type bearing int

const (
	isOn bearing = iota
	isOver
	// Where two chains meet right over the point, only one that leaves to the right counts, as if the
	// point were a hair to the right.
	endsOver
	numBearings
)

func (c Cell) bearingOn(p Point, s *Shape) bearing {
	c.Decode(s)
	switch {
	case chainAbove(s.Ceiling, p) == 0:
		return isOn
	case p[0] < s.X1:
		return isOver
	}
	return endsOver
}

// A tally counts the curtains of one polygon, by their bearing.
type tally struct {
	curtain Cell // any one
	polygon uint32
	counts  [numBearings]int
}

// tallies gives numbers to polygons, as their curtains come.
type tallies struct {
	list    []tally
	numbers map[polygonName]int
	last    int
}

type polygonName struct {
	ownerText string
	ownerInt  int64
	polygon   uint32
}

func (t *tallies) numberOf(c Cell, polygon uint32) int {
	owner := c.Owner()
	if len(t.list) == 0 {
		t.numbers = map[polygonName]int{}
	} else if last := &t.list[t.last]; last.polygon == polygon && last.curtain.Owner().Compare(owner) == 0 {
		return t.last
	}
	name := polygonName{string(owner.Text), owner.Int, polygon}
	number, isKnown := t.numbers[name]
	if !isKnown {
		number = len(t.list)
		t.numbers[name], t.list = number, append(t.list, tally{curtain: c, polygon: polygon})
	}
	t.last = number
	return number
}
