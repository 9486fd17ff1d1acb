package ingest

import (
	"bytes"
	"cmp"
	"context"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

// An Edit puts a feature, or deletes the one with its id.
type Edit struct {
	Feature plumb.Feature
	Delete  bool
}

// A Change is edits that are ready for an index. [Prepare] makes one of what a client sent.
type Change struct {
	Edits []Edit

	first      plumb.Origin   // what an empty index learns from them
	rowNumbers func(plumb.ID) // if not nil, warns that ids which look like row numbers replaced features
}

// Apply makes the edits as one atomic change, and returns once that is durable. It returns the
// id of each feature that was put, in the order of the edits, and a [*plumb.FeatureError] counts
// in that order too. The edits are made in order, but that features with no id go last.
func (ch *Change) Apply(ix *plumb.Index) (plumb.Changes, []plumb.ID, error) {
	ids, edits := []plumb.ID{}, ch.Edits
	var numbers numbering
	did, err := ix.Update(func(b *plumb.Batch) (err error) {
		c := change{batch: b, unnamed: newSpool(math.MaxInt64, "")} // the edits show that they fit in memory
		for _, edit := range edits {
			if edit.Delete {
				err = b.Delete(edit.Feature.ID)
			} else {
				err = cmp.Or(ch.watchNumbering(b, &numbers, edit.Feature.ID), c.put(int64(len(ids)), edit.Feature))
				ids = append(ids, edit.Feature.ID)
			}
			if err != nil {
				return err
			}
		}
		ch.teachOrigin(ix, b)
		return c.finish(func(position int64, id plumb.ID) { ids[position] = id })
	})
	if err != nil {
		return plumb.Changes{}, nil, err
	}
	if !numbers.replaced.IsZero() && numbers.isOfRows() && did.Replaced > 0 {
		ch.rowNumbers(numbers.replaced)
	}
	return did, ids, nil
}

func (ch *Change) watchNumbering(b *plumb.Batch, n *numbering, id plumb.ID) error {
	n.add(id)
	if ch.rowNumbers == nil || n.irregular || !n.replaced.IsZero() {
		return nil
	}
	return n.noteReplacement(b, id)
}

// teachOrigin fills in what an empty index does not know of its origin.
func (ch *Change) teachOrigin(ix *plumb.Index, b *plumb.Batch) {
	if index := ix.Info(); index.Features == 0 && ch.first != (plumb.Origin{}) {
		origin := index.Origin
		origin.CRS, origin.IDs = cmp.Or(origin.CRS, ch.first.CRS), cmp.Or(origin.IDs, ch.first.IDs)
		b.SetOrigin(origin)
	}
}

// FindIDs gives each feature of the edits that has no id the one in its properties, if that is
// where the index's ids came from. It reads them as a map, which errors call name, so that the
// choice is the one that [Maps.Put] makes.
func FindIDs(edits []Edit, index plumb.Origin, name string) error {
	ids := idSourceOf(index)
	if ids == geofile.Positions {
		return nil
	}
	var unnamed []*plumb.Feature
	var text []byte
	for i := range edits {
		if f := &edits[i].Feature; f.ID.IsZero() && len(f.Properties) > 0 {
			unnamed = append(unnamed, f)
			text = geofile.AppendFeature(text, plumb.Feature{Properties: f.Properties})
		}
	}
	if len(unnamed) == 0 {
		return nil
	}
	reader, err := geofile.ReadMap(context.Background(), bytes.NewReader(text), name, &geofile.MapOptions{IDs: ids})
	if err != nil {
		return err
	}
	defer reader.Close()
	for f, err := range reader.Features() {
		if err != nil {
			return err
		}
		unnamed[0].ID, unnamed = f.ID, unnamed[1:]
	}
	return nil
}
