// Package table lays JSON objects out as the rows of a table: it finds the columns and
// what each holds, and picks each column's value from an object.
package table

import "github.com/plumb/plumb/internal/base/fields"

// MaxColumns is the most columns that a table of points or answers may have. It is a spreadsheet's limit.
const MaxColumns = 16384

// A Column is one column of a table, or one key of JSON rows.
type Column struct {
	Name string
	Kind Kind
}

// A Schema gathers the keys of JSON objects as columns, first seen first. The zero value is
// empty, and ignores the keys past MaxColumns so that its memory is bounded.
type Schema struct {
	Columns []Column

	unlimited bool
	places    map[string]int // in Columns
}

// Observe widens the schema to hold a valid JSON object.
func (s *Schema) Observe(object []byte) {
	for name, value := range fields.Members(object) {
		s.observeMember(name, value)
	}
}

func (s *Schema) observeMember(name, value []byte) {
	place, known := s.places[string(name)]
	if !known {
		if len(s.Columns) == MaxColumns && !s.unlimited {
			return
		}
		if s.places == nil {
			s.places = map[string]int{}
		}
		place = len(s.Columns)
		s.Columns = append(s.Columns, Column{Name: string(name)})
		s.places[s.Columns[place].Name] = place
	}
	s.Columns[place].Kind |= KindOf(value)
}
