package source

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
)

// A Kind is a set of the sorts of JSON value that a column has.
type Kind uint8

const (
	Integer     Kind = 1 << iota // one that a float64 holds exactly
	LongInteger                  // any other that an int64 holds
	Real
	Boolean
	String
	Other // an array, an object or a number out of range
)

// Narrowest returns the one kind that loses none of k's values: Integer for an int64,
// Real for a float64, Boolean, String, or else Other. A column of nulls is String.
func (k Kind) Narrowest() Kind {
	switch {
	case k&^String == 0:
		return String
	case k == Boolean:
		return Boolean
	case k&^(Integer|LongInteger) == 0:
		return Integer
	case k&^(Integer|Real) == 0:
		return Real
	}
	return Other
}

// KindOf returns the kind of a valid JSON value, which is none for null.
func KindOf(value []byte) Kind {
	switch value[0] {
	case 'n':
		return 0
	case 't', 'f':
		return Boolean
	case '"':
		return String
	case '[', '{':
		return Other
	}
	if bytes.ContainsAny(value, ".eE") {
		if _, err := strconv.ParseFloat(string(value), 64); err == nil {
			return Real
		}
	} else if n, err := strconv.ParseInt(string(value), 10, 64); err == nil && -1<<53 <= n && n <= 1<<53 {
		return Integer
	} else if err == nil {
		return LongInteger
	}
	return Other
}

// A Schema lays features out as a table: the id, then each property in the order first
// seen. A property called id that always repeats the id stands for it. Add all features first.
type Schema struct {
	names   []string
	kinds   []Kind
	columns map[string]int

	idKind    Kind
	idDiffers bool

	values [][]byte
}

// Add makes room for a feature's properties, which are valid JSON.
func (s *Schema) Add(f plumb.Feature) {
	if s.columns == nil {
		s.columns = map[string]int{}
	}
	repeated := false
	for name, value := range fields.Members(f.Properties) {
		i, ok := s.columns[string(name)]
		if !ok {
			i = len(s.names)
			s.columns[string(name)] = i
			s.names, s.kinds = append(s.names, string(name)), append(s.kinds, 0)
		}
		s.kinds[i] |= KindOf(value)
		if string(name) == "id" {
			repeated = ID(value) == f.ID
		}
	}
	s.idKind |= KindOf(AppendID(nil, f.ID))
	s.idDiffers = s.idDiffers || !repeated
}

func (s *Schema) hasIDColumn() bool { return s.idDiffers || len(s.names) == 0 }

// Names returns the columns' names. A property gives way to the id and the geometry, and gets a suffix.
func (s *Schema) Names(geometry string) []string {
	names := []string{geometry}
	if s.hasIDColumn() {
		names = append(names, "id")
	}
	for _, name := range s.names {
		if strings.EqualFold(name, geometry) {
			name = geometry // GDAL takes either spelling for the geometry
		}
		names = append(names, name)
	}
	return UniqueNames(names)[1:]
}

// Kinds returns what each column holds.
func (s *Schema) Kinds() []Kind {
	if !s.hasIDColumn() {
		return s.kinds
	}
	if s.idKind&String != 0 {
		return append([]Kind{String}, s.kinds...)
	}
	return append([]Kind{s.idKind}, s.kinds...)
}

// Values returns f's JSON value for each column, or nil where it has none. They last until the next call.
func (s *Schema) Values(f plumb.Feature) [][]byte {
	s.values = slices.Grow(s.values[:0], 1+len(s.names))[:1+len(s.names)]
	clear(s.values)
	for name, value := range fields.Members(f.Properties) {
		if i, ok := s.columns[string(name)]; ok {
			s.values[1+i] = value
		}
	}
	if !s.hasIDColumn() {
		return s.values[1:]
	}
	s.values[0] = AppendID(nil, f.ID)
	return s.values
}
