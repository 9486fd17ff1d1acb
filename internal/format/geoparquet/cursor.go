package geoparquet

import (
	"cmp"
	"io"
	"math"

	"github.com/plumb/plumb/internal/index/engine"
)

// mostForPages is plenty: a page that does not fit is read in order, which costs little.
const mostForPages = 4 << 20

// Resources are what a cursor may use.
type Resources struct {
	// Memory is the budget of the whole job; 0 stands for the default. A quarter of it may go to
	// dictionaries, which are slow to read from a file, and a sixteenth, up to 4 MiB, to pages.
	Memory int64
	// TempDir takes what does not fit.
	TempDir string
}

func (r Resources) share() uint64 { return uint64(cmp.Or(max(r.Memory, 0), engine.DefaultMemory) / 4) }

// A Cursor goes through a table's rows in order, in memory that does not depend on the size of its pages.
type Cursor struct {
	table    *Table
	leaves   []leafReader
	unpacker unpacker
	group    int   // the first not begun
	left     int64 // rows in the one before
	row      Row

	forDictionaries uint64 // bytes still free in the row group
}

// Cursor returns a cursor before the first row.
func (t *Table) Cursor() *Cursor { return t.cursorOn(t.root.leaves...) }

func (t *Table) cursorOn(leaves ...*column) *Cursor {
	c := &Cursor{table: t, leaves: make([]leafReader, len(leaves))}
	c.unpacker.scratch.Dir = t.resources.TempDir
	for i, leaf := range leaves {
		c.leaves[i] = leafReader{
			leaf: leaf, unpacker: &c.unpacker,
			maxRepetition: uint64(leaf.maxRepetition), maxDefinition: uint64(leaf.maxDefinition),
			pageRoom: room{memory: min(t.resources.share()/4, mostForPages) / uint64(len(leaves))}, forDictionaries: &c.forDictionaries,
		}
	}
	return c
}

// Next returns the next row, valid until the next call, or io.EOF.
func (c *Cursor) Next() (_ Row, err error) {
	for c.left <= 0 {
		if err := c.nextGroup(); err != nil {
			return nil, err
		}
	}
	c.left, c.row = c.left-1, c.row[:0]
	for i := range c.leaves {
		if c.row, err = c.leaves[i].appendRow(c.row); err != nil {
			return nil, err
		}
	}
	return c.row, nil
}

func (c *Cursor) nextGroup() error {
	groups := c.table.groups
	if c.group == len(groups) {
		return io.EOF
	}
	for i := range c.leaves {
		if err := c.leaves[i].start(c.table, c.group); err != nil {
			return err
		}
	}
	c.left, c.forDictionaries = groups[c.group].rows, c.table.resources.share()
	c.group++
	return nil
}

// load deals the next row out to the table's leaves, or returns io.EOF. Only one of a
// table's cursors may be used for this.
func (c *Cursor) load() error {
	row, err := c.Next()
	if err != nil {
		return err
	}
	for _, leaf := range c.table.root.leaves {
		leaf.values, row = row.cutLeaf()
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

// Close removes the cursor's scratch file.
func (c *Cursor) Close() { c.unpacker.scratch.Close() }

// A Scalar is one value: a float or a plain integer as its Number, and any other as its JSON.
// A null has no JSON, and NaN for a Number.
type Scalar struct {
	Number float64
	JSON   []byte
}

// HoldsScalars reports whether the column at a place in Names has one value, or null, in each row.
func (t *Table) HoldsScalars(place int) bool {
	c := t.root.children[place]
	return c.holds(c.physical)
}

// EachPair calls use with each row's values in two columns that hold floats, NaN for null,
// and in any others that hold scalars. It reads no further column.
func (t *Table) EachPair(first, second int, others []int, use func(a, b float64, others []Scalar) error) error {
	leaves, scalars := []*column{t.root.children[first], t.root.children[second]}, make([]Scalar, len(others))
	for _, place := range others {
		leaves = append(leaves, t.root.children[place])
	}
	c := t.cursorOn(leaves...)
	defer c.Close()
	for left, right := &c.leaves[0], &c.leaves[1]; ; {
		if err := c.nextGroup(); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		for range c.left {
			a, b := left.real(), right.real()
			if left.err != nil || right.err != nil {
				return cmp.Or(left.failure(), right.failure())
			}
			for i := range scalars {
				if err := c.leaves[2+i].scalar(&scalars[i]); err != nil {
					return err
				}
			}
			if err := use(a, b, scalars); err != nil {
				return err
			}
		}
	}
}

// scalar reads the next row's value.
func (r *leafReader) scalar(into *Scalar) error {
	plain, definition := r.next()
	leaf, text := r.leaf, into.JSON[:0]
	into.Number, into.JSON = math.NaN(), nil
	if r.err != nil || definition < r.maxDefinition {
		return r.failure()
	}
	isInteger := leaf.physical == typeInt32 || leaf.physical == typeInt64
	switch value := leaf.physical.valueOf(plain); {
	case leaf.physical == typeDouble || leaf.physical == typeFloat:
		into.Number = leaf.real(value)
	case isInteger && (leaf.logical.meaning == meansNothing || leaf.logical.meaning == meansInteger && leaf.logical.isSigned):
		into.Number = float64(leaf.signed(value))
	default:
		into.JSON = leaf.appendScalar(text, value)
	}
	return nil
}
