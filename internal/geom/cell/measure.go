package cell

import "math"

// Measure returns a rectangle around the shape, and its area, rounded. A build calls it for every
// cell, and most cells are so small that branches cost more than arithmetic. So it has one loop for each chain.
func (s *Shape) Measure() (box Bound, area float64) {
	base := s.Floor[0][1]
	lo, hi, reach, under := s.measureChain(s.Floor, base)
	if len(s.Ceiling) > 0 {
		ceilingLo, ceilingHi, ceilingReach, over := s.measureChain(s.Ceiling, base)
		lo, hi, reach, area = min(lo, ceilingLo), max(hi, ceilingHi), reach+ceilingReach, (over-under)/2
	}
	// A y at a wall has had seven roundings, and the sums below add two more.
	slack := 0x1p-49*(math.Abs(base)+hi-lo+reach) + 0x1p-1000
	if !(slack <= math.MaxFloat64) {
		return s.exactBox(), area
	}
	return Box(s.X0, base+lo-slack, s.X1, base+hi+slack), area
}

// measureChain takes base from every y. It returns the range of the chain's ys between the walls,
// the size of the numbers that went into those at the walls, and twice the area under it.
// After an overflow, reach is not finite.
func (s *Shape) measureChain(chain []Point, base float64) (lo, hi, reach, twiceArea float64) {
	n := len(chain)
	first, second, before, last := &chain[0], &chain[min(1, n-1)], &chain[max(n-2, 0)], &chain[n-1]
	// An edge with no width lies on the wall, so its share is 0 whatever that is divided by.
	leftWidth, rightWidth := max(second[0]-first[0], math.SmallestNonzeroFloat64), max(last[0]-before[0], math.SmallestNonzeroFloat64)
	leftRise, rightRise := second[1]-first[1], last[1]-before[1]
	x, y := s.X0, first[1]-base+(s.X0-first[0])/leftWidth*leftRise
	end := last[1] - base - (last[0]-s.X1)/rightWidth*rightRise
	reach = math.Abs(y) + math.Abs(end) + math.Abs(leftRise) + math.Abs(rightRise) + 0*(leftWidth+rightWidth)
	lo, hi = min(y, end), max(y, end)
	for i := 1; i < n-1; i++ {
		nextX, nextY := chain[i][0], chain[i][1]-base
		lo, hi, twiceArea = min(lo, nextY), max(hi, nextY), twiceArea+(nextX-x)*(y+nextY)
		x, y = nextX, nextY
	}
	return lo, hi, reach, twiceArea + (s.X1-x)*(y+end)
}

// exactBox is the box for a shape whose differences overflow.
func (s *Shape) exactBox() Bound {
	lo, hi := YsBetween(s.Floor, s.X0, s.X1)
	topLo, topHi := YsBetween(s.Top(), s.X0, s.X1)
	return Box(s.X0, min(lo, topLo), s.X1, max(hi, topHi))
}

// Box returns a rectangle around the shape.
func (s *Shape) Box() Bound {
	box, _ := s.Measure()
	return box
}

// Area returns the shape's area, rounded.
func (s *Shape) Area() float64 {
	_, area := s.Measure()
	return area
}

// slenderFill is the share of its box under which a shape is slender.
const slenderFill = 1.0 / 4

// IsSlender reports whether the shape fills little of its box, as a diagonal strip or a line
// does. The boxes of such shapes may overlap many deep where the shapes do not.
func (s *Shape) IsSlender() (_ bool, box Bound) {
	box, area := s.Measure()
	return len(s.Ceiling) == 0 || area < slenderFill*(box.X1-box.X0)*(box.Hi-box.Lo), box
}

// SnugBound returns the shape's box, or a trapezoid if the shape is slender.
func (s *Shape) SnugBound() Bound {
	if isSlender, box := s.IsSlender(); !isSlender {
		return box
	}
	return s.Bound()
}
