package table

import (
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
)

// Features lays the features of a map out as a table: the id, then each property in the order
// first seen. A property called id that always repeats the id stands for it. Add all features first.
type Features struct {
	properties Schema
	idKind     Kind
	idDiffers  bool

	picker *Picker // made by the first call of Values
	values [][]byte
}

// NewFeatures returns a table with no features. It has no limit on columns, so no property is lost.
func NewFeatures() *Features { return &Features{properties: Schema{unlimited: true}} }

// Add makes room for a feature's properties, which are valid JSON.
func (t *Features) Add(f plumb.Feature) {
	repeated := false
	for name, value := range fields.Members(f.Properties) {
		t.properties.observeMember(name, value)
		if string(name) == "id" {
			repeated = source.ID(value) == f.ID
		}
	}
	t.idKind |= KindOf(source.AppendID(nil, f.ID))
	t.idDiffers = t.idDiffers || !repeated
}

func (t *Features) hasIDColumn() bool { return t.idDiffers || len(t.properties.Columns) == 0 }

// Columns returns all columns but the geometry, whose name is given if it has one. A property gives way to
// the id and the geometry, and gets a suffix.
func (t *Features) Columns(geometry string) []Column {
	var columns []Column
	if t.hasIDColumn() {
		columns = append(columns, Column{"id", t.idKind})
		if t.idKind&String != 0 {
			columns[0].Kind = String // an integer id is equal to its text
		}
	}
	columns = append(columns, t.properties.Columns...)
	names := []string{geometry}
	for _, column := range columns {
		if strings.EqualFold(column.Name, geometry) {
			column.Name = geometry // GDAL takes either spelling for the geometry
		}
		names = append(names, column.Name)
	}
	if geometry == "" {
		names = names[1:]
	}
	for i, name := range source.UniqueNames(names)[len(names)-len(columns):] {
		columns[i].Name = name
	}
	return columns
}

// Values returns f's JSON value for each column, or nil where it has none. They last until the next call.
func (t *Features) Values(f plumb.Feature) [][]byte {
	if t.picker == nil {
		t.picker = new(NewPicker(t.properties.Columns))
	}
	properties := t.picker.Pick(f.Properties)
	if !t.hasIDColumn() {
		return properties
	}
	t.values = append(append(t.values[:0], source.AppendID(nil, f.ID)), properties...)
	return t.values
}
