// Package radix sorts pairs of integers in about linear time.
package radix

import (
	"math/bits"
	"slices"
)

// A Pair is a sort key and the place of what it belongs to.
type Pair struct{ Key, At uint64 }

// Sort sorts by Key and is stable. It returns spare, grown if need be, for reuse.
func Sort(pairs, spare []Pair) []Pair {
	if len(pairs) > insertionLimit {
		spare = slices.Grow(spare[:0], len(pairs))[:len(pairs)]
	}
	sortPairs(pairs, spare)
	return spare
}

const (
	insertionLimit = 32
	maxDigitBits   = 11
)

// sortPairs deals the pairs by the leading digit of their keys' range, then sorts each
// pile likewise. Scaling to the range keeps clustered keys from wasting passes.
func sortPairs(pairs, spare []Pair) {
	if len(pairs) <= insertionLimit {
		insertionSort(pairs)
		return
	}
	lo, hi, sorted := pairs[0].Key, pairs[0].Key, true
	for _, p := range pairs {
		sorted = sorted && p.Key >= hi
		lo, hi = min(lo, p.Key), max(hi, p.Key)
	}
	if sorted {
		return
	}
	digitBits := min(bits.Len(uint(len(pairs))), maxDigitBits)
	shift := uint(max(bits.Len64(hi-lo)-digitBits, 0)) & 63
	var ends []uint32
	if digitBits <= 8 {
		ends = make([]uint32, 1<<8)[:1<<digitBits]
	} else {
		ends = make([]uint32, 1<<maxDigitBits)[:1<<digitBits]
	}
	for _, p := range pairs {
		ends[(p.Key-lo)>>shift]++
	}
	start, largest := uint32(0), uint32(0)
	for i, n := range ends {
		ends[i], start, largest = start, start+n, max(largest, n)
	}
	for _, p := range pairs {
		pile := (p.Key - lo) >> shift
		spare[ends[pile]] = p
		ends[pile]++
	}
	copy(pairs, spare)
	if largest > insertionLimit {
		start = 0
		for _, end := range ends {
			if end-start > insertionLimit {
				sortPairs(pairs[start:end], spare)
			}
			start = end
		}
	}
	insertionSort(pairs) // only the small piles are out of order
}

func insertionSort(pairs []Pair) {
	for i := 1; i < len(pairs); i++ {
		p, j := pairs[i], i
		for ; j > 0 && pairs[j-1].Key > p.Key; j-- {
			pairs[j] = pairs[j-1]
		}
		pairs[j] = p
	}
}
