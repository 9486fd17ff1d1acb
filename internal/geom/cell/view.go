package cell

import (
	"encoding/binary"
	"math"
	"slices"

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
	base, scale := c[v.ys+stored*v.yWidth:], Scale(c[3]&scaleMask)
	first := binary.LittleEndian.Uint64(base)
	switch {
	case scale >= Unscaled:
		v.baseX, v.baseY = first<<32, first>>32<<32
	case c[0]&flagWideBase != 0:
		v.baseX, v.baseY, v.power = first, binary.LittleEndian.Uint64(base[8:]), scale.power()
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

// ceilingSlot returns the slot of the ceiling's ith vertex.
func (v *view) ceilingSlot(i int) int {
	flags := int(v.c[2])
	slot := v.floorLen + i - flags&omitsLeft/omitsLeft
	if flags&omitsRight != 0 && i == v.ceilingLen-1 {
		slot = v.floorLen - 1
	}
	if flags&omitsLeft != 0 && i == 0 {
		slot = 0
	}
	return slot
}

// walls returns the offsets of X0 and X1.
func (v *view) walls() (x0, x1 uint64) {
	if v.ceilingLen == 0 {
		return v.xOffset(0), v.xOffset(v.floorLen - 1)
	}
	if v.c[1]&omitsLeft != 0 {
		x0 = max(v.xOffset(0), v.xOffset(v.ceilingSlot(0)))
	} else {
		x0 = v.c.word(headerSize) & v.xMask
	}
	if v.c[1]&omitsRight != 0 {
		return x0, min(v.xOffset(v.floorLen-1), v.xOffset(v.ceilingSlot(v.ceilingLen-1)))
	}
	return x0, v.xOffset(-1)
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
	n := v.floorLen + v.ceilingLen
	s.vertices = slices.Grow(s.vertices[:0], n)[:n]
	floor, ceiling := s.vertices[:v.floorLen], s.vertices[v.floorLen:]
	v.decode(floor, 0)
	own := ceiling
	if c[2]&omitsLeft != 0 {
		own[0], own = floor[0], own[1:]
	}
	if c[2]&omitsRight != 0 {
		own[len(own)-1], own = floor[len(floor)-1], own[:len(own)-1]
	}
	v.decode(own, v.floorLen)
	s.Floor, s.Ceiling, s.IsCurtain = floor, ceiling, c.IsCurtain()
	s.X0, s.X1 = v.xRange()
}

// decode fills points from a slot on.
func (v *view) decode(points []Point, slot int) {
	if v.power == 0 {
		for i := range points {
			points[i][0], points[i][1] = v.x(slot+i), v.y(slot+i)
		}
		return
	}
	c, xAt, yAt := v.c, v.xs+slot*v.xWidth, v.ys+slot*v.yWidth
	for i := range points {
		points[i][0] = float64(int64(v.baseX+c.word(xAt)&v.xMask)) / v.power
		points[i][1] = float64(int64(v.baseY+c.word(yAt)&v.yMask)) / v.power
		xAt, yAt = xAt+v.xWidth, yAt+v.yWidth
	}
}
