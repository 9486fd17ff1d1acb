package points

import (
	"fmt"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
)

// A locator makes points of the cells that coordinates picks out, whatever their file's format.
type locator struct {
	coordinates
	names      []string // of all the columns
	numbers    numbers
	lenient    numbers // for echoes
	geometries geometries

	reader       *Reader
	order        Order // of two numbers in one cell
	orderAssumed bool  // from the first of them
	warnedOfEcho bool
}

func (r *Reader) newLocator(c coordinates, names []string) locator {
	l := locator{coordinates: c, names: names, reader: r, order: r.opts.Order, lenient: numbers{degrees: true}}
	l.numbers = numbers{mark: r.opts.Decimal, stated: r.opts.Decimal != 0, degrees: (c.degrees || r.opts.Degrees) && c.scale == 0}
	if l.order == unknownOrder {
		l.order = orderOf(names[c.x])
	}
	return l
}

// inCell reads a cell that holds a whole point: a geometry, or two numbers.
func (l *locator) inCell(cell []byte) (plumb.Point, error) {
	pair, isPair := parsePair(cell)
	switch {
	case !isPair:
		return l.geometries.inText(cell), nil
	case pair.stated != unknownOrder:
		return pair.point(pair.stated), nil
	case l.order == unknownOrder:
		l.assumeOrder(pair)
	}
	if forced := pair.forcedOrder(); l.orderAssumed && forced != unknownOrder && forced != l.order {
		return nowhere, advice.Errorf(advice.StateCellOrder, "%s cannot be read as %s, as the cells before it were", excerpt(cell), l.order)
	}
	return pair.point(l.order), nil
}

func (l *locator) assumeOrder(first pair) {
	l.order, l.orderAssumed = first.forcedOrder(), true
	if l.order == unknownOrder {
		l.order = first.usualOrder()
		l.reader.warn(advice.Errorf(advice.StateCellOrder, "the two numbers in the column %q are read as %s", l.names[l.x], l.order))
	}
}

// complete scales the numbers in p, and holds them against any other pairs in the row.
func (l *locator) complete(p plumb.Point, cell func(column int) []byte) (plumb.Point, error) {
	if math.IsNaN(p[0]) {
		return p, nil
	}
	// Fractions in the range of degrees have been divided already.
	if l.scale != 0 && (p[0] == math.Trunc(p[0]) && p[1] == math.Trunc(p[1]) || !couldBeDegrees(p)) {
		p = plumb.Point{unscale(p[0], l.scale), unscale(p[1], l.scale)}
	}
	for _, echo := range l.echoes {
		if err := l.compare(p, echo, cell(echo[0]), cell(echo[1])); err != nil {
			return nowhere, err
		}
	}
	return p, nil
}

// unscale gives the float64 nearest to the decimal, since both operands are exact. Google's
// location history has at times written negative numbers as unsigned ones of 32 bits.
func unscale(n, scale float64) float64 {
	if 1<<31 <= n && n < 1<<32 {
		n -= 1 << 32
	}
	return n / scale
}

func couldBeDegrees(p plumb.Point) bool { return math.Abs(p[0]) <= 360 && math.Abs(p[1]) <= 90 }

// sameButForRounding is how far two pairs may differ and be one point: four decimals, 11 m in degrees.
const sameButForRounding = 1e-4

// compare fails if another pair of columns could as well be the point that the user means.
func (l *locator) compare(p plumb.Point, echo [2]int, x, y []byte) error {
	other, _ := l.lenient.point(x, y)
	gap := max(math.Abs(other[0]-p[0]), math.Abs(other[1]-p[1]))
	projected := l.degrees && l.reader.opts.Degrees && !couldBeDegrees(other)
	switch {
	case gap == 0 || math.IsNaN(gap):
	case gap > sameButForRounding && !projected:
		return twoPairs(l.names, [2]int{l.x, l.y}, echo, ", which differ here")
	case !l.warnedOfEcho:
		l.warnedOfEcho = true
		l.reader.warn(&advice.Fault{Remedy: advice.NameCoordinates, Err: fmt.Errorf("the points are read from %q and %q, though %q and %q differ from them",
			l.names[l.x], l.names[l.y], l.names[echo[0]], l.names[echo[1]])})
	}
	return nil
}
