package join

import (
	"math"
	"slices"

	"github.com/plumb/plumb/internal/base/exactsum"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A Function reduces the numbers in the rows that match a feature to one. Its text is the name of its option.
type Function string

const (
	Sum  Function = "sum"
	Mean Function = "mean"
	Min  Function = "min"
	Max  Function = "max"
)

// An Aggregate is a further column of a count.
type Aggregate struct {
	Function Function
	Column   string // of the points
}

func (a Aggregate) name() string { return string(a.Function) + "_" + a.Column }

// Measures returns the columns that the points' Reader must read as numbers.
func (o *Options) Measures() (columns []string) {
	for _, a := range o.Aggregates {
		if !slices.Contains(columns, a.Column) {
			columns = append(columns, a.Column)
		}
	}
	return columns
}

// A statistic is all that any Function needs to know of some numbers. Nothing in it depends
// on their order, or on how they were grouped to be merged. The zero value has none.
type statistic struct {
	n           int64
	sum         exactsum.Sum
	most, least float64
}

const statisticBytes = 48

// add takes a finite number, and reports whether that took exactsum.WideBytes more memory.
func (s *statistic) add(value float64) (grew bool) {
	if s.n == 0 {
		s.least, s.most = value, value
	}
	s.n, s.least, s.most = s.n+1, min(s.least, value), max(s.most, value)
	return s.sum.Add(value)
}

// merge uses other up.
func (s *statistic) merge(other *statistic) {
	if other.n == 0 {
		return
	}
	if s.n == 0 {
		*s = *other
		return
	}
	s.n, s.least, s.most = s.n+other.n, min(s.least, other.least), max(s.most, other.most)
	s.sum.Merge(&other.sum)
}

// result is NaN for a blank.
func (s *statistic) result(f Function) float64 {
	switch {
	case f == Sum:
		return s.sum.Total()
	case s.n == 0:
		return math.NaN()
	case f == Mean:
		return s.sum.Mean(s.n)
	case f == Min:
		return s.least
	}
	return s.most
}

func (s *statistic) encode(w *wire.Writer) {
	var room [16]byte
	w.Int(s.n)
	w.Float(s.least)
	w.Float(s.most)
	w.Bytes(s.sum.Append(room[:0]))
}

func (s *statistic) decode(r *wire.Reader) error {
	s.n, s.least, s.most = r.Int(), r.Float(), r.Float()
	return s.sum.Decode(r.Bytes())
}
