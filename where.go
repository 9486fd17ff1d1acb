package plumb

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/base/condition"
	"github.com/plumb/plumb/internal/base/fields"
)

// A Condition tests one property of a feature, for [Index.Where].
//
// A number compares as a number. A text equals only the same text, and is ordered by its bytes,
// unless Value is a number: then it is ordered as the number that it reads as, and fails if it
// reads as none. A boolean equals true or false in any case, and 1 or 0. A missing or null
// property fails every test, even one of "!=".
type Condition struct {
	// Field names the property. An exact name beats one that differs in case.
	// If no property is named id, that stands for the feature's id.
	Field    string
	Operator string // =, !=, <, <=, > or >=
	Value    string
}

// ParseCondition reads a field, an operator and a value, as in "pop>=1000" or "name = 'New York'".
// Spaces round the field and the value are dropped, and so is one pair of quotes.
func ParseCondition(text string) (c Condition, err error) {
	c.Field, c.Operator, c.Value, err = condition.Parse(text)
	return c, err
}

// String returns the condition as ParseCondition reads it.
func (c Condition) String() string { return condition.Format(c.Field, c.Operator, c.Value) }

// Where returns a read-only view of the index, in which only the features that meet all the
// conditions exist. A field that is not among Info's gives ErrNoField. With no condition it returns ix itself.
//
// The view follows commits if ix does, lasts as long as ix, and need not be closed. Info, Stats,
// Check and Backup are still of the whole index. A view gets faster with use: once it has been asked
// about many features it tests them all in one pass, and keeps the verdicts until the next commit, in
// at most a sixteenth of Options.Memory. If few features pass, it keeps their cells there too, so that
// Nearest, Within, Shoot and Window need not pass over the others.
func (ix *Index) Where(conditions ...Condition) (*Index, error) {
	if len(conditions) == 0 {
		return ix, nil
	}
	q, err := ix.begin()
	if err != nil {
		return nil, err
	}
	defer q.end()
	f := new(filter)
	if ix.filter != nil {
		f.onProperties, f.onID = slices.Clone(ix.filter.onProperties), slices.Clone(ix.filter.onID)
	}
	for _, c := range conditions {
		if err := f.add(c, q.state.Fields); err != nil {
			return nil, err
		}
	}
	return &Index{db: ix.db, name: ix.name, threads: ix.threads, snapshot: ix.snapshot, filter: f, isView: true}, nil
}

func (f *filter) add(c Condition, known []string) error {
	i := fields.Find(known, c.Field)
	if i >= 0 {
		c.Field = known[i]
	}
	switch test, err := condition.New(c.Field, c.Operator, c.Value); {
	case err != nil:
		return err
	case i >= 0:
		f.onProperties = append(f.onProperties, test)
	case strings.EqualFold(c.Field, "id"):
		f.onID = append(f.onID, test)
	default:
		return fmt.Errorf("%w %.80q; its fields are: %.1000s", ErrNoField, c.Field, cmp.Or(strings.Join(known, ", "), "none"))
	}
	return nil
}
