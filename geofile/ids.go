package geofile

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
)

// An IDSource says where the ids of a map come from. It is text that can be stored
// with an index and given back, so that later maps yield their ids from the same place.
//
// The empty source takes the GeoJSON id, else a property named id in any case, else
// the GeoPackage key. A feature that has none gets the zero id.
type IDSource string

const (
	// Positions gives every feature the zero id, which plumb.Build turns into its
	// position and Put into a fresh id.
	Positions IDSource = source.IDsFromPosition

	fromMember IDSource = source.IDsFromMember
	fromColumn IDSource = source.IDsFromColumn
	fromKey    IDSource = source.IDsFromKey
)

// patience is how many features may lack a field that the user named before that counts as a slip.
const patience = 100

// An idChooser gives each feature its id.
type idChooser struct {
	sink     *source.Sink
	deliver  func(plumb.Feature) error
	source   IDSource
	demanded bool // the user named the field for this very map

	first     IDSource        // where the first id came from
	held      []plumb.Feature // those before the first that has the demanded field
	fieldSeen bool

	count, missing, firstMissing int64
}

func (c *idChooser) pass(f plumb.Feature) error {
	var from IDSource
	if f.ID, from = c.choose(f); f.ID.IsZero() {
		if c.missing++; c.missing == 1 {
			c.firstMissing = c.count
		}
	} else if c.first == "" {
		c.first = from
	}
	c.count++
	if c.demanded && !c.fieldSeen {
		if c.held = append(c.held, f); len(c.held) == patience {
			return c.noSuchField()
		}
		return nil
	}
	for ; len(c.held) > 0; c.held = c.held[1:] {
		if err := c.deliver(c.held[0]); err != nil {
			return err
		}
	}
	c.held = nil
	return c.deliver(f)
}

func (c *idChooser) choose(f plumb.Feature) (plumb.ID, IDSource) {
	if c.source == Positions {
		return plumb.ID{}, Positions
	}
	if field, ok := source.FieldOfIDs(string(c.source)); ok {
		if value := fields.Member(f.Properties, field); value != nil {
			c.fieldSeen = true
			return c.idOf(value), c.source
		}
		if strings.EqualFold(field, cmp.Or(c.sink.Key, "id")) && !f.ID.IsZero() {
			c.fieldSeen = true
			return f.ID, c.source
		}
		return plumb.ID{}, c.source
	}
	own, ownFirst := fromMember, c.source != fromColumn
	if c.sink.Key != "" {
		own, ownFirst = fromKey, c.source == fromKey
	}
	if ownFirst && !f.ID.IsZero() {
		return f.ID, own
	}
	if value := fields.Member(f.Properties, "id"); value != nil {
		// Not the key where the column is blank: the two would collide.
		if id := c.idOf(value); !id.IsZero() || own == fromKey {
			return id, fromColumn
		}
	}
	if own == fromKey && c.source != "" && !strings.EqualFold(c.sink.Key, "id") {
		return plumb.ID{}, c.source // row numbers would replace features that have nothing to do with them
	}
	return f.ID, own
}

func (c *idChooser) idOf(value []byte) plumb.ID {
	if c.sink.WholeRealIDs {
		value = bytes.TrimSuffix(value, []byte(".0")) // a string ends in a quote
	}
	return source.ID(value)
}

func (c *idChooser) noSuchField() error {
	var names []string
	for name := range fields.Members(c.held[0].Properties) {
		names = append(names, string(name))
	}
	if c.sink.Key != "" {
		names = append(names, c.sink.Key)
	}
	field, _ := source.FieldOfIDs(string(c.source))
	return fmt.Errorf("there is no field %q to take ids from; the fields are: %s", field, cmp.Or(strings.Join(names, ", "), "none"))
}

func (c *idChooser) finish() error {
	if len(c.held) > 0 {
		return c.noSuchField()
	}
	if c.missing > 0 && c.used() != Positions {
		c.sink.WarnOnce("%d of %d %w (%s) and are given one; the first is feature %d",
			c.missing, c.count, source.ErrNoIDs, c.used(), c.firstMissing)
	}
	return nil
}

func (c *idChooser) used() IDSource {
	if c.count == 0 {
		return c.source
	}
	return cmp.Or(c.source, c.first, Positions)
}
