package geofile

import (
	"errors"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/source"
)

// DecodeFeature reads one GeoJSON feature or bare geometry. The id is the feature's
// id member, or zero. The result shares no memory with text.
func DecodeFeature(text []byte) (plumb.Feature, error) {
	var features []plumb.Feature
	err := geojson.Decode(text, &source.Sink{Feature: func(f plumb.Feature) error {
		if features = append(features, f); len(features) > 1 {
			return errors.New("expected one GeoJSON feature, found more")
		}
		return nil
	}})
	if err != nil {
		return plumb.Feature{}, err
	}
	if len(features) == 0 {
		return plumb.Feature{}, errors.New("expected a GeoJSON feature, found none")
	}
	return features[0], nil
}

// AppendFeature appends f as one line of GeoJSON, with no line break. Its coordinates
// must be finite and its properties valid, as those of a feature from an index are.
func AppendFeature(dst []byte, f plumb.Feature) []byte {
	out := source.Output{Text: dst}
	geojson.WriteFeature(&out, f, nil)
	return out.Text
}
