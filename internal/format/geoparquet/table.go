package geoparquet

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// tableBatch is how many values of a column are read at a time.
const tableBatch = 1024

// A Table is a Parquet file read as plain rows, with no column singled out as its geometry.
type Table struct {
	file   *parquet.File
	root   *column
	geo    metadata
	geoErr error // why the geo key cannot be read
}

// guard turns a panic into an error: the library trusts a file's levels and indexes, and so does column.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

func damaged(cause error) error {
	if cause == nil || cause == io.EOF {
		cause = io.ErrUnexpectedEOF
	}
	return fmt.Errorf("the Parquet file is damaged: %w", cause)
}

// OpenTable reads a file's footer.
func OpenTable(in io.ReaderAt, size int64) (t *Table, err error) {
	defer guard(&err)
	if err := checkFooter(in, size); err != nil {
		return nil, err
	}
	t = new(Table)
	if t.file, err = parquet.OpenFile(in, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
		return nil, damaged(err)
	}
	t.root, _ = newColumn(t.file.Root(), t.file.Metadata().Schema)
	if text, ok := t.file.Lookup(geoKey); ok {
		t.geoErr = json.Unmarshal([]byte(text), &t.geo)
	}
	return t, nil
}

// checkFooter sees that the footer holds all that its lengths and counts say.
func checkFooter(in io.ReaderAt, size int64) error {
	const signatureLength = 28 // follows a plain footer when columns are encrypted
	var tail [8]byte
	if n, err := in.ReadAt(tail[:], max(size-8, 0)); n < len(tail) && err != io.EOF {
		return err
	} else if string(tail[4:]) != Magic {
		return errors.New("the Parquet file is cut off: it has no footer")
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	if length > size-12 {
		return damaged(errors.New("its footer is longer than itself"))
	}
	footer := make([]byte, length)
	if _, err := in.ReadAt(footer, size-8-length); err != nil {
		return err
	}
	if used, err := thriftLength(footer); err != nil {
		return damaged(fmt.Errorf("footer: %w", err))
	} else if len(footer)-used == signatureLength {
		return errors.New("the Parquet file is encrypted, which is not supported")
	}
	return nil
}

// NumRows returns the number of rows that the footer states.
func (t *Table) NumRows() int64 { return t.file.NumRows() }

// Names returns the names of the outermost columns.
func (t *Table) Names() []string { return namesOf(t.root.children) }

func namesOf(columns []*column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name()
	}
	return names
}

// DeclaresGeometry reports whether the file's metadata or types say that one of its columns is a geometry.
func (t *Table) DeclaresGeometry() bool {
	return t.geoErr != nil || slices.ContainsFunc(t.root.children, t.declares)
}

func (t *Table) declares(c *column) bool {
	_, described := t.geo.Columns[c.Name()]
	_, typed := c.typedCRS()
	return described || typed
}

// HoldsDoubles reports whether the column at a place in Names has one float64, or null, in each row.
func (t *Table) HoldsDoubles(place int) bool { return t.root.children[place].holds(parquet.Double) }

// EachPair calls use with each row's values in two columns that hold doubles. It reads no other column.
func (t *Table) EachPair(first, second int, use func(a, b parquet.Value) error) (err error) {
	defer guard(&err)
	values := [2][]parquet.Value{make([]parquet.Value, tableBatch), make([]parquet.Value, tableBatch)}
	leaves, checker := []*column{t.root.children[first], t.root.children[second]}, &pageChecker{file: t.file}
	for number, group := range t.file.RowGroups() {
		chunks, err := t.chunks(number, leaves, checker)
		if err != nil {
			return err
		}
		a, b := parquet.NewColumnChunkValueReader(chunks[0]), parquet.NewColumnChunkValueReader(chunks[1])
		for left := group.NumRows(); left > 0 && err == nil; left -= tableBatch {
			n := min(left, tableBatch)
			err = cmp.Or(readValues(a, values[0][:n]), readValues(b, values[1][:n]))
			for i := 0; i < int(n) && err == nil; i++ {
				err = use(values[0][i], values[1][i])
			}
		}
		if err = cmp.Or(err, a.Close(), b.Close()); err != nil {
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
	table   *Table
	checker pageChecker
	group   int // the first not begun
	rows    parquet.RowReadSeekCloser
	left    int64 // in rows
	row     [1]parquet.Row
}

// Cursor returns a cursor before the first row.
func (t *Table) Cursor() *Cursor { return &Cursor{table: t, checker: pageChecker{file: t.file}} }

// Next returns the next row, valid until the next call, or io.EOF.
func (c *Cursor) Next() (row parquet.Row, err error) {
	defer guard(&err)
	for groups := c.table.file.RowGroups(); c.left <= 0; c.group++ {
		if c.Close(); c.group == len(groups) {
			return nil, io.EOF
		}
		chunks, err := c.table.chunks(c.group, c.table.root.leaves, &c.checker)
		if err != nil {
			return nil, err
		}
		c.rows, c.left = parquet.NewColumnChunkRowReader(chunks), groups[c.group].NumRows()
	}
	if n, err := c.rows.ReadRows(c.row[:]); n == 0 || err != nil && err != io.EOF {
		return nil, damaged(err)
	}
	c.left--
	return c.row[0], nil
}

// load deals the next row out to the table's leaves, or returns io.EOF. Only one of a
// table's cursors may be used for this.
func (c *Cursor) load() error {
	row, err := c.Next()
	if err != nil {
		return err
	}
	leaves := c.table.root.leaves
	for _, leaf := range leaves {
		n := 0
		for n < len(row) && row[n].Column() == leaf.Index() {
			n++
		}
		if leaf.values, row = row[:n], row[n:]; n == 0 {
			return damaged(fmt.Errorf("column %s ends early", leaf.path()))
		}
	}
	return nil
}

// AppendNext appends the next row as a JSON object, or returns io.EOF. Only one of a
// table's cursors may be used for this.
func (c *Cursor) AppendNext(dst []byte) (object []byte, err error) {
	if err := c.load(); err != nil {
		return nil, err
	}
	defer guard(&err)
	return c.table.root.appendPresent(dst), nil
}

// Close releases the cursor's pages.
func (c *Cursor) Close() {
	if c.rows != nil {
		c.rows.Close()
		c.rows = nil
	}
}
