package server

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/geojson"
	mapsource "github.com/plumb/plumb/internal/format/source"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

// A change puts a feature, or removes the one with its id.
type change struct {
	feature plumb.Feature
	remove  bool
}

// A changeList gathers the changes of one body.
type changeList struct {
	changes []change
	puts    int
	system  string // of the index

	// The features that have no id member: their places in changes, and their text.
	unnamed     []int
	unnamedText bytes.Buffer
}

// decodeChanges reads a sequence of JSON objects, each of them a GeoJSON feature, a
// collection of features, or {"delete": [ids], "put": [features]}. A feature with no
// id member takes its id from where the index's came.
func decodeChanges(text []byte, origin plumb.Origin) ([]change, error) {
	list := changeList{system: origin.CRS}
	in := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff"))))
	for n := 0; ; n++ {
		var object json.RawMessage
		if err := in.Decode(&object); err == io.EOF && n > 0 {
			return list.changes, list.findIDs(geofile.IDSource(mapsource.KnownIDs(origin.IDs)))
		} else if err != nil {
			return nil, fmt.Errorf("the body is not JSON: %w", err)
		}
		if err := list.add(object); err != nil {
			return nil, err
		}
	}
}

var errNoChanges = errors.New(`expected GeoJSON features, or {"delete": [ids], "put": [features]}`)

func (l *changeList) add(object []byte) error {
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
		if err := sameSystem(crs.FromGeoJSON(members["crs"]), l.system); err != nil {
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
		l.changes = append(l.changes, change{feature: plumb.Feature{ID: id}, remove: true})
	}
	for _, feature := range puts {
		if err := l.put(feature); err != nil {
			return err
		}
	}
	return nil
}

func (l *changeList) put(text []byte) error {
	f, err := decodeFeature(text, l.system)
	if err != nil {
		return fmt.Errorf("put %d: %w", l.puts, err)
	}
	if f.ID.IsZero() && len(f.Properties) > 0 {
		l.unnamed = append(l.unnamed, len(l.changes))
		l.unnamedText.Write(geofile.AppendFeature(l.unnamedText.AvailableBuffer(), plumb.Feature{Properties: f.Properties}))
	}
	l.changes, l.puts = append(l.changes, change{feature: f}), l.puts+1
	return nil
}

// decodeFeature reads one feature for an index that is in a coordinate system.
func decodeFeature(text []byte, system string) (plumb.Feature, error) {
	f, stated, err := geojson.DecodeOne(text)
	return f, cmp.Or(err, sameSystem(stated, system))
}

func sameSystem(stated, system string) error {
	if stated == "" || system == "" || crs.Same(stated, system) {
		return nil
	}
	return fmt.Errorf("it is in %s and the index is in %s, and one index cannot mix the two", crs.Name(stated), crs.Name(system))
}

// findIDs reads the unnamed features as a map, so that their ids are chosen as plumb put would.
func (l *changeList) findIDs(ids geofile.IDSource) error {
	if len(l.unnamed) == 0 || ids == geofile.Positions {
		return nil
	}
	unnamed, err := geofile.ReadMap(context.Background(), &l.unnamedText, bodyName, &geofile.MapOptions{IDs: ids})
	if err != nil {
		return err
	}
	defer unnamed.Close()
	places := l.unnamed
	for f, err := range unnamed.Features() {
		if err != nil {
			return err
		}
		l.changes[places[0]].feature.ID, places = f.ID, places[1:]
	}
	return nil
}
