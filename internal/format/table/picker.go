package table

import "github.com/plumb/plumb/internal/base/fields"

// A Picker lays the members of JSON objects out as columns. Copies made before its first
// use may be used concurrently.
type Picker struct {
	columns []Column
	places  map[string]int // shared between copies, and only read
	values  [][]byte

	// Stray is the name of the first member met that has no column.
	Stray string
}

// NewPicker returns a Picker of the given columns.
func NewPicker(columns []Column) Picker {
	p := Picker{columns: columns, places: make(map[string]int, len(columns))}
	for i, column := range columns {
		p.places[column.Name] = i
	}
	return p
}

// Pick returns each column's JSON value, or nil, valid until the next call.
// Members that come in the columns' order cost no lookup.
func (p *Picker) Pick(object []byte) [][]byte {
	if p.values == nil {
		p.values = make([][]byte, len(p.columns))
	}
	clear(p.values)
	place := 0
	for name, value := range fields.Members(object) {
		if place == len(p.columns) || p.columns[place].Name != string(name) {
			found, ok := p.places[string(name)]
			if !ok {
				if p.Stray == "" {
					p.Stray = string(name)
				}
				continue
			}
			place = found
		}
		p.values[place] = value
		place++
	}
	return p.values
}

// Len returns the number of columns.
func (p *Picker) Len() int { return len(p.columns) }
