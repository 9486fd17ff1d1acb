package server

import (
	"iter"
	"slices"

	"github.com/plumb/plumb"
)

const (
	// cellsPerStep is how many cells of a box take about as long as one step of a walk along the ids.
	cellsPerStep = 8
	// spareIDs is for the features that have a cell near a box, but do not meet it.
	spareIDs = 64
)

// A boxSearch offers, in the order of their ids, all features that meet the boxes and some others. The
// boxes' cells lead to them quickly if those are few, and a walk along the ids if it soon comes to a page
// of them. It cannot know which, so it does both by turns, and costs about twice the better.
type boxSearch struct {
	listing // whose after moves on
	ix      *plumb.Index
	offer   func(plumb.Feature, error) (goOn bool)
}

// offerSome goes through the boxes' cells once, and reports whether there may be more to offer.
func (s *boxSearch) offerSome() (more bool) {
	walk, stop := iter.Pull2(s.ix.FeaturesAfter(s.after))
	defer stop()
	near, cells := lowestIDs{most: s.limit + spareIDs}, 0
	for _, box := range s.boxes {
		for cell, err := range s.ix.Window(box) {
			if err != nil {
				return s.offer(plumb.Feature{}, err)
			}
			if s.isAhead(cell.ID) {
				near.add(cell.ID)
			}
			if cells++; cells > cellsPerStep*near.most && cells%cellsPerStep == 0 { // a small box needs no walk
				f, err, more := walk()
				if !more || !s.offer(f, err) {
					return false
				}
				s.after = f.ID
			}
		}
	}
	near.trim()
	for _, id := range near.ids {
		if s.isAhead(id) {
			if !s.offer(s.ix.Feature(id)) {
				return false
			}
			s.after = id
		}
	}
	return near.dropped
}

func (s *boxSearch) isAhead(id plumb.ID) bool { return s.after.IsZero() || id.Compare(s.after) > 0 }

// lowestIDs keeps the lowest few of the ids that it is given, and after trim just those, in order.
type lowestIDs struct {
	most    int
	ids     []plumb.ID
	dropped bool
}

func (l *lowestIDs) add(id plumb.ID) {
	if l.dropped && id.Compare(l.ids[l.most-1]) >= 0 {
		return
	}
	if l.ids = append(l.ids, id); len(l.ids) == 2*l.most {
		l.trim()
	}
}

func (l *lowestIDs) trim() {
	slices.SortFunc(l.ids, plumb.ID.Compare)
	if l.ids = slices.Compact(l.ids); len(l.ids) > l.most {
		l.ids, l.dropped = l.ids[:l.most], true
	}
}

// An idCursor goes once through ids that ascend.
type idCursor struct {
	next func() (plumb.ID, error, bool)
	stop func()
	at   plumb.ID // zero before the first
}

func newIDCursor(ids iter.Seq2[plumb.ID, error]) *idCursor {
	next, stop := iter.Pull2(ids)
	return &idCursor{next: next, stop: stop}
}

// has reports whether an id is among them. It must be no lower than the last one asked about.
func (c *idCursor) has(id plumb.ID) (bool, error) {
	for c.at.IsZero() || c.at.Compare(id) < 0 {
		next, err, more := c.next()
		if err != nil || !more {
			return false, err
		}
		c.at = next
	}
	return c.at == id, nil
}
