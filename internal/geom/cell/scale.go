package cell

import "math"

// A Scale is a number of decimal places. Coordinates that are the nearest float64 to
// such a decimal are stored as integers, and come back bit for bit: the integer and the
// power of ten are both exact, and division rounds correctly.
type Scale uint8

// Unscaled is for coordinates that are no short decimals.
const Unscaled Scale = 16

// maxScaled keeps v×10^k within a quarter of the integer that it stands for.
const maxScaled = 1 << 50

var powers = [Unscaled]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func (s Scale) power() float64 { return powers[s%Unscaled] }

// Round returns the integer nearest to v at this scale, which is meaningless past 2^51.
func (s Scale) Round(v float64) int64 { return round(v, s.power()) }

func round(v, power float64) int64 {
	const shift = 0x1.8p52 // adding it leaves the rounded integer in the low bits
	return int64(math.Float64bits(float64(v*power)+shift) - math.Float64bits(shift))
}

// Float returns the coordinate that n stands for.
func (s Scale) Float(n int64) float64 { return float64(n) / s.power() }

// Holds reports whether v survives Round and Float.
func (s Scale) Holds(v float64) bool {
	return s < Unscaled && math.Abs(v*s.power()) < maxScaled && s.Float(s.Round(v)) == v
}

// Extend returns the least scale from s on that gives back all the points. The caller must
// see that it holds the largest.
func (s Scale) Extend(points []Point) Scale {
	const shift = 0x1.8p52
	for i, power := 0, s.power(); i < len(points) && s < Unscaled; {
		x, y := points[i][0], points[i][1]
		if (float64(x*power)+shift-shift)/power == x && (float64(y*power)+shift-shift)/power == y {
			i++
		} else {
			s++
			power = s.power()
		}
	}
	return s
}
