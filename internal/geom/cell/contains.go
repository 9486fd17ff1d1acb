package cell

import (
	"math"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/exact"
)

// Contains reports whether the cell is an area and covers (x, y). It may decode the cell into scratch.
func (c Cell) Contains(x, y float64, scratch *Shape) bool {
	if inside, sure := c.QuickContains(x, y); sure {
		return inside
	}
	c.Decode(scratch)
	return scratch.Contains(Point{x, y})
}

// QuickContains is the first stage of Contains, which reads only the two edges over x. It is sure
// unless the point is nearly on an edge, or on the x of a vertex.
func (c Cell) QuickContains(x, y float64) (inside, sure bool) {
	if c.IsLine() {
		return false, true
	}
	var v view
	v.open(c)
	switch {
	case v.floorLen < 2 || v.ceilingLen < 2:
		return false, false
	case v.power != 0:
		return v.containsScaled(x, y)
	}
	return v.containsUnscaled(x, y)
}

// edgesAt returns the slots of the floor's edge, a to b, and of the ceiling's, c to d, that
// start at the last vertices with an x offset up to limit. Both chains are halved in one loop,
// with no branch on the point.
func (v *view) edgesAt(limit uint64) (a, b, c, d int) {
	ceiling, ceilingStart := 0, v.floorLen-int(v.c[2]&omitsLeft/omitsLeft)
	for floors, ceilings := v.floorLen-1, v.ceilingLen-1; floors|ceilings > 1; floors, ceilings = floors-floors>>1, ceilings-ceilings>>1 {
		a += floors >> 1 & -base.Bit(v.xOffset(a+floors>>1) <= limit)
		ceiling += ceilings >> 1 & -base.Bit(v.xOffset(ceilingStart+ceiling+ceilings>>1) <= limit)
	}
	return a, a + 1, v.ceilingSlot(ceiling), v.ceilingSlot(ceiling + 1)
}

// ownWalls returns the offsets of the walls that are stored, and the widest range for the others.
func (v *view) ownWalls() (x0, x1 uint64) {
	x0, x1 = 0, v.xMask
	if v.c[1]&omitsLeft == 0 {
		x0 = v.c.word(headerSize) & v.xMask
	}
	if v.c[1]&omitsRight == 0 {
		x1 = v.xOffset(-1)
	}
	return x0, x1
}

// containsScaled moves the point among the offsets, so that no vertex need be divided.
//
// There a vertex is off by the rounding of its decimal to a float64, and the point by two
// roundings. With m the sum in slack's line, no difference of two coordinates is off by more than
// 4m·2^-53, half of slack. A turn is then off by less than slack times the lengths of its four
// differences: the other half pays for the products' own rounding, since an edge is at least
// 1 and under 2^32 long, and is wider than slack.
func (v *view) containsScaled(x, y float64) (inside, sure bool) {
	baseX, baseY := float64(int64(v.baseX)), float64(int64(v.baseY))
	x, y = x*v.power-baseX, y*v.power-baseY
	slack := 0x1p-50 * (math.Abs(baseX) + math.Abs(baseY) + math.Abs(x) + math.Abs(y) + 0x1p35)
	a, b, c, d := v.edgesAt(uint64(int64(x))) // nonsense if x is out of range, which is found below
	ax, bx, cx, dx := int64(v.xOffset(a)), int64(v.xOffset(b)), int64(v.xOffset(c)), int64(v.xOffset(d))
	x0, x1 := v.ownWalls()
	if !(float64(max(ax, cx, int64(x0)))+slack < x && x < float64(min(bx, dx, int64(x1)))-slack) {
		x0, x1 = v.walls()
		return false, x < float64(int64(x0))-slack || x > float64(int64(x1))+slack
	}
	ay, cy := int64(v.yOffset(a)), int64(v.yOffset(c))
	over, overSure := roughTurn(float64(bx-ax), float64(int64(v.yOffset(b))-ay), x-float64(ax), y-float64(ay), slack)
	under, underSure := roughTurn(float64(dx-cx), float64(int64(v.yOffset(d))-cy), x-float64(cx), y-float64(cy), slack)
	return base.Bit(over > 0)&base.Bit(under < 0) != 0, overSure && underSure
}

// roughTurn is the cross product of u and v, of which ux and vx are positive.
func roughTurn(ux, uy, vx, vy, slack float64) (turn float64, sure bool) {
	turn = ux*vy - uy*vx
	return turn, math.Abs(turn) > slack*(ux+math.Abs(uy)+vx+math.Abs(vy))
}

// containsUnscaled serves the cells whose coordinates cost nothing to decode.
func (v *view) containsUnscaled(x, y float64) (inside, sure bool) {
	if x0, x1 := v.xRange(); x < x0 || x > x1 {
		return false, true
	}
	var a, b, c, d int
	if v.c[0]&flagRaw != 0 {
		a, c = v.rawEdgeAt(0, v.floorLen, x), v.rawEdgeAt(v.floorLen, v.ceilingLen, x)
		b, d = a+1, c+1
	} else {
		a, b, c, d = v.edgesAt(exact.Ordered(x) - v.baseX)
	}
	ax, ay, bx, cx, cy, dx := v.x(a), v.y(a), v.x(b), v.x(c), v.y(c), v.x(d)
	over, overSure := exact.QuickTurn(bx-ax, v.y(b)-ay, x-ax, y-ay)
	under, underSure := exact.QuickTurn(dx-cx, v.y(d)-cy, x-cx, y-cy)
	return base.Bit(over > 0)&base.Bit(under < 0) != 0, overSure && underSure && ax < x && x < bx && cx < x && x < dx
}

// rawEdgeAt returns the slot that starts the edge over x, of the n vertices from first.
func (v *view) rawEdgeAt(first, n int, x float64) int {
	for edges := n - 1; edges > 1; edges -= edges >> 1 {
		first += edges >> 1 & -base.Bit(math.Float64frombits(v.xOffset(first+edges>>1)) <= x)
	}
	return first
}
