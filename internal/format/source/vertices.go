package source

import (
	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
)

// A Slab hands out slices that are never reused, many small ones to an allocation.
// It is not for elements with pointers: one live slice would keep all their targets alive.
type Slab[T byte | orb.Point] struct {
	free   []T
	length int // of the last allocation; it starts small, for a reader of one feature
}

const slabLength = 2048

// Make returns n zero elements, with no spare capacity. It is never nil.
func (s *Slab[T]) Make(n int) []T {
	if n > len(s.free) || n == 0 {
		if n > slabLength/8 || n == 0 {
			return make([]T, n)
		}
		s.length = min(max(2*s.length, n), slabLength)
		s.free = make([]T, s.length)
	}
	made := s.free[:n:n]
	s.free = s.free[n:]
	return made
}

// Clone returns a copy of from.
func (s *Slab[T]) Clone(from []T) []T {
	made := s.Make(len(from))
	copy(made, from)
	return made
}

// Vertices collects runs of points whose length is not known beforehand, and counts
// them against the limit for one feature. A finished run costs 16 bytes a point;
// the one being collected costs as much again, in chunks that are never regrown.
type Vertices struct {
	chunk []orb.Point
	full  [][]orb.Point
	spare [][]orb.Point
	slab  Slab[orb.Point]
	spent int
}

const (
	chunkLength = 1 << 13
	spareChunks = 16
)

// Reset starts a new feature.
func (v *Vertices) Reset() {
	v.chunk, v.full, v.spent = v.chunk[:0], nil, 0
}

// Spend counts n vertices or parts that do not pass through Add.
func (v *Vertices) Spend(n int) error {
	// Parts count too, or empty ones would take memory without limit.
	if n > base.MaxVertices-v.spent {
		return ErrVertices
	}
	v.spent += n
	return nil
}

// Add appends p to the run.
func (v *Vertices) Add(p orb.Point) error {
	if len(v.chunk) == cap(v.chunk) {
		if err := v.grow(); err != nil {
			return err
		}
	}
	v.chunk = append(v.chunk, p)
	return nil
}

// Room returns the places that can be filled at once; Filled says how many were.
func (v *Vertices) Room() []orb.Point { return v.chunk[len(v.chunk):cap(v.chunk)] }

// Filled appends the first n points of Room to the run.
func (v *Vertices) Filled(n int) { v.chunk = v.chunk[:len(v.chunk)+n] }

func (v *Vertices) grow() error {
	if v.chunk == nil {
		v.chunk = make([]orb.Point, 0, slabLength/8)
		return nil
	}
	if err := v.Spend(len(v.chunk)); err != nil {
		return err
	}
	v.full = append(v.full, v.chunk)
	if last := len(v.spare) - 1; last >= 0 {
		v.chunk, v.spare = v.spare[last], v.spare[:last]
	} else {
		v.chunk = make([]orb.Point, 0, chunkLength)
	}
	return nil
}

// Take ends the run and returns it in memory that is the caller's.
func (v *Vertices) Take() ([]orb.Point, error) {
	if err := v.Spend(max(len(v.chunk), 1)); err != nil {
		return nil, err
	}
	length := len(v.chunk)
	for _, chunk := range v.full {
		length += len(chunk)
	}
	run := v.slab.Make(length)
	rest := run
	for _, chunk := range v.full {
		rest = rest[copy(rest, chunk):]
		if len(v.spare) < spareChunks && len(chunk) == chunkLength {
			v.spare = append(v.spare, chunk[:0])
		}
	}
	copy(rest, v.chunk)
	v.chunk, v.full = v.chunk[:0], nil
	return run, nil
}

// EmptyPoint stands for a point with no coordinates, which orb has no type for.
func EmptyPoint() orb.Geometry { return orb.MultiPoint{} }
