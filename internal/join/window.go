package join

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/radix"
)

// A window holds the complete answers for some rows of a span.
type window struct {
	from    int        // the first row's place in the span
	ids     []plumb.ID // row by row
	ends    []int32    // where each row's ids end
	values  []float64  // for each row, its distance or the y of its hit; empty if neither is asked for
	matched []int32    // the rows that have an id

	lineValues []float64 // for each id, in place of values: under Options.Within, and in a long row
	longRow    longRow
	neighbors  neighbors
	waiting    []ray // of the rows after these, under Options.Shoot

	// Scratch for the rows that need a query of their own.
	asked, spare []radix.Pair
	rays         []ray
	picks        []plumb.ID
	kept         []plumb.ID
}

func (w *window) idsOf(row int) []plumb.ID {
	if row == 0 {
		return w.ids[:w.ends[0]]
	}
	return w.ids[w.ends[row-1]:w.ends[row]]
}

// finishedRows is the number of rows whose last line is in the window.
func (w *window) finishedRows() int { return len(w.ends) - base.Bit(w.longRow.goesOn()) }

// listMatched fills w.matched, with no branch that depends on a row.
func (w *window) listMatched() {
	matched, n, start := resize(w.matched, len(w.ends)), 0, int32(0)
	for row, end := range w.ends {
		matched[n] = int32(row)
		n, start = n+base.Bit(end > start), end
	}
	w.matched = matched[:n]
}

// load answers the rows of s from the given one, until the window is full.
func (j *joiner) load(ctx context.Context, w *window, s *span, from int) error {
	w.from, w.ids, w.ends, w.values, w.lineValues = from, w.ids[:0], w.ends[:0], w.values[:0], w.lineValues[:0]
	points := s.points[from:min(from+j.plan.windowLines, len(s.points))]
	w.ids, w.ends = slices.Grow(w.ids, len(points)+len(points)/8), slices.Grow(w.ends, len(points))
	if j.opts.Shoot {
		return j.shoot(ctx, w, points)
	}
	if j.opts.Within != nil {
		return j.loadNeighbors(ctx, w, points)
	}
	if s.isCrowded {
		return j.loadCrowdedRow(ctx, w, s)
	}
	for row := 0; row < len(points) && len(w.ids) < j.plan.windowLines; row++ {
		w.ids = s.matches.Append(w.ids, from+row)
		w.ends = append(w.ends, int32(len(w.ids)))
	}
	if j.nearest != nil {
		return j.addNearest(ctx, w, points[:len(w.ends)])
	}
	return nil
}

// shoot answers the first of the points. The rays that it has shot beyond those wait for the next window.
func (j *joiner) shoot(ctx context.Context, w *window, points []plumb.Point) (err error) {
	if len(w.waiting) == 0 {
		err = j.shootAhead(ctx, w, points)
	}
	for row := 0; err == nil && len(w.waiting) > 0 && len(w.ids) < 2*j.plan.windowLines; row++ {
		r := &w.waiting[0]
		if r.isDropped {
			*r, err = j.shootRay(points[row])
		}
		if r.isLong && row == 0 {
			if err = j.loadLongRow(w, j.hits(points[0])); !w.longRow.goesOn() {
				w.waiting = w.waiting[1:]
			}
		}
		if r.isLong { // it has its windows to itself
			break
		}
		if len(r.IDs) == 0 {
			r.Y = math.NaN()
		}
		w.ids = append(w.ids, r.IDs...)
		w.ends, w.values = append(w.ends, int32(len(w.ids))), append(w.values, r.Y)
		*r, w.waiting = ray{}, w.waiting[1:]
	}
	return err
}

// A ray may meet any number of features at once. Where it has no Hit for that reason, it is shot
// again in its turn.
type ray struct {
	plumb.Hit
	isDropped bool // its features did not fit beside those of the other rays
	isLong    bool // they are too many to hold at all
}

func (j *joiner) shootRay(p plumb.Point) (r ray, _ error) {
	for part, err := range j.ix.ShootSeq(p, j.opts.Direction) {
		if err != nil || r.IDs != nil {
			return ray{isLong: err == nil}, err
		}
		r.Hit = part
	}
	return r, nil
}

// shootAhead fills w.waiting, on all threads.
func (j *joiner) shootAhead(ctx context.Context, w *window, points []plumb.Point) error {
	w.rays = resize(w.rays, len(points))
	clear(w.rays)
	w.waiting = w.rays
	var extra atomic.Int64 // lines beyond one for each row
	return j.askEach(ctx, w, points, func(int) bool { return true }, func(row int) error {
		r, err := j.shootRay(points[row])
		if n := len(r.IDs); n > 1 && extra.Add(int64(n-1)) > 2*int64(j.plan.windowLines) {
			extra.Add(int64(1 - n))
			r = ray{isDropped: true}
		}
		w.rays[row] = r
		return err
	})
}

// addNearest gives the rows that are in no feature the nearest.
func (j *joiner) addNearest(ctx context.Context, w *window, points []plumb.Point) error {
	w.picks, w.values = resize(w.picks, len(points)), resize(w.values, len(points))
	clear(w.picks)
	clear(w.values)
	isOutside := func(row int) bool { return len(w.idsOf(row)) == 0 }
	err := j.askEach(ctx, w, points, isOutside, func(row int) error {
		found, err := j.nearest(points[row])
		w.picks[row], w.values[row] = found.ID, found.Distance
		return err
	})
	w.kept = w.kept[:0]
	var start int32
	for row, end := range w.ends {
		if pick := w.picks[row]; !pick.IsZero() {
			w.kept = append(w.kept, pick)
		} else if w.kept = append(w.kept, w.ids[start:end]...); start == end {
			w.values[row] = math.NaN()
		}
		w.ends[row], start = int32(len(w.kept)), end
	}
	w.ids, w.kept = w.kept, w.ids
	return err
}

// askEach calls ask, on all threads, for each row that has a point and needs it.
// It goes in order of x, so that one query finds the blocks that the last one read.
func (j *joiner) askEach(ctx context.Context, w *window, points []plumb.Point, needs func(row int) bool, ask func(row int) error) error {
	w.asked = w.asked[:0]
	for row, p := range points {
		if !math.IsNaN(p[0]) && needs(row) {
			bits := math.Float64bits(p[0])
			w.asked = append(w.asked, radix.Pair{Key: bits ^ (uint64(int64(bits)>>63) | 1<<63), At: uint64(row)})
		}
	}
	w.spare = radix.Sort(w.asked, w.spare)
	const turn = 128 // rows that a thread takes at a time
	var taken atomic.Int64
	return base.TryParallel(min(j.opts.Threads, len(w.asked)/turn+1), func(int) error {
		for ctx.Err() == nil {
			from := int(taken.Add(turn)) - turn
			if from >= len(w.asked) {
				return nil
			}
			for _, asked := range w.asked[from:min(from+turn, len(w.asked))] {
				if err := ask(int(asked.At)); err != nil {
					return err
				}
			}
		}
		return ctx.Err()
	})
}

// resize returns a slice of length n, whose elements may be left from before.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
