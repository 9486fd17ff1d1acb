package geoparquet

import (
	"cmp"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// tableBatch is how many values of a column are read at a time.
const tableBatch = 1024

// A Table is a Parquet file read as plain rows, with no column singled out as its geometry.
type Table struct {
	File *parquet.File
	root *column
}

// OpenTable reads a file's footer.
func OpenTable(in io.ReaderAt, size int64) (t *Table, err error) {
	defer guard(&err)
	if err := checkFooter(in, size); err != nil {
		return nil, err
	}
	t = new(Table)
	if t.File, err = parquet.OpenFile(in, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
		return nil, damaged(err)
	}
	t.root, _ = newColumn(t.File.Root(), t.File.Metadata().Schema)
	return t, nil
}

func damaged(cause error) error {
	if cause == nil || cause == io.EOF {
		cause = io.ErrUnexpectedEOF
	}
	return fmt.Errorf("the Parquet file is damaged: %w", cause)
}

// Names returns the names of the outermost columns.
func (t *Table) Names() []string {
	names := make([]string, len(t.root.children))
	for i, c := range t.root.children {
		names[i] = c.Name()
	}
	return names
}

// DeclaresGeometry reports whether the file's metadata or types say that it has a geometry column.
func (t *Table) DeclaresGeometry() bool {
	_, declared := t.File.Lookup("geo")
	for _, c := range t.root.children {
		switch c.logical.(type) {
		case *format.GeometryType, *format.GeographyType:
			declared = true
		}
	}
	return declared
}

// HoldsDoubles reports whether the column at a place in Names has one float64, or null, in each row.
func (t *Table) HoldsDoubles(place int) bool {
	c := t.root.children[place]
	return c.Leaf() && !c.Repeated() && c.Type().Kind() == parquet.Double
}

// EachPair calls use with each row's values in two columns that hold doubles. It reads no other column.
func (t *Table) EachPair(first, second int, use func(a, b parquet.Value) error) (err error) {
	defer guard(&err)
	values := [2][]parquet.Value{make([]parquet.Value, tableBatch), make([]parquet.Value, tableBatch)}
	for _, group := range t.File.RowGroups() {
		var readers [2]parquet.ColumnChunkValueReader
		for i, place := range []int{first, second} {
			readers[i] = parquet.NewColumnChunkValueReader(group.ColumnChunks()[t.root.children[place].Index()])
		}
		for left := group.NumRows(); left > 0 && err == nil; left -= tableBatch {
			n := min(left, tableBatch)
			err = cmp.Or(readValues(readers[0], values[0][:n]), readValues(readers[1], values[1][:n]))
			for i := 0; i < int(n) && err == nil; i++ {
				err = use(values[0][i], values[1][i])
			}
		}
		if err = cmp.Or(err, readers[0].Close(), readers[1].Close()); err != nil {
			return err
		}
	}
	return nil
}

func readValues(from parquet.ValueReader, values []parquet.Value) error {
	for len(values) > 0 {
		n, err := from.ReadValues(values)
		if values = values[n:]; n == 0 || err != nil && err != io.EOF {
			return damaged(err)
		}
	}
	return nil
}

// A Cursor goes through a table's rows in order. It holds one page of each column.
type Cursor struct {
	table  *Table
	groups []parquet.RowGroup // those not begun
	rows   parquet.Rows
	left   int64 // in rows
	row    [1]parquet.Row
}

// Cursor returns a cursor before the first row.
func (t *Table) Cursor() *Cursor { return &Cursor{table: t, groups: t.File.RowGroups()} }

// Next returns the next row, valid until the next call, or io.EOF.
func (c *Cursor) Next() (row parquet.Row, err error) {
	defer guard(&err)
	for c.left <= 0 {
		if c.Close(); len(c.groups) == 0 {
			return nil, io.EOF
		}
		c.rows, c.left, c.groups = c.groups[0].Rows(), c.groups[0].NumRows(), c.groups[1:]
	}
	if n, err := c.rows.ReadRows(c.row[:]); n == 0 || err != nil && err != io.EOF {
		return nil, damaged(err)
	}
	c.left--
	return c.row[0], nil
}

// AppendNext appends the next row as a JSON object, or returns io.EOF. Only one of a
// table's cursors may be used for this.
func (c *Cursor) AppendNext(dst []byte) (object []byte, err error) {
	row, err := c.Next()
	if err != nil {
		return nil, err
	}
	defer guard(&err)
	root := c.table.root
	row.Range(func(leaf int, values []parquet.Value) bool {
		root.leaves[leaf].values = values
		return true
	})
	return root.appendPresent(dst), nil
}

// Close releases the cursor's pages.
func (c *Cursor) Close() {
	if c.rows != nil {
		c.rows.Close()
		c.rows = nil
	}
}
