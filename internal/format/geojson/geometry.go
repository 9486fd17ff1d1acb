package geojson

import (
	"errors"
	"fmt"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/esrijson"
	"github.com/plumb/plumb/internal/format/source"
)

// A shape gathers the members of a geometry object. Its coordinates are in the reader.
type shape struct {
	kind           objectType
	parts          orb.Collection
	hasCoordinates bool

	// Esri's geometries have no type. They are known by the name of their array, or else by their numbers.
	esriArray   string
	esriNumbers esrijson.Numbers
}

func errUnknownType(value []byte) error {
	if value == nil {
		return errors.New(`an object has no "type" member, so it is not GeoJSON`)
	}
	return fmt.Errorf("%.40s is not a GeoJSON type", value)
}

// readGeometryValue reads what stands for the geometry of a feature or a row: an object, text or null.
func (r *reader) readGeometryValue() orb.Geometry {
	if r.TakeNull() {
		return nil
	}
	if r.Peek() != '"' {
		return r.readGeometry(0)
	}
	if r.value = r.AppendValue(r.value[:0]); r.Err() != nil {
		return nil
	}
	geometry, err := r.decodeText(fields.Text(r.value))
	r.check(err)
	return geometry
}

func (r *reader) readGeometry(depth int) orb.Geometry {
	if depth > base.MaxNesting {
		r.Fail(source.ErrNesting)
	}
	if !r.Take('{') {
		r.Unexpected("a geometry object")
	}
	var s shape
	var inner orb.Geometry // some portals put a whole Feature in a row
	for i := 0; r.NextMember(i); i++ {
		if name := r.Name(); !r.rows || string(name) != geometryMember {
			r.readGeometryMember(&s, name, depth)
		} else if !r.TakeNull() {
			inner = r.readGeometry(depth + 1)
		}
	}
	if r.rows && s.kind == typeFeature {
		return inner
	}
	return r.geometryOf(&s)
}

func (r *reader) readGeometryMember(s *shape, name []byte, depth int) {
	switch string(name) {
	case "type":
		r.value = r.AppendValue(r.value[:0])
		if s.kind = parseType(fields.Text(r.value)); s.kind == typeUnknown {
			r.Fail(errUnknownType(r.value))
		}
	case "coordinates":
		r.readCoordinates()
		s.hasCoordinates = true
	case "geometries":
		s.parts = orb.Collection{}
		if !r.Take('[') {
			r.Unexpected("an array of geometries")
		}
		for i := 0; r.Next(i, ']'); i++ {
			r.check(r.vertices.Spend(1))
			s.parts = append(s.parts, r.readGeometry(depth+1))
		}
	case "crs":
		r.readCRS()
	default:
		r.readEsriMember(s, string(name))
	}
}

// readEsriMember reads a member that GeoJSON's geometries do not have.
func (r *reader) readEsriMember(s *shape, name string) {
	switch {
	case s.kind != typeUnknown || s.hasCoordinates:
		r.SkipValue()
	case esrijson.IsCurveArray(name):
		r.Fail(source.ErrCurve)
	case esrijson.IsArray(name) && r.Peek() == '[':
		s.esriArray = name
		r.readCoordinates()
	case name == "spatialReference":
		r.readCollectionMember(name)
	case esrijson.IsNumber(name):
		r.value = r.AppendValue(r.value[:0])
		s.esriNumbers.Set(name, r.value)
	default:
		r.SkipValue()
	}
}

func (r *reader) geometryOf(s *shape) (geometry orb.Geometry) {
	var err error
	switch {
	case r.Err() != nil:
	case s.kind == typeUnknown && s.esriArray == "points":
		geometry, err = r.esriGeometry(s.esriArray, typeMultiPoint)
	case s.kind == typeUnknown && s.esriArray != "":
		geometry, err = r.esriGeometry(s.esriArray, typeMultiLineString)
	case s.kind == typeUnknown && s.esriNumbers.Given():
		geometry, err = r.esri.OfNumbers(&s.esriNumbers)
	case s.kind == typeUnknown:
		err = errUnknownType(nil)
	case s.kind == typeFeature || s.kind == typeFeatureCollection:
		err = fmt.Errorf("a %s cannot stand here", s.kind)
	case s.kind == typeGeometryCollection && s.parts == nil:
		err = errors.New(`the GeometryCollection has no "geometries" member`)
	case s.kind == typeGeometryCollection:
		geometry = s.parts
	case !s.hasCoordinates:
		err = fmt.Errorf(`the %s has no "coordinates" member`, s.kind)
	case len(s.parts) > 0:
		err = fmt.Errorf("a %s cannot hold other geometries", s.kind)
	default:
		geometry, err = r.shape(s.kind)
	}
	r.check(err)
	return geometry
}

// esriGeometry makes a geometry of the array that was read last, which is nested as that of the given type.
func (r *reader) esriGeometry(array string, nested objectType) (orb.Geometry, error) {
	positions, err := r.shape(nested)
	if err != nil {
		return nil, fmt.Errorf("its %q are not laid out as Esri's: %w", array, err)
	}
	return r.esri.OfArray(array, positions)
}
