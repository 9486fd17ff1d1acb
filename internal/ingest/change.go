package ingest

import (
	"errors"

	"github.com/plumb/plumb"
)

// A change puts features into one batch, by the rule for fresh ids:
//
// The features that have no id go last, in their order, and each gets the integer after the
// highest that the index has held. So a fresh id replaces no feature, and no other feature of
// the change replaces the one that got it. plumb.Index.Put does the same for a slice.
type change struct {
	batch   *plumb.Batch
	unnamed *spool // those that wait for the end
}

// put takes the feature at a position of the caller's input, by which an error names it.
func (c change) put(position int64, f plumb.Feature) error {
	if f.ID.IsZero() {
		return c.unnamed.add(position, f)
	}
	_, err := c.putNow(position, f)
	return err
}

// finish puts the features that had no id, and tells gave of the id that each gets.
func (c change) finish(gave func(position int64, id plumb.ID)) error {
	return c.unnamed.drain(func(position int64, f plumb.Feature) error {
		id, err := c.putNow(position, f)
		if err == nil {
			gave(position, id)
		}
		return err
	})
}

func (c change) putNow(position int64, f plumb.Feature) (plumb.ID, error) {
	id, err := c.batch.Put(f)
	if refused, ok := errors.AsType[*plumb.FeatureError](err); ok { // the batch counts in another order
		return id, &plumb.FeatureError{Position: position, ID: refused.ID, Err: refused.Err}
	}
	return id, err
}
