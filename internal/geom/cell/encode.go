package cell

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/plumb/plumb/internal/geom/exact"
)

// Append encodes a shape, whose vertices the scale must hold, onto dst. The same shape, scale
// and owner give the same bytes on every processor.
func Append(dst []byte, s *Shape, scale Scale, owner Owner) []byte {
	x, y := chooseAxes(s, scale)
	header := [headerSize]byte{byte(x.width-1)&3 | byte(y.width-1)&3<<2, byte(len(s.Floor)), byte(len(s.Ceiling)), byte(x.scale)}
	header[3] |= byte(x.width-1)/4*longX | byte(y.width-1)/4*longY
	var room [2]Point
	walls, ceiling := room[:0], s.Ceiling
	if len(ceiling) > 0 {
		walls = omitWalls(walls, s, &header[1])
		ceiling = omitEnds(s, &header[2])
	}
	if hasStep(s.Floor) || hasStep(s.Ceiling) {
		header[0] |= flagSteps
	}
	if len(owner.Text) > 0 {
		header[0] |= flagTextOwner
	}
	start := len(dst)
	dst = append(slices.Grow(dst, headerSize+16*(2+len(s.Floor)+len(ceiling))), header[:]...)
	dst = x.appendAll(x.appendAll(x.appendAll(dst, walls, 0), s.Floor, 0), ceiling, 0)
	dst = y.appendAll(y.appendAll(dst, s.Floor, 1), ceiling, 1)
	switch baseX, baseY := int64(x.base), int64(y.base); {
	case x.scale == Unscaled:
		dst = binary.LittleEndian.AppendUint64(dst, x.base>>32|y.base)
	case baseX == int64(int32(baseX)) && baseY == int64(int32(baseY)):
		dst = binary.LittleEndian.AppendUint64(dst, x.base&math.MaxUint32|y.base<<32)
	default:
		dst[start] |= flagWideBase
		dst = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, x.base), y.base)
	}
	if s.IsCurtain {
		dst[start+3] |= isCurtain
		dst = s.Curtain.append(dst)
	}
	return appendOwner(dst, owner)
}

// Reencode appends the bytes that Append gives for a cell that format 1 stored.
func Reencode(dst []byte, c Cell, scratch *Shape) []byte {
	scale := Scale(c[3] & scaleMask)
	if c[0]&flagRaw != 0 {
		scale = Unscaled
	}
	c.Decode(scratch)
	return Append(dst, scratch, scale, c.Owner())
}

// omitWalls returns the walls that are not where the shorter chain ends, and flags the others.
func omitWalls(walls []Point, s *Shape, flags *byte) []Point {
	if s.X0 == max(s.Floor[0][0], s.Ceiling[0][0]) {
		*flags |= omitsLeft
	} else {
		walls = append(walls, Point{s.X0})
	}
	if s.X1 == min(s.Floor[len(s.Floor)-1][0], s.Ceiling[len(s.Ceiling)-1][0]) {
		*flags |= omitsRight
	} else {
		walls = append(walls, Point{s.X1})
	}
	return walls
}

// omitEnds returns the ceiling without the ends that it shares with the floor, and flags those.
func omitEnds(s *Shape, flags *byte) []Point {
	ceiling := s.Ceiling
	if ceiling[0] == s.Floor[0] {
		*flags |= omitsLeft
		ceiling = ceiling[1:]
	}
	if last := len(ceiling) - 1; last >= 0 && ceiling[last] == s.Floor[len(s.Floor)-1] {
		*flags |= omitsRight
		ceiling = ceiling[:last]
	}
	return ceiling
}

func hasStep(chain []Point) bool {
	for i := 1; i < len(chain); i++ {
		if chain[i][0] == chain[i-1][0] {
			return true
		}
	}
	return false
}

func appendOwner(dst []byte, owner Owner) []byte {
	if len(owner.Text) > 0 {
		return append(dst, owner.Text...)
	}
	for zigzag := uint64(owner.Int<<1 ^ owner.Int>>63); zigzag != 0; zigzag >>= 8 {
		dst = append(dst, byte(zigzag))
	}
	return dst
}

// An axis says how the xs or the ys of one cell are stored. A coordinate is first made an
// integer: the decimal's digits, or if Unscaled its place among all float64.
type axis struct {
	scale Scale
	base  uint64
	width int
}

// maxScaledWidth keeps the offsets of decimals exact in float64, with room to spare.
const maxScaledWidth = 4

// chooseAxes keeps the scale if it holds the walls too, and the offsets are not too long.
func chooseAxes(s *Shape, scale Scale) (x, y axis) {
	top := s.Top()
	x0, x1 := min(s.Floor[0][0], top[0][0]), max(s.Floor[len(s.Floor)-1][0], top[len(top)-1][0])
	y0, y1 := extendYs(s.Floor[0][1], s.Floor[0][1], s.Floor)
	y0, y1 = extendYs(y0, y1, s.Ceiling)
	if scale.Holds(s.X0) && scale.Holds(s.X1) {
		x = newAxis(scale, uint64(scale.Round(x0)), uint64(scale.Round(x1)))
		y = newAxis(scale, uint64(scale.Round(y0)), uint64(scale.Round(y1)))
		if max(x.width, y.width) <= maxScaledWidth {
			return x, y
		}
	}
	// Only the high half of such a base is stored.
	return newAxis(Unscaled, exact.Ordered(x0)>>32<<32, exact.Ordered(x1)), newAxis(Unscaled, exact.Ordered(y0)>>32<<32, exact.Ordered(y1))
}

func newAxis(scale Scale, lo, hi uint64) axis {
	return axis{scale, lo, (bits.Len64((hi-lo)|1) + 7) / 8}
}

// extendYs widens a range to the ys of a chain.
func extendYs(lo, hi float64, chain []Point) (float64, float64) {
	for i := range chain {
		lo, hi = min(lo, chain[i][1]), max(hi, chain[i][1])
	}
	return lo, hi
}

// appendAll appends one coordinate of each point. dst must have room for eight bytes each:
// every offset is stored as eight, of which the next overwrites those not needed.
func (a axis) appendAll(dst []byte, points []Point, coordinate int) []byte {
	at, power := len(dst), a.scale.power()
	dst = dst[:cap(dst)]
	for i := range points {
		v := points[i][coordinate&1]
		n := uint64(round(v, power))
		if a.scale == Unscaled {
			n = exact.Ordered(v)
		}
		binary.LittleEndian.PutUint64(dst[at:], n-a.base)
		at += a.width
	}
	return dst[:at]
}
