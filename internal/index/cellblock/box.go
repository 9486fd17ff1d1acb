package cellblock

import "math"

// A box is a range of squares in a tile. The tile's bound, which is a trapezoid, is divided
// into 256 columns, and at each x into 256 rows. So the rows follow its slant, and diagonal
// strips or the wedges of a fan have boxes as snug as those of upright cells.
type box struct{ left, right, bottom, top uint8 }

const squares = 256

// toSquare rounds a place down to a square. It gives the first for NaN.
func toSquare(place float64) uint8 {
	if !(place > 0) {
		return 0
	}
	if place > squares-1 {
		return squares - 1
	}
	return uint8(int(place))
}

// column never falls as x rises, so no test of columns errs.
func (z *trapezoid) column(x float32) uint8 {
	return toSquare((float64(x) - float64(z.x0)) / (float64(z.x1) - float64(z.x0)) * squares)
}

// rows returns where a vertical stretch at x lies among the rows. If the trapezoid has
// overflowed, it lies in all.
func (z *trapezoid) rows(x float32, lo, hi float64) (bottom, top float64) {
	floor, ceiling := z.ysAt(x)
	perY := squares / (ceiling - floor)
	bottom, top = (lo-floor)*perY, (hi-floor)*perY
	if !(perY > 0 && perY <= math.MaxFloat64 && bottom <= top) {
		return 0, squares
	}
	return bottom, top
}

// heights returns the trapezoid's at its left and at its right end.
func (z *trapezoid) heights() (left, right float64) {
	left = float64(z.hi) - float64(z.lo)
	return left, left + (float64(z.hiSlope)-float64(z.loSlope))*(float64(z.x1)-float64(z.x0))
}

// At the tip of a fan each wedge fills the whole tile, and so would its box. So a search takes all rows
// wherever the tile has under some share of its greatest height, and boxes leave out about half of that part.
const minTipShare, maxTipShare = 1.0 / 256, 1.0 / 16

// tipShare is for a tile with the given heights at its ends. A long tip costs the points in it a test of every
// cell, and a short one widens all boxes by the bluntness of the end. The two balance at about its square root.
func tipShare(left, right float64) float64 {
	if share := math.Sqrt(min(left, right) / max(left, right)); share < maxTipShare {
		return max(share, minTipShare)
	}
	return maxTipShare
}

// isTip reports whether the tile at x has at most part of the height at which the tip ends.
func (z *trapezoid) isTip(x float32, part float64) bool {
	if z.loSlope == z.hiSlope {
		return false
	}
	floor, ceiling := z.ysAt(x)
	left, right := z.heights()
	return !(ceiling-floor > part*tipShare(left, right)*max(left, right))
}

// boxAt returns the squares that a search must take for a stretch.
func (z *trapezoid) boxAt(s stretch) box {
	column := z.column(s.x)
	if z.isTip(s.x, 1) {
		return box{column, column, 0, squares - 1}
	}
	bottom, top := z.rows(s.x, float64(s.lo), float64(s.hi))
	return box{column, column, toSquare(bottom), toSquare(top)}
}

// spotAt is boxAt for a point. Every lookup makes it for every tile that it meets, so it calls nothing
// on its usual way.
func (z *trapezoid) spotAt(x, y float32) box {
	run, width := float64(x)-float64(z.x0), float64(z.x1)-float64(z.x0)
	floor, ceiling := float64(z.lo)+float64(z.loSlope)*run, float64(z.hi)+float64(z.hiSlope)*run
	height := ceiling - floor
	column, row := run/width*squares, (float64(y)-floor)*(squares/height)
	left, right := z.heights()
	if column >= 0 && column < squares && row >= 0 && row < squares && height > maxTipShare*left && height > maxTipShare*right {
		return box{uint8(int(column)), uint8(int(column)), uint8(int(row)), uint8(int(row))}
	}
	return z.boxAt(stretch{x, y, y})
}

// boxOfWindow returns the squares that a search must take for a window.
func (z *trapezoid) boxOfWindow(window *trapezoid) box {
	from, to := max(window.x0, z.x0), min(window.x1, z.x1)
	b := box{z.column(from), z.column(to), 0, squares - 1}
	if !z.isTip(from, 1) && !z.isTip(to, 1) {
		b.bottom, b.top = z.rowsBetween(from, to, window)
	}
	return b
}

// boxOfCell returns the box to store for a cell, given its bound.
func (z *trapezoid) boxOfCell(bound *trapezoid) box {
	from, to := bound.x0, bound.x1
	b := box{left: z.column(from), right: z.column(to)}
	if z.loSlope != z.hiSlope {
		left, right := z.heights()
		width := tipShare(left, right) / 2 * (float64(z.x1) - float64(z.x0))
		// A blunt tip stays in, and so does one too narrow for float32 to tell from the end.
		if inner := float32(float64(z.x0) + width); left < right && z.isTip(inner, 0.75) {
			from = min(max(from, inner), to)
		}
		if inner := float32(float64(z.x1) - width); right < left && z.isTip(inner, 0.75) {
			to = max(min(to, inner), from)
		}
	}
	b.bottom, b.top = z.rowsBetween(from, to, bound)
	return b
}

// rowSlack is far more than the rounding in rows. That is some 2^-50 of the size of the
// trapezoid's coordinates, and lowerLine has made its height at least 2^-21 of that size.
const rowSlack = 0x1p-10

// rowsBetween returns the rows that another trapezoid has between two x. Along a straight line
// the row only rises or only falls, so the corners decide.
func (z *trapezoid) rowsBetween(from, to float32, o *trapezoid) (first, last uint8) {
	lo, hi := o.ysAt(from)
	bottom, top := z.rows(from, lo, hi)
	if z.loSlope != 0 || z.hiSlope != 0 || o.loSlope != 0 || o.hiSlope != 0 {
		lo, hi = o.ysAt(to)
		farBottom, farTop := z.rows(to, lo, hi)
		bottom, top = min(bottom, farBottom), max(top, farTop)
	}
	return toSquare(bottom - rowSlack), toSquare(top + rowSlack)
}

// put makes b the ith of n boxes that lie as four columns.
func (b box) put(columns []byte, i, n int) {
	columns[i], columns[n+i], columns[2*n+i], columns[3*n+i] = b.left, b.right, b.bottom, b.top
}

func boxIn(columns []byte, i, n int) box {
	return box{columns[i], columns[n+i], columns[2*n+i], columns[3*n+i]}
}

func (b box) meets(o box) bool {
	return b.left <= o.right && b.right >= o.left && b.bottom <= o.top && b.top >= o.bottom
}
