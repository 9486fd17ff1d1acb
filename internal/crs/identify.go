package crs

import (
	"slices"
	"strings"
)

// identify is describe, with the code that the definition really has.
//
// People edit a .prj file's numbers and leave its name and its code as they were. So those are
// only claims, which hold if the rest of the definition is what the registry has for them.
func identify(crs string) (s system, ok bool) {
	s, ok = describe(crs)
	switch {
	case s.isPlainWGS84():
		s.code = WGS84
	case s.code == "":
		s.identifyByName()
	case len(s.terms) > 0:
		known, found := findEntry(s.code)
		if found && !s.bearsOutCode(known) {
			s.code, s.unlike = "", s.code
		}
	}
	return s, ok
}

// isPlainWGS84 tells the commonest definition without a look at the registry.
func (s *system) isPlainWGS84() bool {
	claimed := s.code == WGS84 || s.code == "" && slices.Contains([]string{"GCS_WGS_1984", "WGS 84", "WGS84"}, s.name)
	ellipsoid := shape{terms: []term{{majorAxis, 6378137}, {flattening, 298.257223563}}}
	return claimed && s.degrees && (len(s.terms) == 0 || s.sameTerms(ellipsoid) && strings.Contains(s.datum, "84"))
}

func (s *system) identifyByName() {
	named := entriesNamed(s.name)
	for _, known := range named {
		if s.bearsOutName(known) {
			s.code, s.name = known.code, known.name
			return
		}
	}
	if len(named) > 0 {
		s.unlike = named[0].code
	}
}

func (s *system) sameUnit(other *system) bool {
	return s.degrees == other.degrees && near(s.metres, other.metres)
}

func (s *system) bearsOutName(known entry) bool {
	if !s.sameUnit(&known.system) {
		return false
	} else if len(s.terms) == 0 { // nothing speaks against it
		return true
	}
	sameProjection := slices.ContainsFunc(known.shapes, func(k shape) bool { return k.method == s.method && k.sameTerms(s.shape) })
	sameDatum := slices.ContainsFunc(known.shapes, func(k shape) bool { return k.datum == s.datum })
	return sameProjection && (sameDatum || !isKnownDatum(s.datum)) // a spelling that is not known tells nothing
}

// bearsOutCode asks less than bearsOutName, since a code is a stronger claim. Writers have used
// many methods and flattenings for Web Mercator alone.
func (s *system) bearsOutCode(known entry) bool {
	own := s.without(flattening)
	return s.sameUnit(&known.system) && slices.ContainsFunc(known.shapes, func(k shape) bool { return own.sameTerms(k.without(flattening)) })
}
