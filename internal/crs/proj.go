package crs

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
)

// projJSON is the part of a PROJJSON object that we read.
type projJSON struct {
	Type, Name string
	ID         struct {
		Authority string
		Code      json.RawMessage // a number or a string
	}
	Components []projJSON
	Source     *projJSON `json:"source_crs"`
	Base       *projJSON `json:"base_crs"`
	Datum      datumJSON
	Ensemble   datumJSON `json:"datum_ensemble"`
	Conversion struct {
		Method     struct{ Name string }
		Parameters []struct{ Value json.RawMessage }
	}
	CoordinateSystem struct {
		Axis []struct{ Unit json.RawMessage }
	} `json:"coordinate_system"`
}

type datumJSON struct {
	Ellipsoid struct {
		Major json.RawMessage `json:"semi_major_axis"`
	}
}

func describeJSON(text string) (s system, ok bool) {
	p := new(projJSON)
	if json.Unmarshal([]byte(text), p) != nil {
		return s, false
	}
	for p.Source != nil || len(p.Components) > 0 {
		if p.Source != nil {
			p = p.Source
		} else {
			p = &p.Components[0]
		}
	}
	s.name, s.method = p.Name, p.Conversion.Method.Name
	if p.ID.Authority != "" {
		s.code = p.ID.Authority + ":" + strings.Trim(string(p.ID.Code), `"`)
	}
	if axes := p.CoordinateSystem.Axis; len(axes) > 0 {
		var unit struct {
			Type   string
			Factor float64 `json:"conversion_factor"`
		}
		switch {
		case string(axes[0].Unit) == `"degree"`:
			s.degrees = true
		case string(axes[0].Unit) == `"metre"`:
			s.metres = 1
		case json.Unmarshal(axes[0].Unit, &unit) != nil:
		case unit.Type == "LinearUnit":
			s.metres = unit.Factor
		default:
			s.degrees = isDegree(unit.Factor)
		}
	} else if known, found := lookUpCode(s.code); found {
		s = known
	}
	base := cmp.Or(p.Base, p)
	values := []json.RawMessage{base.Datum.Ellipsoid.Major, base.Ensemble.Ellipsoid.Major}
	for _, parameter := range p.Conversion.Parameters {
		values = append(values, parameter.Value)
	}
	for _, value := range values {
		number, _ := strconv.ParseFloat(string(value), 64)
		s.numbers = append(s.numbers, number)
	}
	return s, s.code != "" || strings.HasSuffix(p.Type, "CRS")
}

func describeProjString(text string) (s system, ok bool) {
	settings := map[string]string{}
	for setting := range strings.FieldsSeq(text) {
		name, value, _ := strings.Cut(setting, "=")
		settings[name] = value
	}
	s.name, s.code = text, settings["+init"]
	switch settings["+proj"] {
	case "":
		code, _ := parseCode(s.code)
		return lookUpCode(code)
	case "longlat", "latlong", "lonlat", "latlon":
		if s.degrees = true; settings["+datum"] == "WGS84" && settings["+pm"] == "" {
			s.code = WGS84
		}
	default:
		s.metres, _ = strconv.ParseFloat(settings["+to_meter"], 64)
		units := map[string]float64{"": 1, "m": 1, "km": 1000, "ft": 0.3048, "us-ft": 1200.0 / 3937}
		s.metres = cmp.Or(s.metres, units[settings["+units"]])
	}
	return s, true
}

// ToJSON returns the system as PROJJSON. Unless it is that already, this takes PROJ's projinfo program.
func ToJSON(crs string) (json.RawMessage, error) {
	if strings.HasPrefix(crs, "{") {
		return json.RawMessage(crs), nil
	}
	if Normalize(crs) == "" {
		return nil, fmt.Errorf("%.40q is not a coordinate system", crs)
	}
	var problem error
	for _, definition := range []string{Code(crs), ForPROJ(crs)} {
		if definition == "" || definition[0] == '-' {
			continue
		}
		text, err := exec.Command("projinfo", "-q", "-o", "PROJJSON", definition).Output()
		var compact bytes.Buffer
		if problem = cmp.Or(err, json.Compact(&compact, text)); problem == nil {
			return compact.Bytes(), nil
		}
	}
	return nil, fmt.Errorf("projinfo: %w", cmp.Or(problem, errors.ErrUnsupported))
}
