package grid

import (
	"math"
	"unsafe"

	"github.com/plumb/plumb/internal/base"
)

// A sketch is a cell's id, and its chains within one area in coordinates of 16 bits. It settles any
// point that is not within a few of those steps of an edge or of a vertex's x. The
// rest, about one in a hundred of the points near edges, go to the trees.
//
// Each chain has its own scale of y, since a tall cell may have fine detail at both ends.
type sketch struct {
	id int64 // or a place among the patch's texts
	// Where the scales start, in units, and how many bits of a fine coordinate their steps drop.
	left, floorBottom, ceilingBottom uint32
	shifts                           uint16 // five bits for each of those, then isText
	floorLen, ceilingLen             uint8
	// vertices has the xs of both chains, then their ys. The sketch ends with the last that is used.
	vertices [2 * maxVertices]uint16
}

const (
	maxVertices     = 32 // of both chains together
	sketchHeader    = int(unsafe.Offsetof(sketch{}.vertices))
	sketchAlignment = 8
	maxSketchBytes  = sketchAlignment << 16
	isText          = 1 << 15

	// fineBits is how many more a fine coordinate has than a unit.
	fineBits = 12
	// lastSketchStep leaves room for a point that is surely beyond every vertex.
	lastSketchStep = math.MaxUint16 - 4
)

// sketchAt needs a whole sketch's bytes from a place on, though fewer belong to it.
func sketchAt(memory []byte, at int) *sketch {
	return (*sketch)(unsafe.Pointer((*[unsafe.Sizeof(sketch{})]byte)(memory[at:])))
}

// A scale turns fine coordinates into a sketch's steps.
type scale struct {
	start uint32
	shift uint16
}

func (s scale) step(fine int64) int64 { return (fine - int64(s.start)<<fineBits) >> (s.shift & 31) }

// containsGo tests a point, in fine coordinates. Its results are 0 or 1.
func (s *sketch) containsGo(fineX, fineY int64) (inside, sure int) {
	n := int(s.floorLen + s.ceilingLen)
	xs, ys := s.vertices[:n], s.vertices[n:2*n]
	x := scale{s.left, s.shifts}.step(fineX)
	if x < int64(xs[0])-1 || x > int64(xs[s.floorLen-1])+1 {
		return 0, 1
	}
	overFloor, floorIsSure := side(xs[:s.floorLen], ys, x, scale{s.floorBottom, s.shifts >> 5}.step(fineY))
	overCeiling, ceilingIsSure := side(xs[s.floorLen:], ys[s.floorLen:], x, scale{s.ceilingBottom, s.shifts >> 10}.step(fineY))
	sure = floorIsSure & ceilingIsSure
	return overFloor &^ overCeiling & sure, sure
}

// side tests a point against a chain's edge, u, by the cross product with the way to the point, v.
//
// A coordinate in steps, of a vertex or of the point, is under the true one by less than 1 and a
// sixteenth, and over it by less than a sixteenth. So a difference is off by less than 1.2, and the
// edge is surely the right one if x is 2 or more from both its ends. The product is then off by less
// than 1.2 (ux + |uy| + vx + |vy|) + 3, in which vx is under ux, and |vy| under |uy| + |product|/4.
func side(xs, ys []uint16, x, y int64) (isOver, sure int) {
	i := 0
	for _, vertex := range xs[1 : len(xs)-1] {
		i += base.Bit(int64(vertex) <= x)
	}
	ax, ay := int64(xs[i]), int64(ys[i])
	ux, uy, vx, vy := int64(xs[i+1])-ax, int64(ys[i+1])-ay, x-ax, y-ay
	product, doubt := ux*vy-uy*vx, 4*(ux+max(uy, -uy)+1)
	return base.Bit(product > 0), base.Bit(min(vx, ux-vx) >= 2) & base.Bit(max(product, -product) > doubt)
}
