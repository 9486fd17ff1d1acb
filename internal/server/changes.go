package server

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/ingest"
)

// An editList gathers the edits of one body.
type editList struct {
	edits  []ingest.Edit
	puts   int
	system string // that the body states
}

// decodeChanges reads a sequence of JSON objects, each of them a GeoJSON feature, a
// collection of features, or {"delete": [ids], "put": [features]}. It sets opts.CRS.
func decodeChanges(text []byte, opts *ingest.EditOptions) ([]ingest.Edit, error) {
	var list editList
	in := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff"))))
	for n := 0; ; n++ {
		var object json.RawMessage
		err := in.Decode(&object)
		if err == io.EOF && n > 0 {
			opts.CRS = list.system
			return list.edits, nil
		} else if err != nil {
			return nil, fmt.Errorf("the body is not JSON: %w", err)
		}
		if err := list.add(object); err != nil {
			return nil, err
		}
	}
}

var errNoChanges = errors.New(`expected GeoJSON features, or {"delete": [ids], "put": [features]}`)

func (l *editList) add(object []byte) error {
	var members map[string]json.RawMessage
	if json.Unmarshal(object, &members) != nil || len(members) == 0 {
		return errNoChanges
	}
	putsName := "put"
	if members["features"] != nil {
		putsName = "features"
	}
	if members["type"] != nil { // GeoJSON, whose other members mean nothing here
		if members["put"] != nil || members["delete"] != nil {
			return errors.New(`"put" and "delete" belong in an object of their own, with no "type"`)
		} else if putsName == "put" {
			return l.put(object)
		}
		if err := l.state(crs.FromGeoJSON(members["crs"])); err != nil {
			return err
		}
		members = map[string]json.RawMessage{putsName: members[putsName]}
	}
	var puts []json.RawMessage
	var deletes []plumb.ID
	for name, value := range members {
		switch {
		case name == putsName && json.Unmarshal(value, &puts) == nil:
		case name == "delete" && json.Unmarshal(value, &deletes) == nil:
		default:
			return fmt.Errorf("member %.40q: %w", name, errNoChanges)
		}
	}
	for _, id := range deletes {
		if id.IsZero() {
			return errors.New("an id to delete is null or empty")
		}
		l.edits = append(l.edits, ingest.Edit{Feature: plumb.Feature{ID: id}, Delete: true})
	}
	for _, feature := range puts {
		if err := l.put(feature); err != nil {
			return err
		}
	}
	return nil
}

func (l *editList) put(text []byte) error {
	f, stated, err := geojson.DecodeOne(text)
	if err == nil {
		err = l.state(stated)
	}
	if err != nil {
		return fmt.Errorf("put %d: %w", l.puts, err)
	}
	l.edits = append(l.edits, ingest.Edit{Feature: f})
	l.puts++
	return nil
}

// state takes the coordinate system that a part of the body states, or "".
func (l *editList) state(system string) error {
	if !crs.Agree(system, l.system) {
		return fmt.Errorf("the body mixes two coordinate systems, %s and %s", crs.Name(l.system), crs.Name(system))
	}
	l.system = cmp.Or(l.system, system)
	return nil
}
