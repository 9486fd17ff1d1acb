package geoparquet

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// A Table is a Parquet file read as plain rows, with no column singled out as its geometry.
type Table struct {
	file   *parquet.File
	root   *column
	geo    metadata
	geoErr error // why the geo key cannot be read

	resources Resources
}

// guard turns a panic into an error: the library trusts a file's schema, and column its levels.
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
func OpenTable(in io.ReaderAt, size int64, resources Resources) (t *Table, err error) {
	defer guard(&err)
	if err := checkFooter(in, size); err != nil {
		return nil, err
	}
	t = &Table{resources: resources}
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
	var err error
	footer := span{file: in, at: size - 8 - length, beyond: uint64(length), err: &err}
	if used := thriftLength(footer); err != nil {
		return damaged(fmt.Errorf("footer: %w", err))
	} else if footer.size()-used == signatureLength {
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
