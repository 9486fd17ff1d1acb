package reproject

import (
	"encoding/json"
	"math"

	"github.com/plumb/plumb/internal/crs"
)

type object = map[string]json.RawMessage

// inDegrees returns PROJJSON whose horizontal axes are in degrees if they were in another angle,
// such as the grad, and the number by which that multiplies x and y.
//
// cs2cs cannot be left to it: it writes degrees whatever the unit, and which it reads depends on its version.
func inDegrees(definition json.RawMessage) (_ json.RawMessage, scale float64, err error) {
	var system object
	if err := json.Unmarshal(definition, &system); err != nil {
		return nil, 0, err
	}
	switch {
	case system["source_crs"] != nil:
		system["source_crs"], scale, err = inDegrees(system["source_crs"])
	case system["components"] != nil:
		system["components"], scale, err = firstInDegrees(system["components"])
	case system["coordinate_system"] != nil:
		system["coordinate_system"], scale, err = axesInDegrees(system["coordinate_system"])
	}
	if err != nil || scale == 0 || scale == 1 {
		return definition, 1, err
	}
	delete(system, "id") // or PROJ might take the registry's axes
	delete(system, "ids")
	definition, err = json.Marshal(system)
	return definition, scale, err
}

func firstInDegrees(list json.RawMessage) (_ json.RawMessage, scale float64, err error) {
	var components []json.RawMessage
	if err := json.Unmarshal(list, &components); err != nil || len(components) == 0 {
		return list, 1, err
	}
	components[0], scale, err = inDegrees(components[0])
	if err != nil {
		return nil, 0, err
	}
	list, err = json.Marshal(components)
	return list, scale, err
}

func axesInDegrees(text json.RawMessage) (_ json.RawMessage, scale float64, err error) {
	var system struct {
		Subtype string   `json:"subtype"`
		Axes    []object `json:"axis"`
	}
	if err := json.Unmarshal(text, &system); err != nil {
		return nil, 0, err
	}
	scale = 1
	for _, axis := range system.Axes {
		var unit struct {
			Type    string
			Radians float64 `json:"conversion_factor"`
		}
		hasFactor := json.Unmarshal(axis["unit"], &unit) == nil // the usual units are mere names
		if hasFactor && unit.Type == "AngularUnit" && !crs.IsDegree(unit.Radians) {
			axis["unit"], scale = json.RawMessage(`"degree"`), unit.Radians*180/math.Pi
		}
	}
	text, err = json.Marshal(system)
	return text, scale, err
}
