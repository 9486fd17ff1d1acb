package points

import (
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
)

// A Kind is the narrowest type that holds every value of a column.
type Kind uint8

const (
	Null Kind = iota // no value was seen
	Bool
	Int
	Float
	Text // strings, and the text of any other value
	X    // text in a delimited file that is read as the row's x
	Y
)

// A Column is one column of a table, or one key of JSON rows.
type Column struct {
	Name string
	Kind Kind
}

// A Schema gathers the keys of JSON objects, first seen first, up to MaxColumns of them.
type Schema struct {
	Columns []Column
	places  map[string]int
	seen    []source.Kind // in each column
}

// Observe widens the schema to hold a valid JSON object.
func (s *Schema) Observe(object []byte) {
	for name, value := range fields.Members(object) {
		place, known := s.places[string(name)]
		if !known {
			if len(s.Columns) == MaxColumns {
				continue
			}
			if s.places == nil {
				s.places = map[string]int{}
			}
			place = len(s.Columns)
			s.Columns = append(s.Columns, Column{Name: string(name)})
			s.places[s.Columns[place].Name], s.seen = place, append(s.seen, 0)
		}
		s.seen[place] |= source.KindOf(value)
		s.Columns[place].Kind = kindFor(s.seen[place])
	}
}

func kindFor(seen source.Kind) Kind {
	if seen == 0 {
		return Null
	}
	switch seen.Narrowest() {
	case source.Boolean:
		return Bool
	case source.Integer:
		return Int
	case source.Real:
		return Float
	}
	return Text
}

// Values returns what a column of the kind is written as.
func (k Kind) Values() source.Kind {
	switch k {
	case Bool:
		return source.Boolean
	case Int:
		return source.Integer
	case Float, X, Y:
		return source.Real
	}
	return source.String
}
