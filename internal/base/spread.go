package base

import "math/bits"

// Spread returns the ith of some places below n, for a sample. The first few, however many, are
// evenly spread and have no period.
func Spread(i, n int) int {
	at, _ := bits.Mul64(uint64(i)*0x9E3779B97F4A7C15, uint64(n))
	return int(at)
}
