package crs

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A shape is what a definition says beside its name and its code, in a form that is much the same
// in every dialect.
type shape struct {
	method string // the start of its name
	datum  string // its letters and digits
	terms  []term // sorted, with none repeated
}

// A term is one number of a definition.
type term struct {
	role  role
	value float64
}

// A role says what a number is for. Dialects give one parameter many names.
type role byte

const (
	majorAxis     role = 'a'
	flattening    role = 'f' // its inverse
	primeMeridian role = 'p'
	angleUnit     role = 'u' // in radians, if it is not the degree
	falseEasting  role = 'x'
	falseNorthing role = 'y'
	scaleFactor   role = 'k'
	longitude     role = 'l'
	latitude      role = 't'
	otherRole     role = 'o'
)

func roleOf(parameter string) role {
	parameter = strings.ToLower(parameter)
	has := func(word string) bool { return strings.Contains(parameter, word) }
	switch {
	case has("easting"):
		return falseEasting
	case has("northing"):
		return falseNorthing
	case has("scale"):
		return scaleFactor
	case has("longitude") || has("meridian"):
		return longitude
	case has("latitude") || has("parallel"):
		return latitude
	}
	return otherRole
}

// tolerance allows for the digits that writers round to. It moves a place by about a tenth of a metre.
func (r role) tolerance() float64 {
	switch r {
	case majorAxis, falseEasting, falseNorthing:
		return 0.1
	case flattening:
		return 1e-3
	case scaleFactor, angleUnit:
		return 1e-7
	}
	return 1e-6
}

func (t term) near(other term) bool {
	return t.role == other.role && math.Abs(t.value-other.value) <= t.role.tolerance()
}

// add notes a number, unless it is the default that some dialects leave out.
func (s *shape) add(r role, value float64) {
	if value != 0 && (r != scaleFactor || value != 1) {
		s.terms = append(s.terms, term{r, value})
	}
}

// tidy takes away what differs between dialects. Esri's gives some numbers twice, under two names.
func (s *shape) tidy() {
	slices.SortFunc(s.terms, func(a, b term) int { return cmp.Or(cmp.Compare(a.role, b.role), cmp.Compare(a.value, b.value)) })
	s.terms = slices.CompactFunc(s.terms, term.near)
	s.method = bare(s.method)
	s.method = s.method[:min(len(s.method), 5)]
	s.datum = strings.TrimSuffix(bare(strings.TrimPrefix(s.datum, "D_")), "ensemble")
}

func bare(name string) string {
	return strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func (s shape) sameTerms(other shape) bool { return slices.EqualFunc(s.terms, other.terms, term.near) }

// without returns the shape less the terms of a role.
func (s shape) without(r role) shape {
	s.terms = slices.DeleteFunc(slices.Clone(s.terms), func(t term) bool { return t.role == r })
	return s
}

// parseShape reads the registry's form: the method, the datum and each term, with spaces between.
func parseShape(text string) shape {
	words := strings.Split(text, " ")
	s := shape{method: words[0], datum: words[1]}
	for _, word := range words[2:] {
		value, _ := strconv.ParseFloat(word[1:], 64)
		s.terms = append(s.terms, term{role(word[0]), value})
	}
	return s
}
