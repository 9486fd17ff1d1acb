package geojson

import (
	"slices"
	"strings"
)

// An objectType is the value of a type member.
type objectType uint8

const (
	typeUnknown objectType = iota
	typeFeature
	typePolygon
	typeMultiPolygon
	typePoint
	typeMultiPoint
	typeLineString
	typeMultiLineString
	typeGeometryCollection
	typeFeatureCollection
)

var (
	typeNames = [...]string{"", "Feature", "Polygon", "MultiPolygon", "Point", "MultiPoint",
		"LineString", "MultiLineString", "GeometryCollection", "FeatureCollection"}

	// positionLevels says how many arrays lie around a position.
	positionLevels = [...]int{typePoint: 0, typeMultiPoint: 1, typeLineString: 1,
		typeMultiLineString: 2, typePolygon: 2, typeMultiPolygon: 3}
)

func (t objectType) String() string { return typeNames[t] }

// IsType reports whether name is that of a GeoJSON type, spelled as the standard has it.
func IsType(name string) bool { return slices.Contains(typeNames[1:], name) }

func parseType(text []byte) objectType {
	for t, name := range typeNames {
		if len(name) == len(text) && (name == string(text) || strings.EqualFold(name, string(text))) {
			return objectType(t)
		}
	}
	return typeUnknown
}
