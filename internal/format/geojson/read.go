// Package geojson reads and writes GeoJSON (RFC 7946), with the crs member of its
// 2008 edition, and sequences of it (RFC 8142, or one text a line).
//
// Nearly all of a map's text is coordinates, which it turns into points in one pass,
// with no tokens in between.
package geojson

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
)

var limits = jsonscan.Limits{
	MaxBytes: base.MaxPropertiesBytes, TooLarge: source.ErrProperties,
	MaxDepth: base.MaxNesting, TooDeep: source.ErrNesting,
}

// A mendWarner tells the user of what the scanner mends.
type mendWarner struct{ sink *source.Sink }

func (w mendWarner) Mended(mend jsonscan.Mend, line int) {
	switch mend {
	case jsonscan.NotFinite:
		w.sink.WarnOnce("line %d: NaN and Infinity are not JSON, and are read as null", line)
	case jsonscan.NotUTF8:
		w.sink.AdviseOnce(advice.NameMapEncoding, "line %d: %w", line, source.ErrGuessedEncoding)
	}
}

type reader struct {
	jsonscan.Scanner
	sink  *source.Sink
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
	r := reader{Scanner: jsonscan.New(in, &limits), sink: sink}
	return r.readTexts()
}

// Decode is Read for text in memory.
func Decode(text []byte, sink *source.Sink) error {
	r := reader{Scanner: jsonscan.OfText(text, &limits), sink: sink}
	return r.readTexts()
}

// DecodeOne reads exactly one feature or bare geometry, and the coordinate system that it states, if any.
func DecodeOne(text []byte) (_ plumb.Feature, system string, err error) {
	var features []plumb.Feature
	sink := &source.Sink{Feature: func(f plumb.Feature) error {
		features = append(features, f)
		if len(features) > 1 {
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
	r.Listener = mendWarner{r.sink}
	for r.NextText() {
		switch r.Peek() {
		case ',': // remains where lines were cut from a collection
			r.Pass(1)
		case '[':
			r.readFeatures()
		default:
			r.readFeature(true)
		}
	}
	if r.Err() != nil && r.inFeature {
		return source.InFeature(r.count, r.Err())
	}
	return r.Err()
}

func (r *reader) check(err error) {
	if err != nil {
		r.Fail(err)
	}
}

func (r *reader) readFeatures() {
	if !r.Take('[') {
		r.Unexpected("an array of features")
	}
	for i := 0; r.Next(i, ']'); i++ {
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
	if !r.Take('{') {
		r.Unexpected("a GeoJSON object")
	}
	for i := 0; r.NextMember(i); i++ {
		switch name := r.Name(); {
		case string(name) == "geometry":
			o.hasGeometry, o.feature.Geometry = true, nil
			if !r.TakeNull() {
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
			r.SkipValue()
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
	case r.Err() != nil:
	case o.hasFeatures && o.kind != typeFeatureCollection && o.kind != typeUnknown:
		r.Fail(fmt.Errorf(`a %s cannot have a "features" member`, o.kind))
	case o.hasFeatures:
		return
	case o.kind == typeFeatureCollection && top:
		r.Fail(errors.New(`the FeatureCollection has no "features" member`))
	case o.kind == typeFeature && !o.hasGeometry:
		r.Fail(errors.New(`the Feature has no "geometry" member`))
	case o.kind == typeFeature, o.kind == typeUnknown && o.hasGeometry:
		r.check(o.misfit)
	default:
		o.feature.Geometry = r.geometryOf(&o)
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

func (r *reader) readGeometry(depth int) orb.Geometry {
	if depth > base.MaxNesting {
		r.Fail(source.ErrNesting)
	}
	if !r.Take('{') {
		r.Unexpected("a geometry object")
	}
	var o object
	for i := 0; r.NextMember(i); i++ {
		r.readGeometryMember(&o, r.Name(), depth)
	}
	return r.geometryOf(&o)
}

func (r *reader) readGeometryMember(o *object, name []byte, depth int) {
	switch string(name) {
	case "type":
		r.value = r.AppendValue(r.value[:0])
		o.kind = parseType(fields.Text(r.value))
		if string(r.value) == `"Topology"` {
			r.Fail(errors.New("this is TopoJSON, which is not supported; ogr2ogr converts it to GeoJSON"))
		} else if o.kind == typeUnknown {
			r.Fail(fmt.Errorf("%.40s is not a GeoJSON type", r.value))
		}
	case "coordinates":
		r.readCoordinates()
		o.hasCoordinates = true
	case "geometries":
		o.parts = orb.Collection{}
		if !r.Take('[') {
			r.Unexpected("an array of geometries")
		}
		for i := 0; r.Next(i, ']'); i++ {
			r.check(r.vertices.Spend(1))
			o.parts = append(o.parts, r.readGeometry(depth+1))
		}
	case "crs":
		r.readCRS()
	default:
		r.SkipValue()
	}
}

func (r *reader) geometryOf(o *object) orb.Geometry {
	switch {
	case r.Err() != nil:
	case o.kind == typeUnknown:
		r.Fail(errors.New(`an object has no "type" member, so it is not GeoJSON`))
	case o.kind == typeFeature || o.kind == typeFeatureCollection:
		r.Fail(fmt.Errorf("a %s cannot stand here", o.kind))
	case o.kind == typeGeometryCollection && o.parts == nil:
		r.Fail(errors.New(`the GeometryCollection has no "geometries" member`))
	case o.kind == typeGeometryCollection:
		return o.parts
	case !o.hasCoordinates:
		r.Fail(fmt.Errorf(`the %s has no "coordinates" member`, o.kind))
	case len(o.parts) > 0 || o.hasGeometry:
		r.Fail(fmt.Errorf("a %s cannot hold other geometries", o.kind))
	default:
		geometry, err := r.shape(o.kind)
		r.check(err)
		return geometry
	}
	return nil
}

func (r *reader) readProperties(o *object) {
	r.value = r.AppendValue(r.value[:0])
	switch {
	case r.Err() != nil, string(r.value) == "null", string(r.value) == "[]": // PHP writes an empty object as []
		o.feature.Properties = nil
	case r.value[0] != '{':
		o.misfit = fmt.Errorf("properties must be an object or null, not %.40s", r.value)
	default:
		o.feature.Properties = r.properties.Clone(r.value)
	}
}

func (r *reader) readID(o *object) {
	r.value = r.AppendValue(r.value[:0])
	if r.Err() == nil && bytes.IndexByte([]byte("{[tf"), r.value[0]) >= 0 {
		o.misfit = fmt.Errorf("an id must be a string or a number, not %.40s", r.value)
	} else {
		o.feature.ID = source.ID(r.value)
	}
}

// readCRS reads a crs member. PostGIS writes one in every geometry.
func (r *reader) readCRS() {
	r.value = r.AppendValue(r.value[:0])
	if r.Err() != nil || string(r.value) == r.lastCRS {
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
