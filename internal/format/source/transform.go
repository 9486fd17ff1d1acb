package source

import (
	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/exact"
)

// A Transform turns the quantized positions of TopoJSON and Esri's JSON into coordinates.
type Transform struct{ Scale, Translate [2]float64 }

// Apply converts a run in which each position is a step from the one before. A nil Transform changes nothing.
func (t *Transform) Apply(run []orb.Point) error {
	if t == nil {
		return nil
	}
	var at orb.Point
	for i, step := range run {
		for axis := range at {
			at[axis] += step[axis]
			run[i][axis] = float64(at[axis]*t.Scale[axis]) + t.Translate[axis] // float64() stops fused multiply-add
		}
		if !exact.IsFinite(run[i]) {
			return ErrNotFinite
		}
	}
	return nil
}
