// Package esrijson knows what the members of Esri's JSON mean: the feature sets that ArcGIS
// services and its Features To JSON tool write. Package geojson walks the text.
package esrijson

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

// A Description is what a feature set says of its features. The zero value says nothing.
type Description struct {
	dates     map[string]bool   // the fields that hold milliseconds since 1970
	transform *source.Transform // nil unless the coordinates are quantized
	used      bool              // a geometry of this set has been made
	reference string            // the last spatialReference
}

// BeginSet starts another feature set. Those of one file share their fields.
func (d *Description) BeginSet() { d.transform, d.used = nil, false }

// Describes reports whether Note has a use for a member.
func Describes(name string) bool {
	return name == "spatialReference" || name == "fields" || name == "transform"
}

// Note takes in a member of a feature set, whose value is valid JSON.
func (d *Description) Note(name string, value []byte, sink *source.Sink) error {
	switch name {
	case "spatialReference":
		return d.noteReference(value, sink)
	case "fields":
		d.dates = map[string]bool{}
		for field := range source.Elements(value) {
			if string(source.Member(field, "type")) == `"esriFieldTypeDate"` {
				d.dates[string(fields.Text(source.Member(field, "name")))] = true
			}
		}
	case "transform":
		return d.noteTransform(value)
	}
	return nil
}

// firstEsriCode is where Esri's own codes begin. Those below it are EPSG's.
const firstEsriCode = 32768

func (d *Description) noteReference(value []byte, sink *source.Sink) error {
	if string(value) == d.reference || string(value) == "null" {
		return nil
	}
	d.reference = string(value)
	text := func(name string) string { return string(fields.Text(source.Member(value, name))) }
	system := cmp.Or(crs.Normalize(text("wkt2")), crs.Normalize(text("wkt")))
	switch code, _ := strconv.Atoi(cmp.Or(text("latestWkid"), text("wkid"))); {
	case code >= firstEsriCode && code != 900913:
		system = crs.Normalize("ESRI:" + strconv.Itoa(code))
	case code > 0:
		system = crs.Normalize("EPSG:" + strconv.Itoa(code))
	case system == "":
		sink.WarnOnce("the spatialReference is not understood, and is ignored: %.100s", value)
	}
	return sink.SetCRS(system)
}

func (d *Description) noteTransform(value []byte) error {
	if source.Member(value, "scale") == nil {
		return nil // some other program's member
	}
	if d.used {
		return errors.New(`the "transform" comes after the features that it applies to; ask the service for them without quantizationParameters`)
	}
	var stated struct {
		OriginPosition   string
		Scale, Translate []float64
	}
	if err := json.Unmarshal(value, &stated); err != nil || len(stated.Scale) < 2 || len(stated.Translate) < 2 {
		return fmt.Errorf(`the "transform" is not understood: %.100s`, value)
	}
	d.transform = &source.Transform{Scale: [2]float64(stated.Scale), Translate: [2]float64(stated.Translate)}
	if stated.OriginPosition != "lowerLeft" && stated.OriginPosition != "bottomLeft" { // y runs down the screen
		d.transform.Scale[1] = -d.transform.Scale[1]
	}
	return nil
}

// Properties returns a feature's attributes, a valid JSON object, with their dates as ISO 8601 text.
func (d *Description) Properties(attributes []byte) []byte {
	if len(d.dates) == 0 {
		return attributes
	}
	object := append(make([]byte, 0, 2*len(attributes)), '{')
	for name, value := range fields.Members(attributes) {
		if d.dates[string(name)] {
			value = date(value)
		}
		object = append(source.AppendName(object, name), value...)
	}
	return append(object, '}')
}

func date(value []byte) []byte {
	milliseconds, err := strconv.ParseInt(string(value), 10, 64)
	if err != nil {
		return value
	}
	text, err := time.UnixMilli(milliseconds).UTC().MarshalJSON()
	if err != nil { // the year has more than four digits
		return value
	}
	return text
}
