// Package cell is the index's entry: an x-range, a floor chain and a ceiling chain of a
// feature's own edges, and the feature's id. A line is a cell with no ceiling.
//
// Chains never run leftwards, and may have vertical steps. At each x of its range a cell
// covers everything from the lowest to the highest point of its chains.
package cell

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/plumb/plumb/internal/geom/exact"
)

// A Point is an x and a y.
type Point = exact.Point

// A Cell is the stored form of a Shape and an Owner. Two cells are the same entry when
// their bytes are equal, so the encoding is part of the file format (docs/format.md):
//
//	flags, floor length, ceiling length, scale
//	xs: X0 and X1 (not for a line), floor, ceiling
//	ys: floor, ceiling
//	base x, base y (not if unscaled)
//	owner
type Cell []byte

const (
	flagUnscaled = 1 << (4 + iota) // the low bits hold the widths of an x and a y, less one
	flagWideBase
	flagTextOwner
	flagSteps

	headerSize = 4
)

// MaxChain is the most vertices that a chain of a cell may have.
const MaxChain = 63

// An Owner is a feature's id: Text, unless that is empty.
type Owner struct {
	Text []byte
	Int  int64
}

func (o Owner) String() string {
	if len(o.Text) > 0 {
		return "id " + strconv.Quote(string(o.Text))
	}
	return "id " + strconv.FormatInt(o.Int, 10)
}

// Append encodes a shape, whose vertices the scale must hold, onto dst.
func Append(dst []byte, s *Shape, scale Scale, owner Owner) []byte {
	start := len(dst)
	dst = append(dst, 0, byte(len(s.Floor)), byte(len(s.Ceiling)), 0)
	flags, packed := byte(0), false
	if scale.Holds(s.X0) && scale.Holds(s.X1) {
		dst, flags, packed = appendScaled(dst, s, scale)
	}
	if packed {
		dst[start+3] = byte(scale)
	} else {
		dst, flags = appendUnscaled(dst, s), flagUnscaled
	}
	if hasStep(s.Floor) || hasStep(s.Ceiling) {
		flags |= flagSteps
	}
	if len(owner.Text) > 0 {
		dst[start] = flags | flagTextOwner
		return append(dst, owner.Text...)
	}
	dst[start] = flags
	for zigzag := uint64(owner.Int<<1 ^ owner.Int>>63); zigzag != 0; zigzag >>= 8 {
		dst = append(dst, byte(zigzag))
	}
	return dst
}

func hasStep(chain []Point) bool {
	for i := 1; i < len(chain); i++ {
		if chain[i][0] == chain[i-1][0] {
			return true
		}
	}
	return false
}

func appendUnscaled(dst []byte, s *Shape) []byte {
	put := func(v float64) { dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(v+0)) }
	if len(s.Ceiling) > 0 {
		put(s.X0)
		put(s.X1)
	}
	for axis := range 2 {
		for _, p := range s.Floor {
			put(p[axis])
		}
		for _, p := range s.Ceiling {
			put(p[axis])
		}
	}
	return dst
}

// appendScaled writes offsets from the lowest x and y, unless one needs over four bytes.
func appendScaled(dst []byte, s *Shape, scale Scale) (out []byte, flags byte, ok bool) {
	power, top := scale.power(), s.Top()
	lo, hi := s.Floor[0][1], s.Floor[0][1]
	for _, chain := range [2][]Point{s.Floor, s.Ceiling} {
		for i := range chain {
			lo, hi = min(lo, chain[i][1]), max(hi, chain[i][1])
		}
	}
	loX, hiX := round(min(s.Floor[0][0], top[0][0]), power), round(max(s.Floor[len(s.Floor)-1][0], top[len(top)-1][0]), power)
	loY, hiY := round(lo, power), round(hi, power)
	xWidth, yWidth := (bits.Len64(uint64(hiX-loX)|1)+7)/8, (bits.Len64(uint64(hiY-loY)|1)+7)/8
	if xWidth > 4 || yWidth > 4 {
		return dst, 0, false
	}
	// Each offset is stored as four bytes, of which the next overwrites those not needed.
	at, n := len(dst), len(s.Floor)+len(s.Ceiling)
	dst = slices.Grow(dst, 8*n+8)[:at+8*n+8]
	put := func(chain []Point, axis int, base int64, width int) {
		for i := range chain {
			binary.LittleEndian.PutUint32(dst[at:at+4], uint32(round(chain[i][axis&1], power)-base))
			at += width
		}
	}
	if len(s.Ceiling) > 0 {
		put([]Point{{s.X0}, {s.X1}}, 0, loX, xWidth)
	}
	put(s.Floor, 0, loX, xWidth)
	put(s.Ceiling, 0, loX, xWidth)
	put(s.Floor, 1, loY, yWidth)
	put(s.Ceiling, 1, loY, yWidth)
	dst = dst[:at]
	flags = byte(xWidth-1) | byte(yWidth-1)<<2
	if loX == int64(int32(loX)) && loY == int64(int32(loY)) {
		return binary.LittleEndian.AppendUint64(dst, uint64(uint32(loX))|uint64(loY)<<32), flags, true
	}
	dst = binary.LittleEndian.AppendUint64(dst, uint64(loX))
	return binary.LittleEndian.AppendUint64(dst, uint64(loY)), flags | flagWideBase, true
}

// IsLine reports whether the cell is part of a line, and so contains no point.
func (c Cell) IsLine() bool { return c[2] == 0 }

// HasSteps reports whether the cell has a vertical edge, and some width. A cell of no width
// is never in a tree that guides steer, so its edges cannot pass one.
func (c Cell) HasSteps() bool {
	if c[0]&flagSteps == 0 {
		return false
	}
	x0, x1 := c.Range()
	return x0 != x1
}

// rangeSlots is how many xs come before the floor's.
func (c Cell) rangeSlots() int { return 2 * min(int(c[2]), 1) }

// fieldSizes gives, for the low six flags, the bytes of an x, of a vertex and of the base.
var fieldSizes = func() (sizes [64]struct{ x, vertex, base, _ uint8 }) {
	for flags := range uint8(len(sizes)) {
		s := &sizes[flags]
		if s.x, s.vertex = 8, 16; flags&flagUnscaled == 0 {
			s.x, s.vertex, s.base = flags&3+1, flags&3+flags>>2&3+2, 8+flags&flagWideBase/flagWideBase*8
		}
	}
	return sizes
}()

// ownerAt is where the owner starts.
func (c Cell) ownerAt() int {
	s := &fieldSizes[c[0]%64]
	return headerSize + c.rangeSlots()*int(s.x) + (int(c[1])+int(c[2]))*int(s.vertex) + int(s.base)
}

// Owner returns the id of the cell's feature. Its text is part of the cell.
func (c Cell) Owner() Owner {
	rest := c[c.ownerAt():]
	if c[0]&flagTextOwner != 0 {
		return Owner{Text: rest}
	}
	// Every cell is longer than eight bytes, and the owner is at the top of the last eight.
	zigzag := binary.LittleEndian.Uint64(c[len(c)-8:]) >> (64 - 8*uint(len(rest)))
	return Owner{Int: int64(zigzag>>1) ^ -int64(zigzag&1)}
}

// WellFormed reports whether the cell's parts lie within its bytes.
func (c Cell) WellFormed() bool {
	return len(c) > headerSize && c[1] > 0 && c[1]|c[2] <= MaxChain && c.ownerAt() <= len(c)
}
