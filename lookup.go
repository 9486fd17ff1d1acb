package plumb

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"slices"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/index/catalog"
)

// A catalogue returns the value for a key, which is valid until its next call.
type catalogue func(catalog.Key) (value []byte, found bool, err error)

func (q *query) value(key catalog.Key) ([]byte, bool, error) { return q.state.Value(&key, q.sweep) }

func (c catalogue) record(shelf catalog.Shelf, id ID) (value []byte, err error) {
	found := false
	if !id.IsZero() {
		value, found, err = c(catalog.NewKey(shelf, id.owner()))
	}
	if err == nil && !found {
		err = notFound(id)
	}
	return value, err
}

func (c catalogue) label(id ID) (area float64, properties []byte, err error) {
	label, err := c.record(catalog.Properties, id)
	if err != nil {
		return 0, nil, err
	}
	return parseLabel(id, label)
}

func (c catalogue) feature(id ID) (Feature, error) {
	record, err := c.record(catalog.Geometry, id)
	if err != nil {
		return Feature{}, err
	}
	return c.complete(id, record)
}

// complete makes a feature from its geometry record.
func (c catalogue) complete(id ID, record []byte) (Feature, error) {
	geometry, err := cut.Geometry(record)
	if err != nil {
		return Feature{}, damagedFeature(id, err.Error())
	}
	_, properties, err := c.label(id)
	if err != nil {
		return Feature{}, err
	}
	return Feature{id, geometry, slices.Clone(properties)}, nil
}

// label is that of the catalogue, without its indirect call: a join asks once for each match.
func (q *query) label(id ID) (area float64, properties []byte, err error) {
	var key catalog.Key
	key.Set(catalog.Properties, id.owner())
	label, found, err := q.state.Value(&key, q.sweep)
	if !found || id.IsZero() {
		return 0, nil, q.ix.named(cmp.Or(err, notFound(id)))
	}
	area, properties, err = parseLabel(id, label)
	if err == nil && q.ix.filter != nil && !q.ix.filter.admits(id.owner(), properties) {
		return 0, nil, notFound(id)
	}
	return area, properties, q.ix.named(err)
}

func notFound(id ID) error { return fmt.Errorf("%w: id %.80s", ErrNotFound, id) }

// Properties returns those of a feature, or ErrNotFound. It reads no geometry. Given the names
// of some fields, it returns an object of just those that the feature has, in that order.
func (ix *Index) Properties(id ID, names ...string) (json.RawMessage, error) {
	q, err := ix.begin()
	if err != nil {
		return nil, err
	}
	defer q.end()
	_, properties, err := q.label(id)
	if err == nil && len(names) > 0 {
		return fields.Pick(nil, properties, names), nil
	}
	return slices.Clone(properties), err
}

// PropertiesOf yields the properties of many features of one state, in the order asked. It is
// fastest when the ids ascend. The caller must not change what is yielded, and must copy
// it to keep it. An error, such as ErrNotFound, is the last thing yielded.
func (ix *Index) PropertiesOf(ids []ID) iter.Seq2[json.RawMessage, error] {
	return func(yield func(json.RawMessage, error) bool) {
		q, err := ix.begin()
		if err != nil {
			yield(nil, err)
			return
		}
		defer q.end()
		q.sweep = new(catalog.Sweep)
		for _, id := range ids {
			if _, properties, err := q.label(id); !yield(properties, err) || err != nil {
				return
			}
		}
	}
}

// Feature returns a feature as it was put, or ErrNotFound.
func (ix *Index) Feature(id ID) (Feature, error) {
	q, err := ix.begin()
	if err != nil {
		return Feature{}, err
	}
	defer q.end()
	f, err := catalogue(q.value).feature(id)
	if err == nil && !ix.filter.admits(id.owner(), f.Properties) {
		return Feature{}, notFound(id)
	}
	return f, ix.named(err)
}

// Features yields every feature of one state, in the order of their ids. An error is the last thing yielded.
func (ix *Index) Features() iter.Seq2[Feature, error] { return ix.FeaturesAfter(ID{}) }

// FeaturesAfter is Features for those whose ids come after one, which need not exist. The zero ID
// comes before all. To start costs about as much as a few lookups, so it suits paging.
func (ix *Index) FeaturesAfter(id ID) iter.Seq2[Feature, error] {
	return scan(ix, catalog.Geometry, id, func(q *query, r catalog.Record) (Feature, error) {
		record, err := r.Load(q.state.Store())
		if err != nil {
			return Feature{}, err
		}
		return catalogue(q.value).complete(idOf(r.Key.ID()), record)
	})
}

// IDs is Features for the ids alone.
func (ix *Index) IDs() iter.Seq2[ID, error] {
	return scan(ix, catalog.Properties, ID{}, func(_ *query, r catalog.Record) (ID, error) { return idOf(r.Key.ID()), nil })
}

func scan[T any](ix *Index, shelf catalog.Shelf, after ID, read func(*query, catalog.Record) (T, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		q, err := ix.begin()
		if err != nil {
			yield(none, err)
			return
		}
		defer q.end()
		q.sweep = new(catalog.Sweep)
		from := catalog.FirstKey(shelf)
		if !after.IsZero() {
			from = catalog.NewKey(shelf, after.owner())
		}
		err = q.state.ScanRecordsFrom(from, func(r catalog.Record) bool {
			if !after.IsZero() && r.Key.Compare(&from) == 0 {
				return true
			}
			admitted, err := q.admitsRecord(&r)
			if err != nil {
				yield(none, ix.named(err))
			}
			if !admitted {
				return err == nil
			}
			item, err := read(q, r)
			return yield(item, ix.named(err)) && err == nil
		})
		if err != nil {
			yield(none, ix.named(err))
		}
	}
}
