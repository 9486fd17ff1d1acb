// Package geojson reads and writes GeoJSON (RFC 7946), with the crs member of its
// 2008 edition, and sequences of it (RFC 8142, or one text a line).
//
// It has its own JSON scanner because nearly all of a map's text is coordinates,
// which it turns into points in one pass, with no tokens in between.
package geojson

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

const recordSeparator = 0x1e

type reader struct {
	scanner
	count int64 // features delivered
	// inFeature says whether an error belongs to feature number count.
	inFeature bool

	coordinates coordinates
	vertices    source.Vertices
	properties  source.Slab[byte]
	value       []byte // scratch for one JSON value
	lastCRS     string // the crs member that was last understood
}

// Read delivers the features of any number of GeoJSON texts, in UTF-8.
// It holds one feature at a time, and never the text of its geometry.
func Read(in io.Reader, sink *source.Sink) error {
	r := reader{scanner: scanner{in: in, window: make([]byte, 0, windowSize), sink: sink}}
	return r.readTexts()
}

// Decode is Read for text in memory.
func Decode(text []byte, sink *source.Sink) error {
	r := reader{scanner: scanner{window: text, sink: sink}}
	return r.readTexts()
}

// DecodeOne reads exactly one feature or bare geometry, and the coordinate system that it states, if any.
func DecodeOne(text []byte) (_ plumb.Feature, system string, err error) {
	var features []plumb.Feature
	sink := &source.Sink{Feature: func(f plumb.Feature) error {
		if features = append(features, f); len(features) > 1 {
			return errors.New("expected one GeoJSON feature, found more")
		}
		return nil
	}}
	if err := Decode(text, sink); err != nil {
		return plumb.Feature{}, "", err
	}
	if len(features) == 0 {
		return plumb.Feature{}, "", errors.New("expected a GeoJSON feature, found none")
	}
	return features[0], sink.CRS, nil
}

func (r *reader) readTexts() error {
	for r.peek(); r.at < len(r.window); r.peek() {
		switch r.window[r.at] {
		case recordSeparator, ',', 0x1a: // commas remain where lines were cut from a collection; 0x1a ends DOS text
			r.at++
		case '[':
			r.readFeatures()
		case 0xef: // the byte order mark of a file that was appended to another
			for _, c := range []byte("\ufeff") {
				if !r.take(c) {
					r.unexpected("a GeoJSON object")
				}
			}
		default:
			r.readFeature(true)
		}
	}
	if r.err != nil && r.inFeature {
		return source.InFeature(r.count, r.err)
	}
	return r.err
}

func (r *reader) check(err error) {
	if err != nil {
		r.fail(err)
	}
}

func (r *reader) readFeatures() {
	if !r.take('[') {
		r.unexpected("an array of features")
	}
	for i := 0; r.next(i, ']'); i++ {
		r.readFeature(false)
	}
}

// An object gathers the members of any GeoJSON object, in whatever order they come.
type object struct {
	kind    objectType
	feature plumb.Feature
	parts   orb.Collection
	// misfit is the fault of an id or of properties. In anything but a feature they are foreign members, and may hold any value.
	misfit error

	hasGeometry, hasFeatures, hasCoordinates bool
}

// readFeature delivers the feature or bare geometry that comes next or, at the top
// of a text, all those of a collection.
func (r *reader) readFeature(top bool) {
	r.inFeature = true
	r.vertices.Reset()
	var o object
	if !r.take('{') {
		r.unexpected("a GeoJSON object")
	}
	for i := 0; r.nextMember(i); i++ {
		switch name := fields.Text(r.name); {
		case string(name) == "geometry":
			o.hasGeometry, o.feature.Geometry = true, nil
			if !r.takeNull() {
				o.feature.Geometry = r.readGeometry(0)
			}
		case string(name) == "properties":
			r.readProperties(&o)
		case string(name) == "id":
			r.readID(&o)
		case string(name) == "features" && top && (o.kind == typeUnknown || o.kind == typeFeatureCollection):
			o.hasFeatures, r.inFeature = true, false
			r.readFeatures()
		case o.kind == typeFeature && string(name) == "coordinates":
			r.value = r.skipValue(r.value)
		default:
			r.readGeometryMember(&o, name, 0)
		}
		if o.kind == typeFeatureCollection && top && !o.hasFeatures {
			r.inFeature = false
		} else if o.kind == typeFeature {
			r.check(o.misfit)
		}
	}
	switch {
	case r.err != nil:
	case o.hasFeatures && o.kind != typeFeatureCollection && o.kind != typeUnknown:
		r.fail(fmt.Errorf(`a %s cannot have a "features" member`, o.kind))
	case o.hasFeatures:
		return
	case o.kind == typeFeatureCollection && top:
		r.fail(errors.New(`the FeatureCollection has no "features" member`))
	case o.kind == typeFeature && !o.hasGeometry:
		r.fail(errors.New(`the Feature has no "geometry" member`))
	case o.kind == typeFeature, o.kind == typeUnknown && o.hasGeometry:
		r.check(o.misfit)
	default:
		o.feature.Geometry = r.geometryOf(&o)
	}
	if r.err != nil {
		return
	}
	r.inFeature = false
	if r.err = r.sink.Feature(o.feature); r.err != nil { // the sink's error gets no line number
		r.stop()
	}
	r.count++
}

func (r *reader) readGeometry(depth int) orb.Geometry {
	if depth > base.MaxNesting {
		r.fail(source.ErrNesting)
	}
	if !r.take('{') {
		r.unexpected("a geometry object")
	}
	var o object
	for i := 0; r.nextMember(i); i++ {
		r.readGeometryMember(&o, fields.Text(r.name), depth)
	}
	return r.geometryOf(&o)
}

func (r *reader) readGeometryMember(o *object, name []byte, depth int) {
	switch string(name) {
	case "type":
		r.value = r.appendValue(r.value[:0], 0)
		if o.kind = parseType(fields.Text(r.value)); string(r.value) == `"Topology"` {
			r.fail(errors.New("this is TopoJSON, which is not supported; ogr2ogr converts it to GeoJSON"))
		} else if o.kind == typeUnknown {
			r.fail(fmt.Errorf("%.40s is not a GeoJSON type", r.value))
		}
	case "coordinates":
		r.readCoordinates()
		o.hasCoordinates = true
	case "geometries":
		o.parts = orb.Collection{}
		if !r.take('[') {
			r.unexpected("an array of geometries")
		}
		for i := 0; r.next(i, ']'); i++ {
			r.check(r.vertices.Spend(1))
			o.parts = append(o.parts, r.readGeometry(depth+1))
		}
	case "crs":
		r.readCRS()
	default:
		r.value = r.skipValue(r.value)
	}
}

func (r *reader) geometryOf(o *object) orb.Geometry {
	switch {
	case r.err != nil:
	case o.kind == typeUnknown:
		r.fail(errors.New(`an object has no "type" member, so it is not GeoJSON`))
	case o.kind == typeFeature || o.kind == typeFeatureCollection:
		r.fail(fmt.Errorf("a %s cannot stand here", o.kind))
	case o.kind == typeGeometryCollection && o.parts == nil:
		r.fail(errors.New(`the GeometryCollection has no "geometries" member`))
	case o.kind == typeGeometryCollection:
		return o.parts
	case !o.hasCoordinates:
		r.fail(fmt.Errorf(`the %s has no "coordinates" member`, o.kind))
	case len(o.parts) > 0 || o.hasGeometry:
		r.fail(fmt.Errorf("a %s cannot hold other geometries", o.kind))
	default:
		geometry, err := r.shape(o.kind)
		r.check(err)
		return geometry
	}
	return nil
}

func (r *reader) readProperties(o *object) {
	r.value = r.appendValue(r.value[:0], 0)
	switch {
	case r.err != nil, string(r.value) == "null", string(r.value) == "[]": // PHP writes an empty object as []
		o.feature.Properties = nil
	case r.value[0] != '{':
		o.misfit = fmt.Errorf("properties must be an object or null, not %.40s", r.value)
	default:
		o.feature.Properties = r.properties.Clone(r.value)
	}
}

func (r *reader) readID(o *object) {
	r.value = r.appendValue(r.value[:0], 0)
	if r.err == nil && bytes.IndexByte([]byte("{[tf"), r.value[0]) >= 0 {
		o.misfit = fmt.Errorf("an id must be a string or a number, not %.40s", r.value)
	} else {
		o.feature.ID = source.ID(r.value)
	}
}

// readCRS reads a crs member. PostGIS writes one in every geometry.
func (r *reader) readCRS() {
	r.value = r.appendValue(r.value[:0], 0)
	if r.err != nil || string(r.value) == r.lastCRS {
		return
	}
	r.lastCRS = string(r.value)
	switch stated := crs.FromGeoJSON(r.value); {
	case stated == "" && r.lastCRS != "null":
		r.sink.WarnOnce("the crs member is not understood, and is ignored: %.100s", r.value)
	case stated == "":
	default:
		r.check(r.sink.SetCRS(stated))
	}
}
