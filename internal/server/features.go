package server

import (
	"net/http"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

var geoJSONType = []string{"application/geo+json"}

func getFeature(c *call) error {
	f, err := c.source.ix.Feature(plumb.ParseID(c.tail))
	if err != nil {
		return err
	}
	c.text = append(geofile.AppendFeature(c.text, f), '\n')
	return c.send(http.StatusOK, geoJSONType, c.text)
}

func putFeature(c *call) error {
	did, err := c.applyBody(func(text []byte) ([]change, error) {
		id := plumb.ParseID(c.tail)
		f, err := decodeFeature(text, c.source.ix.Info().Origin.CRS)
		if err != nil {
			return nil, badRequest(err)
		}
		if !f.ID.IsZero() && f.ID != id {
			return nil, refuse(http.StatusBadRequest, "the feature's id is %.80q, and the path's is %.80q", f.ID, id)
		}
		f.ID = id
		return []change{{feature: f}}, nil
	})
	if err != nil {
		return err
	}
	if did.Added > 0 {
		return sendJSON(c, http.StatusCreated, did)
	}
	return sendJSON(c, http.StatusOK, did)
}

func deleteFeature(c *call) error {
	did, err := c.apply([]change{{feature: plumb.Feature{ID: plumb.ParseID(c.tail)}, remove: true}})
	if err != nil {
		return err
	}
	if did.Missing > 0 {
		return refuse(http.StatusNotFound, "%v: id %.80s", plumb.ErrNotFound, c.tail)
	}
	return sendJSON(c, http.StatusOK, did)
}

func changeFeatures(c *call) error {
	did, err := c.applyBody(func(text []byte) ([]change, error) {
		changes, err := decodeChanges(text, c.source.ix.Info().Origin)
		if err != nil {
			return nil, badRequest(err)
		}
		return changes, nil
	})
	if err != nil {
		return err
	}
	return sendJSON(c, http.StatusOK, did)
}

// A receipt says what a change did.
type receipt struct {
	Added    int64      `json:"added"`
	Replaced int64      `json:"replaced"`
	Deleted  int64      `json:"deleted"`
	Missing  int64      `json:"missing"`
	IDs      []plumb.ID `json:"ids"` // of the features put, in order
}

// applyBody makes the changes that decode finds in the body. All of it is read and
// decoded before the update begins, since other writers wait for that.
func (c *call) applyBody(decode func(text []byte) ([]change, error)) (receipt, error) {
	b, err := c.receive(c.server.config.MaxBody)
	if err != nil {
		return receipt{}, err
	}
	defer b.close()
	if err := c.takeTurn(c.server.bodyBytes, b.size); err != nil {
		return receipt{}, err
	}
	defer c.server.bodyBytes.Release(b.size)
	text, err := b.bytes()
	if err != nil {
		return receipt{}, err
	}
	changes, err := decode(text)
	if err != nil {
		return receipt{}, err
	}
	return c.apply(changes)
}

// apply returns once the changes are durable. Concurrent calls share their syncs.
func (c *call) apply(changes []change) (receipt, error) {
	did, err := c.source.ix.Update(func(b *plumb.Batch) (err error) {
		// Features with no id go last, so that no other takes the fresh id of one.
		for _, fresh := range [...]bool{false, true} {
			for i := 0; i < len(changes) && err == nil; i++ {
				switch f := &changes[i].feature; {
				case f.ID.IsZero() != fresh:
				case changes[i].remove:
					err = b.Delete(f.ID)
				default:
					f.ID, err = b.Put(*f)
				}
			}
		}
		return err
	})
	if err != nil {
		return receipt{}, err
	}
	ids := []plumb.ID{}
	for _, done := range changes {
		if !done.remove {
			ids = append(ids, done.feature.ID)
		}
	}
	c.source.changes.Add(1)
	return receipt{did.Added, did.Replaced, did.Deleted, did.Missing, ids}, nil
}
