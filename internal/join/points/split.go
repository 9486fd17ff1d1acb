package points

import (
	"bytes"

	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/format/table"
)

func newCellSplitter(delimiter byte) csvscan.Splitter {
	return csvscan.Splitter{Delimiter: delimiter, MaxCells: table.MaxColumns}
}

// A Splitter fits the rows of a delimited file to its columns. It is not safe for concurrent use.
type Splitter struct {
	cells csvscan.Splitter
	width int
}

// Split returns one cell for each column, valid until the next call. A short row is
// filled with blanks, and the surplus of a long one stays in its last cell.
func (s *Splitter) Split(row []byte) [][]byte {
	c := &s.cells
	c.Split(row, true) // cannot fail: the Reader has scanned the row
	for len(c.Cells) < s.width {
		c.Cells = append(c.Cells, nil)
	}
	if filled := c.Filled(); filled > s.width {
		c.Cells[s.width-1] = bytes.Join(c.Cells[s.width-1:filled], []byte{c.Delimiter})
	}
	return c.Cells[:s.width]
}

// Delimiter returns the byte between cells.
func (s *Splitter) Delimiter() byte { return s.cells.Delimiter }
