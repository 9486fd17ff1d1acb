package cell

import (
	"math"

	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A Bound is a trapezoid around some cells: an exact range of x, and a lower and an upper
// line given by their y at X0. A slanted line keeps enough distance from the cells to
// absorb the rounding in LoAt and HiAt. Where a slope would overflow, the line is level.
type Bound struct {
	X0, X1      float64
	Lo, LoSlope float64
	Hi, HiSlope float64
}

// Empty is the bound of nothing.
var Empty = Bound{X0: math.Inf(1), X1: math.Inf(-1)}

// Everything is the whole plane.
var Everything = Box(math.Inf(-1), math.Inf(-1), math.Inf(1), math.Inf(1))

// Box returns the bound that is a rectangle.
func Box(x0, y0, x1, y1 float64) Bound { return Bound{X0: x0, X1: x1, Lo: y0, Hi: y1} }

func (b *Bound) IsEmpty() bool { return !(b.X0 <= b.X1) }

func lineAt(y, slope, run float64) float64 {
	if slope == 0 { // run may be infinite
		return y
	}
	return y + slope*run
}

// LoAt returns a y at or below the cells at x.
func (b *Bound) LoAt(x float64) float64 { return lineAt(b.Lo, b.LoSlope, x-b.X0) }

// HiAt returns a y at or above the cells at x.
func (b *Bound) HiAt(x float64) float64 { return lineAt(b.Hi, b.HiSlope, x-b.X0) }

// Meets reports whether the bounds may share a point.
func (b *Bound) Meets(o *Bound) bool {
	if o.X0 == o.X1 && o.LoSlope == 0 && o.HiSlope == 0 {
		return b.X0 <= o.X0 && o.X0 <= b.X1 && b.LoAt(o.X0) <= o.Hi && b.HiAt(o.X0) >= o.Lo
	}
	x0, x1 := max(b.X0, o.X0), min(b.X1, o.X1)
	return x0 <= x1 &&
		!(b.LoAt(x0) > o.HiAt(x0) && b.LoAt(x1) > o.HiAt(x1)) &&
		!(b.HiAt(x0) < o.LoAt(x0) && b.HiAt(x1) < o.LoAt(x1))
}

// Crosses reports whether one bound passes right through the other, from under it to over it.
func (b *Bound) Crosses(o *Bound) bool {
	x0, x1 := max(b.X0, o.X0), min(b.X1, o.X1)
	return x0 < x1 && (b.HiAt(x0) < o.LoAt(x0) && b.LoAt(x1) > o.HiAt(x1) || b.LoAt(x0) > o.HiAt(x0) && b.HiAt(x1) < o.LoAt(x1))
}

// Ys returns the lowest and the highest y.
func (b *Bound) Ys() (lo, hi float64) { return min(b.Lo, b.LoAt(b.X1)), max(b.Hi, b.HiAt(b.X1)) }

// Area returns the trapezoid's area, rounded.
func (b *Bound) Area() float64 {
	width := b.X1 - b.X0
	return width * (b.Hi - b.Lo + (b.HiSlope-b.LoSlope)*width/2)
}

// Clip returns the bound of what lies between x0 and x1.
func (b Bound) Clip(x0, x1 float64) Bound {
	if x0 > b.X1 || x1 < b.X0 {
		return Empty
	}
	b.X1 = min(b.X1, x1)
	if x0 > b.X0 {
		width := b.X1 - b.X0
		b.Lo, b.Hi = b.LoAt(x0)-margin(b.Lo, b.LoSlope, width), b.HiAt(x0)+margin(b.Hi, b.HiSlope, width)
		b.X0 = x0
	}
	return b
}

// margin covers sixteen roundings of a line's values: fitting it takes four, and
// evaluating it three.
func margin(y, slope, width float64) float64 {
	if slope == 0 {
		return 0
	}
	return 0x1p-49*(math.Abs(y)+math.Abs(slope)*width) + 0x1p-1000
}

// A fit finds a line under some points: the better of a level one and one of a given slope.
type fit struct{ slope, level, slanted float64 }

func newFit(slope float64) fit { return fit{slope, math.Inf(1), math.Inf(1)} }

// add takes a point that is run to the right of X0.
func (f fit) add(run, y float64) fit {
	if y < f.level {
		f.level = y
	}
	if y -= f.slope * run; y < f.slanted {
		f.slanted = y
	}
	return f
}

func (f fit) line(width float64) (y, slope float64) {
	y = f.slanted - margin(f.slanted, f.slope, width)
	if math.Abs(y)+math.Abs(f.slope)*width < 0x1p1000 && y+f.slope*width/2 > f.level {
		return y, f.slope
	}
	return f.level, 0
}

// Bound returns a bound around the shape.
func (s *Shape) Bound() Bound {
	b := Bound{X0: s.X0, X1: s.X1}
	b.Lo, b.LoSlope = s.lineUnder(s.Floor, s.Ceiling, 1)
	b.Hi, b.HiSlope = s.lineUnder(s.Top(), s.Floor, -1)
	b.Hi, b.HiSlope = -b.Hi, -b.HiSlope
	return b
}

// YsBetween returns a range that has all the ys of a chain between two x, which are within its own.
func YsBetween(chain []Point, x0, x1 float64) (lo, hi float64) {
	first, end := 0, len(chain)
	for first < end-1 && chain[first][0] < x0 {
		first++
	}
	for end > 1 && chain[end-1][0] > x1 {
		end--
	}
	lo, hi = math.Inf(1), math.Inf(-1)
	if first > 0 && chain[first][0] > x0 {
		lo, hi = extendToWall(lo, hi, chain[first-1], chain[first], x0)
	}
	if end < len(chain) && chain[end-1][0] < x1 {
		lo, hi = extendToWall(lo, hi, chain[end-1], chain[end], x1)
	}
	return extendYs(lo, hi, chain[first:max(first, end)])
}

// extendToWall widens a range to the y of the edge from a to b at x.
func extendToWall(lo, hi float64, a, b Point, x float64) (float64, float64) {
	y, slack := exact.Edge{A: a, B: b}.Estimate(x)
	if slack > math.MaxFloat64 {
		return extendYs(lo, hi, []Point{a, b})
	}
	return extendYs(lo, hi, []Point{{x, y - slack}, {x, y + slack}})
}

// longEdge is the share of a shape's width over which one edge sets the direction of its chain.
const longEdge = 3.0 / 4

// lineUnder fits a line under the chain with its ys times sign, and under the steps of
// the other chain, which alone can reach past it.
func (s *Shape) lineUnder(chain, other []Point, sign float64) (y, slope float64) {
	n, width := len(chain), s.X1-s.X0
	first, last := sign*chain[0][1], sign*chain[n-1][1]
	from, to := 0, n
	if chain[0][0] < s.X0 {
		first, from = lowEstimate(chain[0], chain[1], s.X0, sign), 1
	}
	if chain[n-1][0] > s.X1 {
		last, to = lowEstimate(chain[n-2], chain[n-1], s.X1, sign), n-1
	}
	left, right := first, last
	if n > 2 && chain[1][0] == s.X0 { // a wall says nothing of the chain's direction
		left = sign * chain[1][1]
	}
	if n > 2 && chain[n-2][0] == s.X1 {
		right = sign * chain[n-2][1]
	}
	slope = (right - left) / width
	for i := 1; i < n && n > 2; i++ { // nor does a short end beside one long edge, as at the rim of a wedge
		if a, b := chain[i-1], chain[i]; min(b[0], s.X1)-max(a[0], s.X0) > longEdge*width {
			slope = sign * (b[1] - a[1]) / (b[0] - a[0])
		}
	}
	f := newFit(slope).add(0, first).add(width, last)
	for i := from; i < to; i++ {
		f = f.add(chain[i][0]-s.X0, sign*chain[i][1])
	}
	for i := 1; i < len(other); i++ {
		if other[i][0] == other[i-1][0] {
			f = f.add(other[i][0]-s.X0, min(sign*other[i][1], sign*other[i-1][1]))
		}
	}
	return f.line(width)
}

func lowEstimate(a, b Point, x, sign float64) float64 {
	y, slack := exact.Edge{A: a, B: b}.Estimate(x)
	return max(sign*y-slack, min(sign*a[1], sign*b[1]))
}

// Union returns a bound around the bounds. It tries the slopes of the lowest and of the
// highest, which keeps a stack of parallel strips, or a fan, tight.
func Union(bounds ...Bound) Bound {
	u, commonX0, commonX1 := Empty, math.Inf(-1), math.Inf(1)
	for i := range bounds {
		if b := &bounds[i]; !b.IsEmpty() {
			u.X0, u.X1 = min(u.X0, b.X0), max(u.X1, b.X1)
			commonX0, commonX1 = max(commonX0, b.X0), min(commonX1, b.X1)
		}
	}
	if u.IsEmpty() {
		return Empty
	}
	u.LoSlope, u.HiSlope = outerSlopes(bounds, math.NaN())
	other := u
	if commonX0 < commonX1 { // steep wedges have their middles at about one height, but are in order at an x that they share
		other.LoSlope, other.HiSlope = outerSlopes(bounds, commonX0/2+commonX1/2)
	}
	isSame := other == u
	u.fitAround(bounds)
	if isSame {
		return u
	}
	other.fitAround(bounds)
	if other.Area() < u.Area() {
		return other
	}
	return u
}

// outerSlopes returns those of the lowest and of the highest line at x, or for NaN each at its own middle.
func outerSlopes(bounds []Bound, x float64) (loSlope, hiSlope float64) {
	lowest, highest := math.Inf(1), math.Inf(-1)
	for i := range bounds {
		b := &bounds[i]
		if b.IsEmpty() {
			continue
		}
		run := x - b.X0
		if math.IsNaN(x) {
			run = (b.X1 - b.X0) / 2
		}
		if y := b.Lo + b.LoSlope*run; y < lowest {
			lowest, loSlope = y, b.LoSlope
		}
		if y := b.Hi + b.HiSlope*run; y > highest {
			highest, hiSlope = y, b.HiSlope
		}
	}
	return loSlope, hiSlope
}

// fitAround sets the lines, given the range of x and the slopes to try.
func (b *Bound) fitAround(bounds []Bound) {
	lower, upper := newFit(b.LoSlope), newFit(-b.HiSlope)
	for i := range bounds {
		if o := &bounds[i]; !o.IsEmpty() {
			lower = lower.add(o.X0-b.X0, o.Lo).add(o.X1-b.X0, o.LoAt(o.X1))
			upper = upper.add(o.X0-b.X0, -o.Hi).add(o.X1-b.X0, -o.HiAt(o.X1))
		}
	}
	b.Lo, b.LoSlope = lower.line(b.X1 - b.X0)
	b.Hi, b.HiSlope = upper.line(b.X1 - b.X0)
	b.Hi, b.HiSlope = -b.Hi, -b.HiSlope
}

func (b *Bound) Encode(w *wire.Writer) {
	for _, v := range [...]float64{b.X0, b.X1, b.Lo, b.LoSlope, b.Hi, b.HiSlope} {
		w.Float(v)
	}
}

func DecodeBound(r *wire.Reader) Bound {
	return Bound{r.Float(), r.Float(), r.Float(), r.Float(), r.Float(), r.Float()}
}

// Encloses reports, exactly, whether the bound holds the part of the shape between x0 and
// x1, which must meet its range. It is for checking an index.
func (b *Bound) Encloses(s *Shape, x0, x1 float64) bool {
	x0, x1 = max(x0, s.X0), min(x1, s.X1)
	if !(b.X0 <= x0 && x1 <= b.X1) {
		return false
	}
	for _, chain := range [2][]Point{s.Floor, s.Top()} {
		for _, p := range chain {
			if x0 <= p[0] && p[0] <= x1 && !(b.LoAt(p[0]) <= p[1] && p[1] <= b.HiAt(p[0])) {
				return false
			}
		}
		for _, x := range [2]float64{x0, x1} {
			e, _ := Section(chain, x)
			if lo := b.LoAt(x); !math.IsInf(lo, -1) && e.Above(Point{x, lo}) < 0 {
				return false
			}
			if hi := b.HiAt(x); !math.IsInf(hi, 1) && e.Above(Point{x, hi}) > 0 {
				return false
			}
		}
	}
	return true
}
