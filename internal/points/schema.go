package points

import (
	"bytes"
	"strconv"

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
}

// Observe widens the schema to hold a valid JSON object.
func (s *Schema) Observe(object []byte) {
	for name, value := range source.Members(object) {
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
			s.places[s.Columns[place].Name] = place
		}
		s.Columns[place].Kind = s.Columns[place].Kind.widen(kindOf(value))
	}
}

func (k Kind) widen(other Kind) Kind {
	low, high := min(k, other), max(k, other)
	if low == Null || low == high || low == Int {
		return high
	}
	return Text
}

func kindOf(value []byte) Kind {
	switch {
	case string(value) == "null":
		return Null
	case string(value) == "true" || string(value) == "false":
		return Bool
	case !source.IsNumber(value):
		return Text
	case bytes.ContainsAny(value, ".eE"):
		return Float
	}
	if _, err := strconv.ParseInt(string(value), 10, 64); err != nil {
		return Text // a float would round it
	}
	return Int
}
