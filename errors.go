package plumb

import (
	"errors"
	"fmt"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Errors come wrapped, with their place and cause. Test for them with [errors.Is].
// A nil argument gives an fs.ErrInvalid, unless the function says what nil means.
var (
	// ErrNotFound: no feature has that id.
	ErrNotFound = errors.New("no such feature")
	// ErrNoField: a Condition names a field that no feature has.
	ErrNoField = errors.New("the map has no field")
	// ErrInvalid: a feature was refused. The error is a [*FeatureError].
	ErrInvalid = errors.New("invalid feature")
	// ErrNotIndex: the file is something else.
	ErrNotIndex = pager.ErrNotIndex
	// ErrVersion: the index was written by a later release.
	ErrVersion = pager.ErrVersion
	// ErrDamaged: a checksum or an invariant fails, or the file is cut off.
	ErrDamaged = pager.ErrDamaged
	// ErrLocked: the file has a writer already. Or it has readers and a writer is to join them, or the
	// other way round, where that cannot be: on other systems than Linux, or beside the first release.
	ErrLocked = engine.ErrLocked
	// ErrReadOnly: a change was asked of a snapshot or a view, or of an index opened without Write.
	ErrReadOnly = engine.ErrReadOnly
	// ErrClosed: the index or snapshot has been closed.
	ErrClosed = engine.ErrClosed
	// ErrTooManyPairs: a batch has more matches than [Matches.MaxPairs].
	ErrTooManyPairs = cellblock.ErrTooManyMatches
	// ErrNotDegrees: NearestOnEarth was asked of a map that is not in longitude and latitude.
	ErrNotDegrees = errors.New("the map is not in degrees of longitude and latitude")
	// ErrNotDisjoint: Check found that the Disjoint promise is broken.
	ErrNotDisjoint = engine.ErrNotDisjoint
)

// A FeatureError says why a feature was refused: a coordinate is not finite, its properties
// are no JSON object, or it is past one of the limits in docs/library.md.
type FeatureError struct {
	Position int64 // from 0, among the features given to Build or put in one Batch
	ID       ID    // as given
	Err      error
}

func (e *FeatureError) Error() string {
	if e.ID.IsZero() {
		return fmt.Sprintf("feature %d: %v", e.Position, e.Err)
	}
	return fmt.Sprintf("feature %d (id %.80s): %v", e.Position, e.ID, e.Err)
}

// Unwrap returns ErrInvalid and the cause.
func (e *FeatureError) Unwrap() []error { return []error{ErrInvalid, e.Err} }

// A DuplicateIDError says that Build was given one id twice.
type DuplicateIDError struct {
	ID            ID
	First, Second int64 // positions, from 0
}

func (e *DuplicateIDError) Error() string {
	return fmt.Sprintf("features %d and %d both have the id %.80s", e.First, e.Second, e.ID)
}
