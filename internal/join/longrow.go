package join

import (
	"context"
	"iter"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
)

// An answer is the lines of one row, of which there may be any number. The Distance of each is
// whatever number goes with it: a distance, or the y of a hit.
type answer = iter.Seq2[plumb.Neighbor, error]

// A longRow is one whose lines go on over many windows.
type longRow struct {
	// While it goes on: its next line, and the source of those after that.
	waiting plumb.Neighbor
	pull    func() (plumb.Neighbor, error, bool)
	stop    func()
}

// goesOn reports whether the window's one row has further lines in the next window.
func (r *longRow) goesOn() bool { return r.pull != nil }

func (r *longRow) release() {
	if r.goesOn() {
		r.stop()
		r.pull, r.stop = nil, nil
	}
}

// loadLongRow gives an empty window as many lines of one row as fit, from the start of its answer
// unless it goes on. It reads one ahead, so that no later window is left with none.
func (j *joiner) loadLongRow(w *window, lines answer) error {
	r := &w.longRow
	if r.goesOn() {
		w.addLine(r.waiting)
	} else {
		r.pull, r.stop = iter.Pull2(lines)
	}
	for {
		line, err, more := r.pull()
		if err != nil || !more {
			r.release()
			w.ends = append(w.ends, int32(len(w.ids)))
			return err
		}
		if len(w.ids) >= j.plan.longRowLines {
			r.waiting, w.ends = line, append(w.ends, int32(len(w.ids)))
			return nil
		}
		w.addLine(line)
	}
}

func (w *window) addLine(line plumb.Neighbor) {
	w.ids, w.lineValues = append(w.ids, line.ID), append(w.lineValues, line.Distance)
}

// loadCrowdedRow answers a point that is in too many features for a batch.
func (j *joiner) loadCrowdedRow(ctx context.Context, w *window, s *span) error {
	switch err := j.loadLongRow(w, j.located(s.points[0])); {
	case err != nil:
		return err
	case len(w.ids) == 0 && j.nearest != nil: // Options.Where has hidden them all
		return j.addNearest(ctx, w, s.points)
	case w.longRow.goesOn() && j.opts.Track.By != "": // a mover's features are held all at once
		return advice.Errorf(advice.AllowMoreMovers, "%s: row %d is in over %d features, which is more than there is memory to track",
			j.in.Name(), s.run.First+int64(s.from), len(w.ids))
	}
	return nil
}

// located is the answer for the features that contain a point.
func (j *joiner) located(p plumb.Point) answer {
	distance := math.NaN()
	if j.nearest != nil {
		distance = 0
	}
	return func(yield func(plumb.Neighbor, error) bool) {
		for id, err := range j.ix.LocateSeq(p) {
			if !yield(plumb.Neighbor{ID: id, Distance: distance}, err) {
				return
			}
		}
	}
}

// hits is the answer for the features that a ray meets first.
func (j *joiner) hits(p plumb.Point) answer {
	return func(yield func(plumb.Neighbor, error) bool) {
		for part, err := range j.ix.ShootSeq(p, j.opts.Direction) {
			if err != nil {
				yield(plumb.Neighbor{}, err)
			}
			for _, id := range part.IDs {
				if !yield(plumb.Neighbor{ID: id, Distance: part.Y}, nil) {
					return
				}
			}
		}
	}
}
