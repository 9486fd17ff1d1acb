package geoparquet

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/geoparquet/arrowschema"
	"github.com/plumb/plumb/internal/format/table"
)

// pandasKey holds a data frame's index and its columns' types.
const pandasKey = "pandas"

// Columns lays out a file to be written. The zero value has none.
type Columns struct {
	schema   []element // below the root
	count    int32     // of outermost columns
	metadata map[string]string

	copied *Table              // whose columns come first, or nil
	arrow  *arrowschema.Schema // nil unless that has one
}

// Add appends a column for the JSON values of a kind, which FromJSON converts.
func (c *Columns) Add(name string, kind table.Kind) {
	switch kind.Narrowest() {
	case table.String:
		c.add(newLeaf(name, typeByteArray, meansString), arrowschema.Text)
	case table.Boolean:
		c.add(newLeaf(name, typeBoolean, meansNothing), arrowschema.Boolean)
	case table.Integer:
		c.add(newLeaf(name, typeInt64, meansInteger), arrowschema.Int64)
	case table.Real:
		c.add(newLeaf(name, typeDouble, meansNothing), arrowschema.Float64)
	default:
		c.add(newLeaf(name, typeByteArray, meansJSON), arrowschema.Text)
	}
}

func (c *Columns) add(leaf element, arrowType arrowschema.Type) {
	c.schema, c.count = append(c.schema, leaf), c.count+1
	if c.arrow != nil {
		c.arrow.Add(leaf.name, arrowType)
	}
}

// AddTable appends a table's columns under the given names, with their types and what
// the metadata says of them. They must come first, and take the rows of a Cursor.
//
// Other keys of the metadata are left out: like Spark's, they may list the columns, and would hide the added ones.
func (c *Columns) AddTable(t *Table, names []string) {
	c.copied, c.metadata = t, map[string]string{}
	keep := func(key string) {
		if value := t.metadata[key]; value != "" {
			c.metadata[key] = value
		}
	}
	for i, child := range t.root.children {
		c.schema, c.count = child.appendDescendants(append(c.schema, child.renamed(names[i]))), c.count+1
		if _, described := t.geo.Columns[child.name]; described {
			keep(geoKey)
		}
	}
	for _, leaf := range t.root.leaves {
		if key, ok := strings.CutPrefix(leaf.logical.crs, crsInMetadata); ok {
			keep(key)
		}
	}
	if slices.Equal(names, t.Names()) && hasTextLabels(t.metadata[pandasKey]) {
		keep(pandasKey)
	}
	// A tool may change the columns and keep the schema, which then describes nothing.
	arrow, ok := arrowschema.Decode(t.metadata[arrowschema.Key], len(t.root.leaves))
	if ok && slices.Equal(arrow.Names(), t.Names()) {
		arrow.Rename(names)
		c.arrow = arrow
	}
}

func (c *column) appendDescendants(schema []element) []element {
	for _, child := range c.children {
		schema = child.appendDescendants(append(schema, child.element))
	}
	return schema
}

// hasTextLabels reports whether pandas' metadata is of a frame whose columns are labelled with plain
// text. With numbers or tuples for labels, pandas would fail on the name of an added column.
func hasTextLabels(metadata string) bool {
	var frame struct {
		Levels []struct {
			Type string `json:"pandas_type"`
		} `json:"column_indexes"`
	}
	if json.Unmarshal([]byte(metadata), &frame) != nil {
		return false
	}
	return len(frame.Levels) == 0 || len(frame.Levels) == 1 && slices.Contains([]string{"unicode", "string", "object"}, frame.Levels[0].Type)
}

// elements returns the whole schema, from its root.
func (c *Columns) elements() []element {
	root := decodeElement(new(record).text(elementName, "schema").i32(elementChildren, c.count).end())
	return append([]element{root}, c.schema...)
}

// categoriesOf returns the dictionary for the leaf at a place, or nil if it is to have none.
func (c *Columns) categoriesOf(place int, room *int64) *categories {
	if c.arrow == nil || !c.arrow.IsCategorical(place) {
		return nil
	}
	leaf := c.copied.root.leaves[place]
	if leaf.physical != typeByteArray { // Arrow restores no others
		return nil
	}
	return newCategories(c.copied, leaf, room)
}
