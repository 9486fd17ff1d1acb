package cut

import (
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A recipe lists the pieces of each polygon and line, so that a delete can make the very
// cells that were stored, however a later release may cut.
//
// A piece starts with its floor's length and two flags; a zero byte ends a part.
const (
	ownX0        = 1 << 6 // in the first byte: the wall is not where the chains imply
	ownX1        = 1 << 7
	unscaledWall = 1 << 7 // in the second, beside the ceiling's length

	// curtainsFollow stands in place of a piece. The rest of the part's are of lines, and stand for curtains.
	curtainsFollow = 1 << 6
)

// impliedWalls returns the range that both chains cover.
func (o *outline) impliedWalls(p piece) (x0, x1 float64) {
	x0, x1 = o.vertices[p.floor.first][0], o.vertices[p.floor.last][0]
	if p.isArea {
		x0, x1 = max(x0, o.vertices[p.ceiling.first][0]), min(x1, o.vertices[p.ceiling.last][0])
	}
	return x0, x1
}

// writePiece appends p. Its floor is given from that of the piece before, at previous.
func (o *outline) writePiece(w *wire.Writer, p piece, previous int32, scale cell.Scale) {
	x0, x1 := o.impliedWalls(p)
	first, second := byte(p.floor.len()), byte(0)
	if p.isArea {
		second = byte(p.ceiling.len())
	}
	if p.x0 != x0 {
		first |= ownX0
	}
	if p.x1 != x1 {
		first |= ownX1
	}
	if first&(ownX0|ownX1) != 0 && !(scale.Holds(p.x0) && scale.Holds(p.x1)) {
		second |= unscaledWall
	}
	w.Byte(first)
	w.Byte(second)
	w.Int(int64(p.floor.first - previous))
	if p.isArea {
		w.Int(int64(p.ceiling.first - p.floor.first))
	}
	for _, wall := range [2][2]float64{{p.x0, x0}, {p.x1, x1}} {
		switch {
		case wall[0] == wall[1]:
		case second&unscaledWall != 0:
			w.Float(wall[0])
		default:
			w.Int(scale.Round(wall[0]) - scale.Round(wall[1]))
		}
	}
}

// readPiece undoes writePiece, of which the first byte has been read. A fault is left in r.
func (o *outline) readPiece(r *wire.Reader, first byte, previous int32, scale cell.Scale) (p piece) {
	second := r.Byte()
	readSpan := func(from int32, length byte) span {
		start, n := int64(from)+r.Int(), int64(length&cell.MaxChain)
		if n == 0 || start < 0 || start > int64(len(o.vertices))-n {
			r.Fail()
		}
		return span{int32(start), int32(start + n - 1)}
	}
	p.floor = readSpan(previous, first)
	if p.isArea = second&cell.MaxChain != 0; p.isArea {
		p.ceiling = readSpan(p.floor.first, second)
	}
	if r.Failed() {
		return p
	}
	readWall := func(implied float64, flag byte) float64 {
		switch {
		case first&flag == 0:
			return implied
		case second&unscaledWall != 0:
			return r.Float()
		}
		return scale.Float(scale.Round(implied) + r.Int())
	}
	x0, x1 := o.impliedWalls(p)
	p.x0, p.x1 = readWall(x0, ownX0), readWall(x1, ownX1)
	return p
}
