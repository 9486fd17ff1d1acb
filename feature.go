package plumb

import (
	"encoding/json"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/cut"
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
	// Properties is a JSON object, or empty. It is stored byte for byte.
	Properties json.RawMessage
}

// Limits on one feature. A feature past one is refused with a [FeatureError].
const (
	MaxIDLength     = 1024             // bytes of a text id
	MaxProperties   = 64 << 20         // bytes of JSON
	MaxVertices     = cut.MaxVertices  // 67,108,864, in all parts together
	MaxNesting      = cut.MaxNesting   // 64 collections within collections
	MaxSelfCrossing = cut.MaxCrossings // 1,000,000 places where one polygon crosses itself
)
