package cut

import "slices"

const (
	none      = -1
	maxBucket = 64
)

// A status lists the chains that the sweep line meets, bottom to top. They are linked to
// their neighbours, and also kept in short sorted buckets for searching.
type status struct {
	chains  []chain
	buckets [][]int32
	order   []int32 // the buckets in use, bottom to top; none is empty
	idle    []int32
}

// under returns the highest chain for which isUnder holds, or none.
func (s *status) under(isUnder func(int32) bool) int32 {
	lo, hi := 0, len(s.order)
	for lo < hi {
		if mid := (lo + hi) / 2; isUnder(s.buckets[s.order[mid]][0]) {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	if lo == 0 {
		return none
	}
	bucket := s.buckets[s.order[lo-1]]
	for lo, hi = 1, len(bucket); lo < hi; {
		if mid := (lo + hi) / 2; isUnder(bucket[mid]) {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return bucket[lo-1]
}

func (s *status) newBucket(at int) int32 {
	var b int32
	if n := len(s.idle); n > 0 {
		b, s.idle = s.idle[n-1], s.idle[:n-1]
	} else {
		b, s.buckets = int32(len(s.buckets)), append(s.buckets, make([]int32, 0, maxBucket))
	}
	s.order = slices.Insert(s.order, at, b)
	return b
}

// insert puts c just over below, or at the bottom if that is none.
func (s *status) insert(c, below int32) {
	b, at, above := int32(0), 0, int32(none)
	switch {
	case below != none:
		b, above = s.chains[below].bucket, s.chains[below].above
		at = slices.Index(s.buckets[b], below) + 1
	case len(s.order) > 0:
		b = s.order[0]
		above = s.buckets[b][0]
	default:
		b = s.newBucket(0)
	}
	s.link(below, c)
	s.link(c, above)
	s.chains[c].bucket = b
	bucket := append(s.buckets[b], c)
	copy(bucket[at+1:], bucket[at:])
	bucket[at] = c
	s.buckets[b] = bucket
	if len(bucket) == maxBucket {
		upper := s.newBucket(slices.Index(s.order, b) + 1)
		s.buckets[b], s.buckets[upper] = bucket[:maxBucket/2], append(s.buckets[upper], bucket[maxBucket/2:]...)
		for _, moved := range s.buckets[upper] {
			s.chains[moved].bucket = upper
		}
	}
}

func (s *status) remove(c int32) {
	s.link(s.chains[c].below, s.chains[c].above)
	b := s.chains[c].bucket
	at := slices.Index(s.buckets[b], c)
	s.buckets[b] = slices.Delete(s.buckets[b], at, at+1)
	s.chains[c].bucket = none
	if len(s.buckets[b]) == 0 {
		at = slices.Index(s.order, b)
		s.order, s.idle = slices.Delete(s.order, at, at+1), append(s.idle, b)
	}
}

// swap exchanges lower and the chain over it.
func (s *status) swap(lower int32) {
	a := &s.chains[lower]
	upper := a.above
	b := &s.chains[upper]
	i, j := slices.Index(s.buckets[a.bucket], lower), slices.Index(s.buckets[b.bucket], upper)
	s.buckets[a.bucket][i], s.buckets[b.bucket][j] = upper, lower
	a.bucket, b.bucket = b.bucket, a.bucket
	below, above := a.below, b.above
	s.link(below, upper)
	s.link(upper, lower)
	s.link(lower, above)
}

func (s *status) link(below, above int32) {
	if below != none {
		s.chains[below].above = above
	}
	if above != none {
		s.chains[above].below = below
	}
}
