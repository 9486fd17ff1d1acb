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
		Parameters []struct {
			Name  string
			Value measure
		}
	}
	CoordinateSystem struct {
		Axis []struct{ Unit json.RawMessage }
	} `json:"coordinate_system"`
}

type datumJSON struct {
	Name      string
	Ellipsoid struct {
		Radius     measure
		Major      measure `json:"semi_major_axis"`
		Minor      measure `json:"semi_minor_axis"`
		Flattening measure `json:"inverse_flattening"`
	}
	Meridian struct{ Longitude measure } `json:"prime_meridian"`
}

// A measure is a number, which may come in an object with its unit. Any other value is 0.
type measure float64

func (m *measure) UnmarshalJSON(text []byte) error {
	var withUnit struct{ Value float64 }
	if json.Unmarshal(text, &withUnit) != nil {
		withUnit.Value, _ = strconv.ParseFloat(string(text), 64)
	}
	*m = measure(withUnit.Value)
	return nil
}

func (s *shape) addDatum(d datumJSON) {
	e := d.Ellipsoid
	if e.Minor != 0 && e.Minor != e.Major {
		e.Flattening = e.Major / (e.Major - e.Minor)
	}
	s.datum = d.Name
	s.add(majorAxis, float64(cmp.Or(e.Major, e.Radius)))
	s.add(flattening, float64(e.Flattening))
	s.add(primeMeridian, float64(d.Meridian.Longitude))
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
		case json.Unmarshal(axes[0].Unit, &unit) != nil || unit.Factor == 0:
		case unit.Type == "LinearUnit":
			s.metres = unit.Factor
		default:
			s.setAngleUnit(unit.Factor)
		}
	} else if known, found := lookUpCode(s.code); found {
		s = known
	}
	base := cmp.Or(p.Base, p)
	s.addDatum(cmp.Or(base.Datum, base.Ensemble))
	for _, parameter := range p.Conversion.Parameters {
		s.add(roleOf(parameter.Name), float64(parameter.Value))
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
	text, err := projinfo(crs, "PROJJSON")
	if err != nil {
		return nil, err
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, text); err != nil {
		return nil, fmt.Errorf("projinfo: %w", err)
	}
	return compact.Bytes(), nil
}

// projinfo has PROJ's program of that name write the system in another form.
func projinfo(crs, form string) ([]byte, error) {
	if Normalize(crs) == "" {
		return nil, fmt.Errorf("%.40q is not a coordinate system", crs)
	}
	var problem error
	for _, definition := range []string{Code(crs), ForPROJ(crs)} {
		if definition == "" || definition[0] == '-' {
			continue
		}
		text, err := exec.Command("projinfo", "-q", "--single-line", "-o", form, definition).Output()
		if text, problem = bytes.TrimSpace(text), err; err == nil && len(text) > 0 {
			return text, nil
		}
	}
	return nil, fmt.Errorf("projinfo: %w", cmp.Or(problem, errors.ErrUnsupported))
}
