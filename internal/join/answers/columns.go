package answers

import (
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/table"
)

// inputNames returns the names of the columns that come before the feature's, as the input has them.
func (l *Layout) inputNames() []string {
	switch {
	case l.RowNumbers:
		return []string{l.Prefix + "row"}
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

// addedNames returns the names of the id, the fields, the value and the aggregates. One that is taken,
// in any case, gets the prefix map_. The input keeps its names, and a name that needs
// no prefix never gives way to one that does.
func (l *Layout) addedNames(input []string) []string {
	names := append([]string{"id"}, namesOf(l.Fields)...)
	if l.Value.Name != "" {
		names = append(names, l.Value.Name)
	}
	names = append(names, l.Aggregates...)
	for i := range names {
		names[i] = l.Prefix + names[i]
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
	if l.Events {
		claim(l.eventName(input))
	}
	if l.hasGeometryColumn() {
		claim(geometryColumn)
	}
	// The id and the numbers claim their names before the fields do.
	order := []int{0}
	for i := l.valueColumn(); i < len(names); i++ {
		order = append(order, i)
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

// valueColumn is the place of the value among the addedNames.
func (l *Layout) valueColumn() int { return 1 + len(l.Fields) }

// geometryColumn comes last in Parquet whose lines are features.
const geometryColumn = "geometry"

func (l *Layout) hasGeometryColumn() bool { return l.OfFeatures && l.Format == Parquet }

// eventName is the name of the column of events, by the rule of addedNames.
func (l *Layout) eventName(input []string) string {
	name := l.Prefix + "event"
	for slices.ContainsFunc(input, func(taken string) bool { return strings.EqualFold(strings.TrimSpace(taken), name) }) {
		name = "map_" + name
	}
	return name
}

// eventColumn is the place of the column of events, after so many of the input.
func (l *Layout) eventColumn(inputs int) int {
	if l.RowNumbers {
		return inputs + 1
	}
	return inputs
}

// allNames returns the names of all the columns, given those of the input.
func (l *Layout) allNames(input []string) []string {
	names := slices.Concat(input, l.addedNames(input))
	if l.Events {
		names = slices.Insert(names, l.eventColumn(len(input)), l.eventName(input))
	}
	return names
}
