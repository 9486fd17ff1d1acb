package main

import (
	"slices"

	"github.com/plumb/plumb"
)

// freshIDs keeps a feature that came with no id from being replaced by a later one of the
// same put, which happens to have the id that the first was given. The first then moves.
type freshIDs struct {
	ranges  [][2]int64 // the first and last of each run of ids that were given out, in order
	claimed map[int64]bool
	moved   int64 // the batches count each as added and as replaced, though only one was added
}

func (s *freshIDs) put(b *plumb.Batch, f plumb.Feature) error {
	if n, isInt := f.ID.Int(); isInt && s.gave(n) {
		earlier, err := b.Feature(f.ID)
		if err != nil {
			return err
		}
		if _, err := b.Put(f); err != nil {
			return err
		}
		if s.claimed == nil {
			s.claimed = map[int64]bool{}
		}
		s.claimed[n], f = true, plumb.Feature{Geometry: earlier.Geometry, Properties: earlier.Properties}
		s.moved++
	}
	id, err := b.Put(f)
	if n, _ := id.Int(); err == nil && f.ID.IsZero() {
		if i, _ := s.find(n); i > 0 && s.ranges[i-1][1] == n-1 {
			s.ranges[i-1][1] = n
		} else {
			s.ranges = slices.Insert(s.ranges, i, [2]int64{n, n})
		}
	}
	return err
}

func (s *freshIDs) find(n int64) (int, bool) {
	return slices.BinarySearchFunc(s.ranges, n, func(r [2]int64, n int64) int {
		switch {
		case r[1] < n:
			return -1
		case r[0] > n:
			return 1
		}
		return 0
	})
}

func (s *freshIDs) gave(n int64) bool {
	_, found := s.find(n)
	return found && !s.claimed[n]
}
