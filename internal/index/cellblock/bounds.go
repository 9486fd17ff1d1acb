package cellblock

import (
	"encoding/binary"
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
)

// A boundTree finds which of a run's tiles a search must look at. Its last level has a bound
// for each tile, and each level above has one for each group of eight in the next.
//
// A group is six columns of eight float32, the fields of a trapezoid, so that one vector
// instruction tests a field of all eight. Coordinates are taken from the run's own origin, where
// float32 can still tell small cells apart.
type boundTree struct {
	data             []byte // the run's head
	originX, originY float64
	depth            int
	levels           [maxDepth]level // top first
}

type level struct{ at, bounds uint32 }

const (
	groupWidth = 8
	columnSize = 4 * groupWidth
	groupSize  = 6 * columnSize
	maxDepth   = 8
	// maxBounds is the most that maxDepth levels can hold.
	maxBounds = 1<<24 - 1
)

// layOut places the groups for n bounds in data, and returns where they end.
func (t *boundTree) layOut(at, n int) (end int) {
	var counts [maxDepth]int
	for t.depth = 0; n > 0; n = (n + groupWidth - 1) / groupWidth {
		counts[t.depth] = n
		t.depth++
		if n <= groupWidth {
			break
		}
	}
	for i := range t.depth {
		n := counts[t.depth-1-i]
		t.levels[i] = level{uint32(at), uint32(n)}
		at += (n + groupWidth - 1) / groupWidth * groupSize
	}
	return at
}

// A trapezoid is a cell.Bound in a run's frame: a range of x, and a lower and an upper line
// by their y at x0 and their slope.
type trapezoid struct{ x0, x1, lo, loSlope, hi, hiSlope float32 }

// A stretch is the part of a vertical line from lo to hi, in a run's frame.
type stretch struct{ x, lo, hi float32 }

// stretchAt converts a vertical stretch to the run's frame. Both steps round
// monotonically, and the bounds' x took the same steps, so no test of x errs.
func (t *boundTree) stretchAt(x, lo, hi float64) stretch {
	return stretch{float32(x - t.originX), float32(lo - t.originY), float32(hi - t.originY)}
}

// trapezoidOf converts a bound to the run's frame. It holds each point of the bound as stretchAt
// rounds it.
func (t *boundTree) trapezoidOf(b *cell.Bound) (z trapezoid) {
	z.x0, z.x1 = float32(b.X0-t.originX), float32(b.X1-t.originX)
	span := math.Abs(float64(z.x0)) + math.Abs(float64(z.x1))
	z.lo, z.loSlope = lowerLine(b.Lo-t.originY, b.LoSlope, span)
	z.hi, z.hiSlope = lowerLine(t.originY-b.Hi, -b.HiSlope, span)
	z.hi, z.hiSlope = -z.hi, -z.hiSlope
	return z
}

// lowerLine rounds a lower line to float32, and lowers it by twice the eight roundings
// of 2^-24 that storing and testing it can make, and by any underflow. If the test could
// overflow, the line lets everything pass.
func lowerLine(y, slope, span float64) (float32, float32) {
	if slope == 0 { // span may be infinite
		span = 0
	}
	magnitude := math.Abs(y) + math.Abs(slope)*span
	if !(magnitude < 0x1p120 && math.Abs(slope) < 0x1p120) {
		return float32(math.Inf(-1)), 0
	}
	return float32(y - 0x1p-20*magnitude - 0x1p-120*(1+math.Abs(slope)+span)), float32(slope)
}

// ysAt returns the y of the lower and of the upper line. They may be NaN, after an overflow.
func (z *trapezoid) ysAt(x float32) (lo, hi float64) {
	run := float64(x) - float64(z.x0)
	return float64(z.lo) + float64(z.loSlope)*run, float64(z.hi) + float64(z.hiSlope)*run
}

// admits is the test that the vector instructions make. NaN, from an overflow, passes.
func (z *trapezoid) admits(s stretch) bool {
	if !(z.x0 <= s.x && s.x <= z.x1) {
		return false
	}
	run := s.x - z.x0
	return !(s.hi < z.lo+float32(z.loSlope*run)) && !(s.lo > z.hi+float32(z.hiSlope*run))
}

// meets tests two trapezoids at both ends of their common range.
func (z *trapezoid) meets(o *trapezoid) bool {
	from, to := max(z.x0, o.x0), min(z.x1, o.x1)
	if from > to {
		return false
	}
	above, below := true, true
	for _, x := range [2]float32{from, to} {
		lo, hi := z.ysAt(x)
		otherLo, otherHi := o.ysAt(x)
		above, below = above && lo > otherHi, below && hi < otherLo
	}
	return !above && !below
}

// boundAt returns the bytes from the first field of bound i of a level on.
func (t *boundTree) boundAt(depth, i int) []byte {
	return t.data[int(t.levels[depth].at)+i/groupWidth*groupSize+i%groupWidth*4:]
}

// boundInPlane returns a stored bound in the plane's own coordinates, widened by what the way there
// and back may have rounded away.
func (t *boundTree) boundInPlane(depth, i int) cell.Bound {
	var z trapezoid
	z.read(t.boundAt(depth, i))
	x0, x1 := min(float64(z.x0), math.MaxFloat32), max(float64(z.x1), -math.MaxFloat32)
	slack := func(origin, v float64) float64 { return 0x1p-50*math.Abs(origin) + 0x1p-23*math.Abs(v) + 0x1p-148 }
	left := slack(t.originX, x0)
	b := cell.Bound{X0: t.originX + x0 - left, X1: t.originX + x1 + slack(t.originX, x1)}
	b.Lo, b.LoSlope, b.Hi, b.HiSlope = float64(z.lo), float64(z.loSlope), float64(z.hi), float64(z.hiSlope)
	b.Lo, b.Hi = t.originY+b.Lo-slack(t.originY, b.Lo), t.originY+b.Hi+slack(t.originY, b.Hi)
	if b.LoSlope != 0 { // left may be infinite
		b.Lo -= 2 * left * math.Abs(b.LoSlope)
	}
	if b.HiSlope != 0 {
		b.Hi += 2 * left * math.Abs(b.HiSlope)
	}
	return b
}

// read fills z from a stored bound.
func (z *trapezoid) read(bound []byte) {
	fields := (*[5*columnSize + 4]byte)(bound)
	field := func(column int) float32 {
		return math.Float32frombits(binary.LittleEndian.Uint32(fields[column*columnSize:]))
	}
	z.x0, z.x1, z.lo, z.loSlope, z.hi, z.hiSlope = field(0), field(1), field(2), field(3), field(4), field(5)
}

func (z *trapezoid) write(bound []byte) {
	for column, v := range [...]float32{z.x0, z.x1, z.lo, z.loSlope, z.hi, z.hiSlope} {
		binary.LittleEndian.PutUint32(bound[column*columnSize:], math.Float32bits(v))
	}
}

// fill writes the tree over the bounds of the last level, which it uses up, and returns a
// bound around them all.
func (t *boundTree) fill(bounds []cell.Bound) cell.Bound {
	if len(bounds) == 0 {
		return cell.Empty
	}
	unused := trapezoid{x0: float32(math.Inf(1)), x1: float32(math.Inf(-1))} // admits no x
	for depth := t.depth - 1; depth >= 0; depth-- {
		groups := (len(bounds) + groupWidth - 1) / groupWidth
		for i := range groups * groupWidth {
			z := unused
			if i < len(bounds) {
				z = t.trapezoidOf(&bounds[i])
			}
			z.write(t.boundAt(depth, i))
		}
		for g := range groups {
			bounds[g] = cell.Union(bounds[g*groupWidth : min(len(bounds), (g+1)*groupWidth)]...)
		}
		bounds = bounds[:groups]
	}
	return bounds[0]
}

// candidates returns, in order, the tiles under one group whose bounds admit the stretch.
// It uses queue for its work and its result, and may grow it.
func (t *boundTree) candidates(depth int, group uint32, s stretch, queue *[]uint32) []uint32 {
	if need := 2*int(t.levels[t.depth-1].bounds) + 4*groupWidth; len(*queue) < need {
		*queue = make([]uint32, 2*need)
	}
	found := (*queue)[:1]
	found[0] = group
	for ; depth < t.depth && len(found) > 0; depth++ {
		level, out := t.levels[depth], found[len(found):cap(found)]
		n := scan(t.data[level.at:], found, out, s)
		for n > 0 && out[n-1] >= level.bounds { // only a forged run lets an unused place pass
			n--
		}
		found = out[:n]
	}
	return found
}
