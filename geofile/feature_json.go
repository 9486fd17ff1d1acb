package geofile

import (
	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/source"
)

// DecodeFeature reads one GeoJSON feature or bare geometry. The id is the feature's
// id member, or zero, and a crs member is ignored. The result shares no memory with text.
func DecodeFeature(text []byte) (plumb.Feature, error) {
	f, _, err := geojson.DecodeOne(text)
	return f, err
}

// AppendFeature appends f as one line of GeoJSON, with no line break. Its coordinates
// must be finite and its properties valid, as those of a feature from an index are.
func AppendFeature(dst []byte, f plumb.Feature) []byte {
	out := source.Output{Text: dst}
	geojson.WriteFeature(&out, f, nil)
	return out.Text
}
