package cell

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/geom/exact"
)

// A view reads single coordinates of a cell where they lie. Vertices count from the
// floor's first, on through the ceiling's.
type view struct {
	c              Cell
	xs, ys         int // where vertex 0's x and y are
	xWidth, yWidth int // 8 if unscaled
	xMask, yMask   uint32
	baseX, baseY   int64
	power          float64
}

func (v *view) open(c Cell) {
	flags, n := int(c[0]), int(c[1])+int(c[2])
	v.c = c
	if flags&flagUnscaled != 0 {
		v.xWidth, v.yWidth = 8, 8
		v.xs = headerSize + 8*c.rangeSlots()
		v.ys = v.xs + 8*n
		return
	}
	v.xWidth, v.yWidth = flags&3+1, flags>>2&3+1
	v.xMask, v.yMask = math.MaxUint32>>(24-8*(flags&3)), math.MaxUint32>>(24-8*(flags>>2&3))
	v.xs = headerSize + c.rangeSlots()*v.xWidth
	v.ys = v.xs + n*v.xWidth
	v.power = Scale(c[3]).power()
	base := c[v.ys+n*v.yWidth:]
	first := int64(binary.LittleEndian.Uint64(base))
	if flags&flagWideBase != 0 {
		v.baseX, v.baseY = first, int64(binary.LittleEndian.Uint64(base[8:]))
	} else {
		v.baseX, v.baseY = int64(int32(first)), first>>32
	}
}

// The base follows the offsets, so a four-byte load of a narrower one stays in the cell.
func (c Cell) offset(at int, mask uint32) int64 {
	return int64(binary.LittleEndian.Uint32(c[at:at+4]) & mask)
}

func (c Cell) float(at int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(c[at : at+8]))
}

func (v *view) x(i int) float64 {
	if v.xWidth == 8 {
		return v.c.float(v.xs + 8*i)
	}
	return float64(v.baseX+v.c.offset(v.xs+i*v.xWidth, v.xMask)) / v.power
}

func (v *view) point(i int) (x, y float64) {
	if v.xWidth == 8 {
		return v.c.float(v.xs + 8*i), v.c.float(v.ys + 8*i)
	}
	return float64(v.baseX+v.c.offset(v.xs+i*v.xWidth, v.xMask)) / v.power,
		float64(v.baseY+v.c.offset(v.ys+i*v.yWidth, v.yMask)) / v.power
}

func (v *view) xRange() (x0, x1 float64) {
	if v.c.IsLine() {
		return v.x(0), v.x(int(v.c[1]) - 1)
	}
	return v.x(-2), v.x(-1)
}

// edge returns the edge of the n vertices from first that lies just right of x, or just
// left of it; failing that, the chain's end.
func (v *view) edge(first, n int, x float64, left bool) (e exact.Edge) {
	i, last := first, first+n-1
	for i < last {
		if next := v.x(i + 1); next > x || left && next == x {
			break
		}
		i++
	}
	e.A[0], e.A[1] = v.point(i)
	if i == last || left && e.A[0] >= x {
		return exact.Level(e.A)
	}
	e.B[0], e.B[1] = v.point(i + 1)
	return e
}

// Range returns the cell's closed range of x.
func (c Cell) Range() (x0, x1 float64) {
	if c[0]&flagUnscaled != 0 {
		if c.IsLine() {
			return c.float(headerSize), c.float(headerSize + 8*int(c[1]-1))
		}
		return c.float(headerSize), c.float(headerSize + 8)
	}
	var v view
	v.open(c)
	return v.xRange()
}

// FloorEdge returns the floor's edge just right of x, or just left of it.
func (c Cell) FloorEdge(x float64, left bool) exact.Edge {
	var v view
	v.open(c)
	return v.edge(0, int(c[1]), x, left)
}

// CeilingEdge is FloorEdge for the ceiling. A line is its own ceiling.
func (c Cell) CeilingEdge(x float64, left bool) exact.Edge {
	if c.IsLine() {
		return c.FloorEdge(x, left)
	}
	var v view
	v.open(c)
	return v.edge(int(c[1]), int(c[2]), x, left)
}

// Decode fills s, reusing its memory.
func (c Cell) Decode(s *Shape) {
	var v view
	v.open(c)
	s.X0, s.X1 = v.xRange()
	n := int(c[1]) + int(c[2])
	s.vertices = slices.Grow(s.vertices[:0], n)[:n]
	points := s.vertices
	if v.xWidth == 8 {
		for i := range points {
			points[i][0], points[i][1] = c.float(v.xs+8*i), c.float(v.ys+8*i)
		}
	} else {
		for i := range points {
			points[i][0] = float64(v.baseX+c.offset(v.xs+i*v.xWidth, v.xMask)) / v.power
			points[i][1] = float64(v.baseY+c.offset(v.ys+i*v.yWidth, v.yMask)) / v.power
		}
	}
	s.Floor, s.Ceiling = points[:c[1]], points[c[1]:]
}
