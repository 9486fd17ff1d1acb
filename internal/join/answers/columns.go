package answers

import (
	"strings"

	"github.com/plumb/plumb/internal/format/table"
)

// inputNames returns the names of the columns that come before the feature's, as the input has them.
func (l *Layout) inputNames() []string {
	switch {
	case l.RowNumbers:
		return []string{"row"}
	case l.Input == nil:
		return nil
	}
	return namesOf(l.Input.Columns())
}

func namesOf(columns []table.Column) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return names
}

// addedNames returns the names of the id, the fields and the value. One that is taken,
// in any case, gets the prefix map_. The input keeps its names, and a name that needs
// no prefix never gives way to one that does.
func (l *Layout) addedNames(input []string) []string {
	names := append([]string{"id"}, namesOf(l.Fields)...)
	if l.Value.Name != "" {
		names = append(names, l.Value.Name)
	}
	taken := map[string]bool{}
	claim := func(name string) bool {
		name = strings.ToLower(strings.TrimSpace(name))
		free := !taken[name]
		taken[name] = true
		return free
	}
	for _, name := range input {
		claim(name)
	}
	// The id and the value claim their names before the fields do.
	order := []int{0}
	if l.Value.Name != "" {
		order = append(order, len(names)-1)
	}
	for i := range l.Fields {
		order = append(order, 1+i)
	}
	var clashing []int
	for _, i := range order {
		if !claim(names[i]) {
			clashing = append(clashing, i)
		}
	}
	for _, i := range clashing {
		for names[i] = "map_" + names[i]; !claim(names[i]); {
			names[i] = "map_" + names[i]
		}
	}
	return names
}
