package join

import (
	"context"
	"sync/atomic"

	"github.com/plumb/plumb"
)

// firstNearRows is how many rows a window starts with, while nothing is known of how many neighbours each has.
const firstNearRows = 16

// neighbors is the state of a window under Options.Within. A point may be near any number of
// features, so the rows of a window are halved until their lines fit, and a single row may go on
// over many windows.
type neighbors struct {
	rows  int                // how many are expected to fit
	found [][]plumb.Neighbor // for each row
}

// loadNeighbors answers the first of the points.
func (j *joiner) loadNeighbors(ctx context.Context, w *window, points []plumb.Point) (err error) {
	n := &w.neighbors
	if n.rows == 0 {
		n.rows = firstNearRows
	}
	for {
		points = points[:min(len(points), n.rows)]
		if len(points) == 1 {
			err = j.loadLongRow(w, j.within(points[0]))
			break
		}
		if err = j.loadShortRows(ctx, w, points); err != errNoRoom {
			break
		}
		n.rows = len(points) / 2
	}
	if len(points) == n.rows && len(w.ids) < j.plan.windowLines/3 {
		n.rows *= 2
	}
	return err
}

// loadShortRows returns errNoRoom, and leaves the window empty, if the lines of the points do not fit.
func (j *joiner) loadShortRows(ctx context.Context, w *window, points []plumb.Point) error {
	found := resize(w.neighbors.found, len(points))
	w.neighbors.found = found
	defer clear(found)
	var lines atomic.Int64
	err := j.askEach(ctx, w, points, func(int) bool { return true }, func(row int) error {
		room := j.plan.windowLines - int(lines.Load())
		for neighbor, err := range j.within(points[row]) {
			if err != nil {
				return err
			}
			if len(found[row]) >= room {
				return errNoRoom
			}
			found[row] = append(found[row], neighbor)
		}
		lines.Add(int64(len(found[row])))
		return nil
	})
	if err != nil {
		return err
	}
	for _, neighbors := range found {
		for _, neighbor := range neighbors {
			w.addLine(neighbor)
		}
		w.ends = append(w.ends, int32(len(w.ids)))
	}
	return nil
}
