package server

import (
	"net/http"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/ingest"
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
	did, err := c.applyBody(func(text []byte) ([]ingest.Edit, error) {
		id := plumb.ParseID(c.tail)
		f, err := decodeFeature(text, c.source.ix.Info().Origin)
		if err != nil {
			return nil, badRequest(err)
		}
		if !f.ID.IsZero() && f.ID != id {
			return nil, refuse(http.StatusBadRequest, "the feature's id is %.80q, and the path's is %.80q", f.ID, id)
		}
		f.ID = id
		return []ingest.Edit{{Feature: f}}, nil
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
	did, err := c.apply([]ingest.Edit{{Feature: plumb.Feature{ID: plumb.ParseID(c.tail)}, Delete: true}})
	if err != nil {
		return err
	}
	if did.Missing > 0 {
		return refuse(http.StatusNotFound, "%v: id %.80s", plumb.ErrNotFound, c.tail)
	}
	return sendJSON(c, http.StatusOK, did)
}

func changeFeatures(c *call) error {
	did, err := c.applyBody(func(text []byte) ([]ingest.Edit, error) {
		edits, err := decodeChanges(text, c.source.ix.Info().Origin)
		if err != nil {
			return nil, badRequest(err)
		}
		return edits, nil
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
func (c *call) applyBody(decode func(text []byte) ([]ingest.Edit, error)) (receipt, error) {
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
	edits, err := decode(text)
	if err != nil {
		return receipt{}, err
	}
	return c.apply(edits)
}

// apply returns once the changes are durable. Concurrent calls share their syncs.
func (c *call) apply(edits []ingest.Edit) (receipt, error) {
	did, ids, err := ingest.Apply(c.source.ix, edits)
	if err != nil {
		return receipt{}, err
	}
	c.source.changes.Add(1)
	return receipt{did.Added, did.Replaced, did.Deleted, did.Missing, ids}, nil
}
