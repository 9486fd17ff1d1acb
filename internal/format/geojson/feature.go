package geojson

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
)

// An object gathers the members of a feature, a row, a bare geometry or a collection.
// They come in any order, so which of these it is may show only at its end.
type object struct {
	shape
	feature plumb.Feature
	// These are faults in a feature. In anything else the members are foreign, and may hold any value.
	badID, badProperties error

	hasGeometry, hasProperties, hasFeatures bool
}

func (o *object) isCollection() bool { return o.hasFeatures || o.kind == typeFeatureCollection }

// readFeature delivers the feature, row or bare geometry that comes next or, at the top
// of a text, all those of a collection.
func (r *reader) readFeature(top bool) {
	r.inFeature, r.attributes = true, append(r.attributes[:0], '{')
	r.vertices.Reset()
	var o object
	if !r.Take('{') {
		r.Unexpected("a GeoJSON object")
	}
	for i := 0; r.NextMember(i); i++ {
		r.readFeatureMember(&o, r.Name(), top)
		if o.kind == typeFeatureCollection && top && !o.hasFeatures {
			r.inFeature = false
		} else if o.kind == typeFeature {
			r.check(o.badID)
			r.check(o.badProperties)
		}
	}
	switch {
	case r.Err() != nil:
	case o.hasFeatures && o.kind != typeFeatureCollection && o.kind != typeUnknown:
		r.Fail(fmt.Errorf(`a %s cannot have a "features" member`, o.kind))
	case o.hasFeatures:
		r.paging.note("properties", o.feature.Properties)
		return
	case o.kind == typeFeatureCollection && top:
		r.Fail(errors.New(`the FeatureCollection has no "features" member`))
	default:
		r.settle(&o)
	}
	if r.Err() != nil {
		return
	}
	r.inFeature = false
	if err := r.sink.Feature(o.feature); err != nil {
		r.Stop(err)
	}
	r.count++
}

func (r *reader) readFeatureMember(o *object, name []byte, top bool) {
	inRow := r.rows && !o.isCollection() && !(top && r.collections) // a row may use GeoJSON's names for its own ends
	switch {
	case string(name) == r.column:
		o.hasGeometry, o.feature.Geometry = true, r.readGeometryValue()
	case string(name) == "type":
		r.value = r.AppendValue(r.value[:0])
		if o.kind = parseType(fields.Text(r.value)); o.kind != typeFeature {
			r.keepAttribute([]byte("type"), r.value)
		}
	case string(name) == "properties":
		r.readProperties(o)
	case string(name) == "id":
		r.readID(o)
	case string(name) == "crs":
		r.readCRS()
	case string(name) == "features" && top && !inRow && (o.kind == typeUnknown || o.kind == typeFeatureCollection):
		r.beginCollection(append(r.attributes, '}'))
		o.hasFeatures, r.inFeature = true, false
		r.readFeatures()
	case o.hasFeatures:
		r.readCollectionMember(string(name))
	case o.kind == typeFeature && o.hasProperties, o.kind == typeFeatureCollection && !describesCollection(string(name)):
		r.SkipValue()
	case o.kind != typeFeature && !o.hasGeometry && !inRow && (string(name) == "coordinates" || string(name) == "geometries"):
		r.readGeometryMember(&o.shape, name, 0)
	default:
		r.attributes = r.AppendValue(source.AppendName(r.attributes, name))
		r.limitAttributes()
	}
}

func (r *reader) keepAttribute(name, value []byte) {
	r.attributes = append(source.AppendName(r.attributes, name), value...)
	r.limitAttributes()
}

func (r *reader) limitAttributes() {
	if len(r.attributes) > base.MaxPropertiesBytes {
		r.Fail(source.ErrProperties)
	}
}

// settle gives an object that is no collection its geometry and its properties.
func (r *reader) settle(o *object) {
	switch {
	case o.kind == typeFeature && !o.hasGeometry:
		r.Fail(errors.New(`the Feature has no "geometry" member`))
	case o.kind == typeFeature && (o.hasProperties || len(r.attributes) == len("{")):
	case o.hasGeometry && !o.hasCoordinates && o.parts == nil, o.kind == typeUnknown && o.hasGeometry:
		r.check(o.badID)
		r.settleRow(o)
	case o.kind == typeUnknown && !o.hasCoordinates && o.parts == nil, r.rows:
		r.settleWithoutGeometry(o)
	case o.hasGeometry && o.kind != typeGeometryCollection:
		r.Fail(fmt.Errorf("a %s cannot hold other geometries", o.kind))
	case o.kind == typeUnknown:
		r.Fail(errUnknownType(source.Member(append(r.attributes, '}'), "type")))
	default:
		if o.feature.Geometry = r.geometryOf(&o.shape); r.inFile {
			r.settleRow(o, "type")
		}
	}
}

func (r *reader) readProperties(o *object) {
	r.value = r.AppendValue(r.value[:0])
	switch o.hasProperties = true; {
	case r.Err() != nil, string(r.value) == "null", string(r.value) == "[]": // PHP writes an empty object as []
		o.feature.Properties = nil
	case r.value[0] != '{':
		o.badProperties = fmt.Errorf("properties must be an object or null, not %.40s", r.value)
		r.keepAttribute([]byte("properties"), r.value)
	default:
		o.feature.Properties = r.properties.Clone(r.value)
	}
}

func (r *reader) readID(o *object) {
	r.value = r.AppendValue(r.value[:0])
	if r.Err() == nil && bytes.IndexByte([]byte("{[tf"), r.value[0]) >= 0 {
		o.badID = fmt.Errorf("an id must be a string or a number, not %.40s", r.value)
	} else {
		o.feature.ID = source.ID(r.value)
	}
}

// readCRS reads a crs member. PostGIS writes one in every geometry.
func (r *reader) readCRS() {
	r.value = r.AppendValue(r.value[:0])
	if r.Err() == nil && string(r.value) != r.lastCRS {
		r.lastCRS = string(r.value)
		r.check(r.sink.SetGeoJSONCRS(r.value))
	}
}
