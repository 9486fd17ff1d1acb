package server

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/format/geojson"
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
	did, err := c.applyBody(func(text []byte, opts *ingest.EditOptions) ([]ingest.Edit, error) {
		id := plumb.ParseID(c.tail)
		f, stated, err := geojson.DecodeOne(text)
		if err != nil {
			return nil, err
		}
		if !f.ID.IsZero() && f.ID != id {
			return nil, fmt.Errorf("the feature's id is %.80q, and the path's is %.80q", f.ID, id)
		}
		f.ID, opts.CRS, opts.IDsChosen = id, stated, true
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
	did, err := c.apply(&ingest.Change{Edits: []ingest.Edit{{Feature: plumb.Feature{ID: plumb.ParseID(c.tail)}, Delete: true}}})
	if err != nil {
		return err
	}
	if did.Missing > 0 {
		return refuse(http.StatusNotFound, "%v: id %.80s", plumb.ErrNotFound, c.tail)
	}
	return sendJSON(c, http.StatusOK, did)
}

func changeFeatures(c *call) error {
	did, err := c.applyBody(decodeChanges)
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
	Warnings []string   `json:"warnings,omitempty"`
}

// applyBody makes the changes that decode finds in the body. All of it is read and
// decoded before the update begins, since other writers wait for that.
func (c *call) applyBody(decode func(text []byte, opts *ingest.EditOptions) ([]ingest.Edit, error)) (did receipt, _ error) {
	p := c.params()
	opts := ingest.EditOptions{Name: bodyName, IDField: p.text("id"), Radius: p.text("radius"), CutAntimeridian: p.flag("cut-antimeridian"),
		Circles: &c.source.circles, MaxBytes: expansion * c.server.config.MaxBody}
	if p.err != nil {
		return did, p.err
	}
	var warnings []error
	opts.Warn = func(warning error) { warnings = append(warnings, warning) }
	err := c.withBody(c.server.config.MaxBody, func(text []byte) error {
		edits, err := decode(text, &opts)
		var change *ingest.Change
		if err == nil {
			change, err = ingest.Prepare(c.request.Context(), edits, c.source.ix.Info(), opts)
		}
		if errors.Is(err, ingest.ErrTooLarge) {
			return refuse(http.StatusRequestEntityTooLarge, "%v; send fewer at a time", err)
		} else if err != nil {
			return badRequest(err)
		}
		did, err = c.apply(change)
		return err
	})
	if err != nil {
		return did, err
	}
	for _, warning := range warnings {
		c.warn(warning)
		did.Warnings = append(did.Warnings, requestAdvice.Add(warning).Error())
	}
	return did, nil
}

// expansion is how many times Config.MaxBody the features of a body may fill, once its Points are circles.
const expansion = 2

// apply returns once the change is durable. Concurrent calls share their syncs.
func (c *call) apply(change *ingest.Change) (receipt, error) {
	did, ids, err := change.Apply(c.source.ix)
	return receipt{Added: did.Added, Replaced: did.Replaced, Deleted: did.Deleted, Missing: did.Missing, IDs: ids}, err
}
