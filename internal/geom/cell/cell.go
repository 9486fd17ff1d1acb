// Package cell is the index's entry: an x-range, a floor chain and a ceiling chain of a
// feature's own edges, and the feature's id. A line is a cell with no ceiling.
//
// Chains never run leftwards, and may have vertical steps. At each x of its range a cell
// covers everything from the lowest to the highest point of its chains.
package cell

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"strconv"

	"github.com/plumb/plumb/internal/geom/exact"
)

// A Point is an x and a y.
type Point = exact.Point

// A Cell is the stored form of a Shape and an Owner. Two cells are the same entry when
// their bytes are equal, so the encoding is part of the file format (docs/format.md):
//
//	four bytes: flags, the floor's length, the ceiling's length, the scale
//	xs: X0 and X1 unless the chains imply them, the floor's, the ceiling's
//	ys: the floor's, the ceiling's
//	base x, base y
//	if it is a curtain, which one
//	owner
//
// Each x and y is an offset from the base, in as few bytes as the cell needs. An end of the
// ceiling that is also an end of the floor is stored once.
type Cell []byte

const headerSize = 4

// The first byte. Its low four bits are the low two of an x's and a y's width, less one.
const (
	flagRaw = 1 << (4 + iota) // plain float64 and no base, as only format 1 wrote them
	flagWideBase
	flagTextOwner
	flagSteps
)

// MaxChain is the most vertices that a chain of a cell may have.
const MaxChain = 63

// Above its length, the floor's byte says which walls are left out, and the ceiling's byte
// which of its ends are.
const (
	omitsLeft  = 1 << 6
	omitsRight = 1 << 7
)

// The scale's byte also has the high bit of each width, and says whether the cell is a curtain.
const (
	scaleMask = 1<<5 - 1
	longX     = 1 << 5
	longY     = 1 << 6
	isCurtain = 1 << 7
)

// An Owner is a feature's id: Text, unless that is empty.
type Owner struct {
	Text []byte
	Int  int64
}

// Compare orders owners as their ids are: integers first, by value, then texts, by their bytes.
func (o Owner) Compare(other Owner) int {
	return cmp.Or(bytes.Compare(o.Text, other.Text), cmp.Compare(o.Int, other.Int))
}

func (o Owner) String() string {
	if len(o.Text) > 0 {
		return "id " + strconv.Quote(string(o.Text))
	}
	return "id " + strconv.FormatInt(o.Int, 10)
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

// omitted counts the two flags above a chain's length.
func omitted(b byte) int { return int(b>>6&1 + b>>7) }

// storedWalls is how many xs come before the floor's.
func (c Cell) storedWalls() int { return 2*min(int(c[2]), 1) - omitted(c[1]) }

func (c Cell) storedVertices() int { return int(c[1]&MaxChain) + int(c[2]&MaxChain) - omitted(c[2]) }

// widths returns the bytes of an x, of a y and of the base.
func (c Cell) widths() (x, y, base int) {
	flags, scale := int(c[0]), int(c[3])
	if flags&flagRaw != 0 {
		return 8, 8, 0
	}
	return 1 + flags&3 + scale&longX/longX*4, 1 + flags>>2&3 + scale&longY/longY*4, 8 + flags&flagWideBase/flagWideBase*8
}

// ownerAt is where the owner starts.
func (c Cell) ownerAt() int {
	x, y, base := c.widths()
	return headerSize + c.storedWalls()*x + c.storedVertices()*(x+y) + base + int(c[3]/isCurtain)*curtainSize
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
	if len(c) <= headerSize || c[0]&flagRaw != 0 && c[1]|c[2] > MaxChain {
		return false
	}
	return c[1]&MaxChain > 0 && c.storedWalls() >= 0 && int(c[2]&MaxChain) >= omitted(c[2]) && c.ownerAt() <= len(c)
}
