package geojson

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
)

// settleRow makes properties of the attributes that stand beside a geometry, but for those
// named in omit. The members of "properties", or of Esri's "attributes", stand for themselves.
func (r *reader) settleRow(o *object, omit ...string) {
	attributes, own := append(r.attributes, '}'), []byte(o.feature.Properties)
	if inner := source.Member(attributes, "attributes"); own == nil && len(inner) > 0 && inner[0] == '{' {
		own, omit = r.esri.Properties(inner), append(omit, "attributes")
	}
	row := append(r.value[:0], '{')
	if len(own) > len("{}") {
		row = append(row, own[1:len(own)-1]...)
	}
	var taken map[string]bool // made only for a row that has both kinds
	for name, value := range fields.Members(attributes) {
		if string(name) == "bbox" && value[0] == '[' || slices.Contains(omit, string(name)) {
			continue
		}
		if taken == nil && own != nil {
			taken = map[string]bool{}
			for name := range fields.Members(own) {
				taken[string(name)] = true
			}
		}
		for taken[string(name)] {
			name = append(slices.Clip(name), "_2"...)
		}
		row = append(source.AppendName(row, name), value...)
	}
	if r.value = append(row, '}'); len(r.value) > len("{}") {
		o.feature.Properties = r.properties.Clone(r.value)
	}
}

// settleWithoutGeometry deals with an object that has no geometry member, and is not known to be a geometry.
func (r *reader) settleWithoutGeometry(o *object) {
	attributes := append(r.attributes, '}')
	switch {
	case likenessOf(attributes) != notGeometry:
		inner := reader{Scanner: jsonscan.OfText(attributes, source.JSONLimits), sink: r.sink}
		o.feature.Geometry = inner.readGeometry(0)
		r.check(inner.Err())
		r.settleRow(o, "type", "coordinates", "geometries", "rings", "paths", "spatialReference", "hasZ", "hasM")
	case r.rows && source.Member(attributes, "error") == nil, source.Member(attributes, "attributes") != nil && r.inFile:
		// Many programs leave a null member out.
		r.sink.WarnOnce("feature %d has no %q member, and so contains nothing; there may be more such", r.count, r.column)
		r.settleRow(o)
	default:
		if err := recognizeReply(attributes); err != nil && r.inFile {
			r.inFeature = r.count > 0
			r.Stop(err)
		}
		if r.inFile && source.Member(attributes, "type") == nil {
			r.Fail(errors.New("an object has no geometry, so it is not GeoJSON, nor a row of a map"))
		}
		r.Fail(errUnknownType(source.Member(attributes, "type")))
	}
}

// recognizeReply names a JSON object that people save in the belief that it is a map, or returns nil.
func recognizeReply(object []byte) error {
	switch {
	case source.Member(object, "osm3s") != nil:
		return fmt.Errorf("%w that plumb reads: it is OpenStreetMap data from Overpass; export it as GeoJSON, or convert it with osmtogeojson", source.ErrNotMap)
	case source.Member(object, "currentVersion") != nil:
		return fmt.Errorf("%w: it describes an ArcGIS service; a layer's features are at its address followed by /query?where=1=1&outFields=*&f=json", source.ErrNotMap)
	}
	for _, name := range []string{"message", "error", "errors", "exceptions", "detail", "errorMessage"} {
		if value := source.Member(object, name); value != nil {
			if inner := source.Member(value, "message"); inner != nil {
				value = inner
			}
			return source.ServiceError(string(fields.Text(value)))
		}
	}
	if description := source.Member(object, "description"); description != nil && source.Member(object, "code") != nil {
		return source.ServiceError(string(fields.Text(description))) // as in OGC API - Features
	}
	return nil
}

// decodeText reads a geometry that a row holds as a string: WKT, hexadecimal WKB or GeoJSON. It may overwrite text.
func (r *reader) decodeText(text []byte) (orb.Geometry, error) {
	if text = bytes.TrimSpace(text); !bytes.HasPrefix(text, []byte("{")) {
		return r.texts.Decode(text, r.sink)
	}
	inner := reader{Scanner: jsonscan.OfText(text, source.JSONLimits), sink: r.sink}
	geometry := inner.readGeometry(0)
	if inner.NextText() {
		inner.Unexpected("the end of the geometry")
	}
	return geometry, inner.Err()
}
