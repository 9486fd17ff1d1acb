package geoparquet

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
)

// A Table is a Parquet file read as plain rows, with no column singled out as its geometry.
type Table struct {
	*footer
	file   io.ReaderAt
	size   int64
	root   *column
	geo    metadata
	geoErr error // why the geo key cannot be read

	resources Resources
}

// guard turns a panic into an error: a column trusts that the levels of its leaves agree.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

// damaged blames the file for an error, unless it is the system's.
func damaged(cause error) error {
	if errors.As(cause, new(*fs.PathError)) {
		return cause
	} else if cause == io.EOF {
		cause = io.ErrUnexpectedEOF
	}
	return fmt.Errorf("the Parquet file is damaged: %w", cause)
}

// OpenTable reads a file's footer.
func OpenTable(in io.ReaderAt, size int64, resources Resources) (*Table, error) {
	footer, err := readFooter(in, size)
	if err != nil {
		return nil, err
	}
	root, err := newTree(footer.schema)
	if err != nil {
		return nil, damaged(err)
	}
	for i, group := range footer.groups {
		if len(group.chunks) != len(root.leaves) {
			return nil, damaged(fmt.Errorf("row group %d has %d columns, and the schema has %d", i, len(group.chunks), len(root.leaves)))
		}
	}
	t := &Table{footer: footer, file: in, size: size, root: root, resources: resources}
	if text := t.metadata[geoKey]; text != "" {
		t.geoErr = json.Unmarshal([]byte(text), &t.geo)
	}
	return t, nil
}

// NumRows returns the number of rows that the footer states.
func (t *Table) NumRows() int64 { return t.rows }

// Names returns the names of the outermost columns.
func (t *Table) Names() []string { return namesOf(t.root.children) }

func namesOf(columns []*column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return names
}

// DeclaresGeometry reports whether the file's metadata or types say that one of its columns is a geometry.
func (t *Table) DeclaresGeometry() bool {
	return t.geoErr != nil || slices.ContainsFunc(t.root.children, t.declares)
}

func (t *Table) declares(c *column) bool {
	_, described := t.geo.Columns[c.name]
	_, typed := c.typedCRS()
	return described || typed
}

// HoldsReals reports whether the column at a place in Names has one float of any width, or null, in each row.
func (t *Table) HoldsReals(place int) bool { return t.root.children[place].holdsReals() }

// Paths returns the dotted names of the columns and of the members of their structs, each before its own members.
func (t *Table) Paths() (paths []string) {
	for _, c := range t.root.members() {
		paths = append(paths, c.pathText())
	}
	return paths
}

func (c *column) members() (all []*column) {
	for _, child := range c.children {
		all = append(all, child)
		if !child.isRepeated() && child.repeatedChild() == nil {
			all = append(all, child.members()...)
		}
	}
	return all
}

// Widen makes cursors write the floats under a place in Paths as the float64 values that they
// are. The shortest text of a narrower float, such as 0.1, stands for another float64.
func (t *Table) Widen(place int) {
	for _, leaf := range t.root.members()[place].leaves {
		leaf.widened = true
	}
}
