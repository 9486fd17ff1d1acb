// Package exactsum adds float64 values with no rounding, so that a total does not depend on the order of its terms.
package exactsum

import (
	"encoding/binary"
	"errors"
	"math"
	"math/big"
)

// precision holds any sum of up to 2⁶⁴ float64 values: their bits run from 2⁻¹⁰⁷⁴ to 2¹⁰²³.
const precision = 1074 + 1024 + 64

// WideBytes is about the most memory that a Sum takes besides its own size.
const WideBytes = 400

// A Sum is exactly high + low + rest. The two floats hold 106 bits, which is enough for the
// measurements and prices of ordinary data, so rest is seldom there. The zero value is 0.
type Sum struct {
	high, low float64
	rest      *big.Float
}

// twoSum returns a+b rounded, and what the rounding lost. If the sum overflows, the loss is NaN.
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	partOfB := sum - a
	return sum, (a - (sum - partOfB)) + (b - partOfB)
}

// Add takes a finite term. It reports whether the Sum has just grown by WideBytes.
func (s *Sum) Add(term float64) (grew bool) {
	high, carried := twoSum(s.high, term)
	low, lost := twoSum(s.low, carried)
	if lost != 0 { // or NaN
		return s.addToRest(big.NewFloat(term))
	}
	s.high, s.low = high, low
	return false
}

func (s *Sum) addToRest(term *big.Float) (grew bool) {
	grew = s.rest == nil
	if grew {
		s.rest = new(big.Float).SetPrec(precision)
	}
	s.rest.Add(s.rest, term)
	return grew
}

// Merge adds another Sum.
func (s *Sum) Merge(other *Sum) {
	s.Add(other.high)
	s.Add(other.low)
	if other.rest != nil {
		s.addToRest(other.rest)
	}
}

func (s *Sum) exact() *big.Float {
	total := new(big.Float).SetPrec(precision).SetFloat64(s.high)
	if total.Add(total, big.NewFloat(s.low)); s.rest != nil {
		total.Add(total, s.rest)
	}
	return total
}

// Total returns the float64 nearest to the sum, which may be infinite.
func (s *Sum) Total() float64 {
	if s.rest == nil {
		return s.high + s.low
	}
	total, _ := s.exact().Float64()
	return total
}

// Mean returns the sum over a positive count. It corrects for the rounding of the total,
// so the mean of equal terms is that term.
func (s *Sum) Mean(count int64) float64 {
	n := float64(count)
	total, lost := twoSum(s.high, s.low)
	if s.rest != nil || math.IsNaN(lost) {
		exact := s.exact()
		if total, _ = exact.Float64(); math.IsInf(total, 0) {
			mean, _ := exact.Quo(exact, big.NewFloat(n)).Float64()
			return mean
		}
		lost, _ = exact.Sub(exact, big.NewFloat(total)).Float64()
	}
	mean := total / n
	return mean + (math.FMA(-mean, n, total)+lost)/n
}

// Append appends the bytes that Decode reads.
func (s *Sum) Append(dst []byte) []byte {
	dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(s.high))
	dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(s.low))
	if s.rest != nil {
		encoded, _ := s.rest.GobEncode() // it never fails
		dst = append(dst, encoded...)
	}
	return dst
}

// Decode sets s from exactly the bytes that Append added.
func (s *Sum) Decode(data []byte) error {
	if len(data) < 16 {
		return errors.New("a sum is cut short")
	}
	*s = Sum{high: math.Float64frombits(binary.LittleEndian.Uint64(data)), low: math.Float64frombits(binary.LittleEndian.Uint64(data[8:]))}
	if len(data) == 16 {
		return nil
	}
	s.rest = new(big.Float)
	return s.rest.GobDecode(data[16:])
}
