package cell

import (
	"encoding/binary"
	"math"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/exact"
)

// A view reads single coordinates of a cell where they lie. A slot is the place of a stored
// vertex: the floor's come first, from 0.
type view struct {
	c                    Cell
	floorLen, ceilingLen int
	xs, ys               int // where slot 0's x and y are
	xWidth, yWidth       int
	xMask, yMask         uint64
	baseX, baseY         uint64
	power                float64 // of ten; 0 if the cell is not scaled
}

func (v *view) open(c Cell) {
	v.c, v.floorLen, v.ceilingLen = c, int(c[1]&MaxChain), int(c[2]&MaxChain)
	v.xWidth, v.yWidth, _ = c.widths()
	v.xMask, v.yMask = math.MaxUint64>>((64-8*v.xWidth)&63), math.MaxUint64>>((64-8*v.yWidth)&63)
	stored := c.storedVertices()
	v.xs = headerSize + c.storedWalls()*v.xWidth
	v.ys = v.xs + stored*v.xWidth
	if c[0]&flagRaw != 0 {
		return
	}
	bases, scale := c[v.ys+stored*v.yWidth:], Scale(c[3]&scaleMask)
	first := binary.LittleEndian.Uint64(bases)
	switch {
	case scale >= Unscaled:
		v.baseX, v.baseY = first<<32, first>>32<<32
	case c[0]&flagWideBase != 0:
		v.baseX, v.baseY, v.power = first, binary.LittleEndian.Uint64(bases[8:]), scale.power()
	default:
		v.baseX, v.baseY, v.power = uint64(int32(first)), uint64(int64(first)>>32), scale.power()
	}
}

// The base follows the offsets, so an eight-byte load of a narrower one stays in the cell.
func (c Cell) word(at int) uint64 { return binary.LittleEndian.Uint64(c[at : at+8]) }

func (v *view) xOffset(slot int) uint64 { return v.c.word(v.xs+slot*v.xWidth) & v.xMask }
func (v *view) yOffset(slot int) uint64 { return v.c.word(v.ys+slot*v.yWidth) & v.yMask }

// coordinate returns the float64 that a base plus an offset stands for.
func (v *view) coordinate(n uint64) float64 {
	if v.power != 0 {
		return float64(int64(n)) / v.power
	}
	if v.c[0]&flagRaw != 0 {
		return math.Float64frombits(n)
	}
	return exact.FromOrdered(n)
}

func (v *view) x(slot int) float64 { return v.coordinate(v.baseX + v.xOffset(slot)) }
func (v *view) y(slot int) float64 { return v.coordinate(v.baseY + v.yOffset(slot)) }

// ceilingSlot returns the slot of the ceiling's ith vertex. It does not branch.
func (v *view) ceilingSlot(i int) int {
	sharesFirst, sharesLast := int(v.c[2]&omitsLeft/omitsLeft), int(v.c[2]/omitsRight)
	slot := v.floorLen + i - sharesFirst
	slot += (v.floorLen - 1 - slot) & -(sharesLast & base.Bit(i == v.ceilingLen-1))
	return slot &^ -(sharesFirst & base.Bit(i == 0))
}

// walls returns the offsets of X0 and X1. Which of them are stored is hard to foresee, so it does
// not branch on that.
func (v *view) walls() (x0, x1 uint64) {
	x0, x1 = v.xOffset(0), v.xOffset(v.floorLen-1)
	if v.ceilingLen == 0 {
		return x0, x1
	}
	x0, x1 = max(x0, v.xOffset(v.ceilingSlot(0))), min(x1, v.xOffset(v.ceilingSlot(v.ceilingLen-1)))
	hasLeft, hasRight := uint64(v.c[1]&omitsLeft/omitsLeft)-1, uint64(v.c[1]/omitsRight)-1
	return x0&^hasLeft | v.c.word(headerSize)&v.xMask&hasLeft, x1&^hasRight | v.xOffset(int(hasRight))&hasRight
}

func (v *view) xRange() (x0, x1 float64) {
	left, right := v.walls()
	return v.coordinate(v.baseX + left), v.coordinate(v.baseX + right)
}

// edge returns the edge of the floor or of the ceiling that lies just right of x, or just left
// of it; failing that, the chain's end.
func (v *view) edge(ceiling bool, x float64, left bool) (e exact.Edge) {
	last := v.floorLen - 1
	if ceiling {
		last = v.ceilingLen - 1
	}
	slot := func(i int) int {
		if ceiling {
			return v.ceilingSlot(i)
		}
		return i
	}
	i := 0
	for ; i < last; i++ {
		if next := v.x(slot(i + 1)); next > x || left && next == x {
			break
		}
	}
	e.A[0], e.A[1] = v.x(slot(i)), v.y(slot(i))
	if i == last || left && e.A[0] >= x {
		return exact.Level(e.A)
	}
	e.B[0], e.B[1] = v.x(slot(i+1)), v.y(slot(i+1))
	return e
}

// Range returns the cell's closed range of x.
func (c Cell) Range() (x0, x1 float64) {
	var v view
	v.open(c)
	return v.xRange()
}

// Level returns a y about which the cell lies: halfway between the first vertex of its floor
// and the last of its ceiling. It is the same on every processor.
func (c Cell) Level() float64 {
	var v view
	v.open(c)
	last := v.floorLen - 1
	if v.ceilingLen > 0 {
		last = v.ceilingSlot(v.ceilingLen - 1)
	}
	return float64(v.y(0)/2) + float64(v.y(last)/2)
}

// Chord returns the first and the last vertex of the floor.
func (c Cell) Chord() (first, last Point) {
	var v view
	v.open(c)
	return Point{v.x(0), v.y(0)}, Point{v.x(v.floorLen - 1), v.y(v.floorLen - 1)}
}

// FloorEdge returns the floor's edge just right of x, or just left of it.
func (c Cell) FloorEdge(x float64, left bool) exact.Edge {
	var v view
	v.open(c)
	return v.edge(false, x, left)
}

// CeilingEdge is FloorEdge for the ceiling. A line is its own ceiling.
func (c Cell) CeilingEdge(x float64, left bool) exact.Edge {
	var v view
	v.open(c)
	return v.edge(!c.IsLine(), x, left)
}

// Decode fills s, reusing its memory.
func (c Cell) Decode(s *Shape) {
	var v view
	v.open(c)
	// The stored vertices are decoded in one loop, which leaves a gap for the ceiling's first if
	// that is the floor's. The floor's last goes after them all, whether it is wanted or not.
	stored, sharesFirst := c.storedVertices(), int(c[2]&omitsLeft/omitsLeft)
	if n := v.floorLen + v.ceilingLen + 1; cap(s.vertices) < n {
		s.vertices = make([]Point, 2*n)
	}
	all := s.vertices[:cap(s.vertices)]
	v.decode(all, stored, sharesFirst)
	all[stored+sharesFirst] = all[v.floorLen-1]
	all[v.floorLen] = all[v.floorLen&(sharesFirst-1)]
	s.Floor, s.Ceiling, s.IsCurtain = all[:v.floorLen], all[v.floorLen:v.floorLen+v.ceilingLen], c.IsCurtain()
	s.X0, s.X1 = v.xRange()
}

// decode fills points from the first n slots, with a gap after the floor's.
func (v *view) decode(points []Point, n, gap int) {
	floorLen := v.floorLen
	if v.power == 0 {
		for slot := range n {
			points[slot+gap&base.Bit(slot >= floorLen)] = Point{v.x(slot), v.y(slot)}
		}
		return
	}
	c, xAt, yAt := v.c, v.xs, v.ys
	for slot := range n {
		p := &points[slot+gap&base.Bit(slot >= floorLen)]
		p[0] = float64(int64(v.baseX+c.word(xAt)&v.xMask)) / v.power
		p[1] = float64(int64(v.baseY+c.word(yAt)&v.yMask)) / v.power
		xAt, yAt = xAt+v.xWidth, yAt+v.yWidth
	}
}
