package plumb

import (
	"encoding/json"

	"github.com/paulmach/orb"
)

// A Point is an x and a y: longitude, then latitude.
type Point = orb.Point

// A Feature is one thing on a map.
type Feature struct {
	// ID names the feature. If it is zero, Build uses the feature's position from 0,
	// and Put an integer that no feature of the index has had.
	ID ID
	// Geometry may be nil, empty or invalid. Polygons are filled even-odd and their
	// rings are closed. Lines can be met by Shoot. Points are only stored.
	Geometry orb.Geometry
	// Properties is a JSON object, and is stored byte for byte. For a feature with none it is
	// nil, of length 0, or JSON's null. An index gives the first two back as nil, which
	// encoding/json writes as null; test the length before you unmarshal it.
	Properties json.RawMessage
}
