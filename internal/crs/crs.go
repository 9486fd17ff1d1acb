// Package crs makes sense of what map files say about their coordinate system.
//
// A system is kept as one string: a code such as EPSG:25832 where the file gives no
// more, or else its whole definition as WKT, PROJJSON or a PROJ string. The empty
// string means unknown. Whatever the axis order of a system, x is east and y is north.
package crs

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"strings"
	"sync"
	"unicode"
)

// WGS84 is longitude and latitude in degrees, however a file spells it.
const WGS84 = "EPSG:4326"

// A system is what we understand of the horizontal part of a definition.
type system struct {
	code, name  string
	degrees     bool
	otherAngles bool    // such as grads
	metres      float64 // per unit; 0 if the unit is an angle or unknown
	shape

	unlike string // a code whose name or number the definition has, and which it does not bear out
}

var codeForms = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(?:(\d+)|(?:urn:(?:x-)?ogc:def:crs:)?([a-z][\w]*):(?:[\d.]*:)?(\w+)|` +
		`https?://www\.opengis\.net/def/crs/(\w+)/[\d.]+/(\w+)|https?://www\.opengis\.net/gml/srs/(epsg)\.xml#(\d+))$`)
})

// usualCode returns the one code that is kept for several with the same x and y.
func usualCode(code string) string {
	switch code {
	case "OGC:CRS84", "OGC:CRS84H", "CRS:84", "EPSG:4979":
		return WGS84
	case "OGC:CRS83":
		return "EPSG:4269"
	case "OGC:CRS27":
		return "EPSG:4267"
	case "EPSG:900913", "EPSG:102100", "ESRI:102100":
		return "EPSG:3857"
	case "EPSG:0":
		return ""
	}
	return code
}

// parseCode returns AUTHORITY:CODE for any spelling of a code.
func parseCode(text string) (string, bool) {
	// What an index usually stores needs no pattern, which is slow to compile.
	if number, ok := strings.CutPrefix(text, "EPSG:"); ok && number != "" && strings.Trim(number, "0123456789") == "" {
		return usualCode(text), true
	} else if text == "" || strings.ContainsAny(text, "[{+") {
		return "", false
	}
	part := codeForms().FindStringSubmatch(text)
	if part == nil {
		return "", false
	}
	authority := strings.ToUpper(part[2] + part[4] + part[6])
	if authority == "" || authority == "SRID" {
		authority = "EPSG"
	}
	return usualCode(authority + ":" + strings.ToUpper(part[1]+part[3]+part[5]+part[7])), true
}

// Normalize returns the string to keep for a code (4326, EPSG:4326, srid:4326, a URN
// or a URL), WKT of either edition, PROJJSON or a PROJ string. It returns "" for
// text that is none of these, or that says that the system is undefined.
func Normalize(text string) string {
	text = strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == 0 })
	if code, ok := parseCode(text); ok {
		return code
	}
	text = strings.Join(strings.Fields(text), " ")
	var compact bytes.Buffer
	if json.Compact(&compact, []byte(text)) == nil {
		text = compact.String()
	}
	switch s, ok := identify(text); {
	case !ok:
		return ""
	case s.code == WGS84:
		return WGS84
	}
	return text
}

// Parse is Normalize for what a user typed, which must name a system.
func Parse(text string) (string, error) {
	if system := Normalize(text); system != "" {
		return system, nil
	}
	return "", errors.New("give a code such as EPSG:4326, or WKT, PROJJSON or a PROJ string")
}

// FromGeoJSON returns the string to keep for the value of a GeoJSON crs member.
func FromGeoJSON(member []byte) string {
	var name string
	if json.Unmarshal(member, &name) == nil {
		return Normalize(name)
	}
	var object struct {
		Properties struct {
			Name, Href, URN string
			Code            json.Number
		}
	}
	if json.Unmarshal(member, &object) != nil {
		return ""
	}
	p := object.Properties
	return Normalize(cmp.Or(p.Name, p.Href, p.URN, p.Code.String()))
}

// ToGeoJSON returns the value of a crs member, or nil if GeoJSON needs none.
func ToGeoJSON(crs string) []byte {
	if crs == "" || crs == WGS84 {
		return nil
	}
	if authority, code, ok := strings.Cut(Code(crs), ":"); ok {
		crs = "urn:ogc:def:crs:" + authority + "::" + code
	}
	name, _ := json.Marshal(crs) // a string always can be
	return []byte(`{"type":"name","properties":{"name":` + string(name) + `}}`)
}

// describe returns what a definition says of itself, its code included.
func describe(crs string) (s system, ok bool) {
	if code, isCode := parseCode(crs); isCode {
		if s, ok = lookUpCode(code); !ok {
			s.code = code
		}
		return s, true
	}
	switch {
	case strings.HasPrefix(crs, "{"):
		s, ok = describeJSON(crs)
	case strings.HasPrefix(crs, "+"):
		s, ok = describeProjString(crs)
	default:
		s, ok = describeWKT(crs)
	}
	s.code, _ = parseCode(s.code)
	s.tidy()
	return s, ok
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(a) }

// Same reports whether two known systems give a place the same x and y. If both have
// a code, that decides; otherwise their ellipsoids, units, methods and parameters do.
func Same(a, b string) bool {
	if a == b {
		return true
	}
	s, _ := identify(a)
	t, _ := identify(b)
	if s.code != "" && t.code != "" {
		return s.code == t.code
	}
	if s.unlike != "" && s.unlike == t.code || t.unlike != "" && t.unlike == s.code {
		return false
	}
	return len(s.terms) > 0 && s.sameUnit(&t) && s.method == t.method && s.sameTerms(t.shape)
}

// Agree reports whether coordinates in the two systems may be mixed. An unknown system
// agrees with any other, since nothing speaks against it.
func Agree(a, b string) bool { return a == "" || b == "" || Same(a, b) }

// GuessAgrees is Agree for a system that no file stated. Such a guess is WGS84, made because
// the coordinates could be degrees, so it is as good a guess for any other system in degrees.
func GuessAgrees(guess, other string) bool { return Agree(guess, other) || Degrees(other) }

// Code returns a code such as EPSG:25832 for the system's horizontal part, or "" if none is known.
func Code(crs string) string {
	s, _ := identify(crs)
	return s.code
}

// Name returns a short name, such as "EPSG:25832 (ETRS89 / UTM zone 32N)".
func Name(crs string) string {
	s, _ := identify(crs)
	if s.unlike != "" {
		return s.name + " (altered from " + s.unlike + ")"
	} else if s.code != "" && s.name != "" {
		return s.code + " (" + s.name + ")"
	}
	return cmp.Or(s.code, s.name, "unknown")
}

// Degrees reports whether x and y are known to be longitude and latitude in degrees.
func Degrees(crs string) bool {
	s, _ := describe(crs)
	return s.degrees
}

// NotDegrees reports whether x and y are known to be in another unit: a length, or an angle such as the grad.
func NotDegrees(crs string) bool {
	s, _ := describe(crs)
	return s.otherAngles || s.metres > 0
}

// MetresPerUnit returns the length of a projected system's unit, or 0 if it is not known to have one.
func MetresPerUnit(crs string) float64 {
	s, _ := describe(crs)
	return s.metres
}

// ForPROJ returns the system as one argument that cs2cs accepts. PROJ uses the axis
// order of the definition, which for EPSG:4326 and many others is north first.
func ForPROJ(crs string) string {
	if strings.HasPrefix(crs, "+") && !strings.Contains(crs, "+type=crs") {
		return crs + " +type=crs"
	}
	return crs
}

// IsWebMercator reports whether a system is that of web maps, whose unit is a metre only at the equator.
func IsWebMercator(crs string) bool {
	switch Code(crs) {
	case "EPSG:3857", "EPSG:3785", "EPSG:900913", "ESRI:102100", "ESRI:102113":
		return true
	}
	return false
}
