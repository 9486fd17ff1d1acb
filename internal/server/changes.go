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
	origin plumb.Origin // of the index
}

// decodeChanges reads a sequence of JSON objects, each of them a GeoJSON feature, a
// collection of features, or {"delete": [ids], "put": [features]}. A feature with no
// id member takes its id from where the index's came.
func decodeChanges(text []byte, origin plumb.Origin) ([]ingest.Edit, error) {
	list := editList{origin: origin}
	in := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff"))))
	for n := 0; ; n++ {
		var object json.RawMessage
		err := in.Decode(&object)
		if err == io.EOF && n > 0 {
			return list.edits, ingest.FindIDs(list.edits, origin, bodyName)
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
		if err := ingest.CheckSystem(crs.FromGeoJSON(members["crs"]), l.origin); err != nil {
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
	f, err := decodeFeature(text, l.origin)
	if err != nil {
		return fmt.Errorf("put %d: %w", l.puts, err)
	}
	l.edits = append(l.edits, ingest.Edit{Feature: f})
	l.puts++
	return nil
}

// decodeFeature reads one feature for an index, whose coordinate system it must not contradict.
func decodeFeature(text []byte, index plumb.Origin) (plumb.Feature, error) {
	f, stated, err := geojson.DecodeOne(text)
	return f, cmp.Or(err, ingest.CheckSystem(stated, index))
}
