package ingest

import (
	"cmp"
	"fmt"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
)

// An AssumedSystem warns that File has no coordinate system, and is taken to be in that of
// Holder, which is an earlier file or the index.
type AssumedSystem struct{ File, Holder, System string }

func (w AssumedSystem) Error() string {
	return fmt.Sprintf("%s: no coordinate system is stated, so that of %s is assumed: %s", w.File, w.Holder, crs.Name(w.System))
}

// A PositionsUsed warns that the ids which plumb chose are not unique, so a build uses positions.
type PositionsUsed struct{ Cause *DuplicateIDError }

func (w PositionsUsed) Error() string {
	return w.Cause.Error() + ", so each feature's position from 0 is its id"
}

// A Place is where a feature stands in its file, counted from 0.
type Place struct {
	File    string
	Feature int64
}

func (p Place) String() string { return fmt.Sprintf("%s: feature %d", p.File, p.Feature) }

// A DuplicateIDError says that two features of a build have one id.
type DuplicateIDError struct {
	ID            plumb.ID
	First, Second Place
}

func (e *DuplicateIDError) Error() string {
	both := fmt.Sprintf("%v and %v", e.First, e.Second)
	if e.First.File == e.Second.File && e.First.Feature < e.Second.Feature {
		both = fmt.Sprintf("%s: features %d and %d", e.First.File, e.First.Feature, e.Second.Feature)
	}
	return fmt.Sprintf("%s both have the id %q", both, e.ID.String())
}

// A FeatureError says where a feature is that the index refused, and why it did.
type FeatureError struct {
	Place Place
	ID    plumb.ID // as given
	Err   error
}

func (e *FeatureError) Error() string {
	if e.ID.IsZero() || e.ID == plumb.IntID(e.Place.Feature) {
		return fmt.Sprintf("%v: %v", e.Place, e.Unwrap())
	}
	return fmt.Sprintf("%v (id %.60q): %v", e.Place, e.ID.String(), e.Unwrap())
}

func (e *FeatureError) Unwrap() error { return cmp.Or(e.Err, plumb.ErrInvalid) }

// A MixedSystemsError says that File is in another coordinate system than Holder, which is an
// earlier file or the index.
type MixedSystemsError struct{ File, System, Holder, HolderSystem string }

func (e *MixedSystemsError) Error() string {
	return fmt.Sprintf("%s is in %s and %s is in %s, and one index cannot mix the two",
		e.File, crs.Name(e.System), e.Holder, crs.Name(e.HolderSystem))
}
