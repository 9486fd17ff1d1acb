package points

import (
	"bytes"
	"errors"
	"fmt"
)

// MaxColumns is the most columns that a table may have. It is a spreadsheet's limit.
const MaxColumns = 16384

var (
	errShort      = errors.New("the record goes on past the data")
	errOpenQuote  = errors.New("a quote opens a cell and is never closed")
	errStrayQuote = errors.New("a quote opens a cell, and what closes it on a later line is not at a cell's end; a quote inside quotes must be doubled")
	errColumns    = fmt.Errorf("there are more than %d columns, which is the limit", MaxColumns)
)

// A Splitter cuts the rows of a delimited file into cells. It is not safe for concurrent use.
type Splitter struct {
	delimiter byte
	width     int

	cells    [][]byte
	unquoted []byte // backs the cells that differ from their spelling
}

// Split returns one cell for each column, valid until the next call. A short row is
// filled with blanks, and the surplus of a long one stays in its last cell.
func (s *Splitter) Split(row []byte) [][]byte {
	s.record(row, true) // cannot fail: the Reader has scanned the row
	for len(s.cells) < s.width {
		s.cells = append(s.cells, nil)
	}
	if filled := s.filled(); filled > s.width {
		s.cells[s.width-1] = bytes.Join(s.cells[s.width-1:filled], []byte{s.delimiter})
	}
	return s.cells[:s.width]
}

// filled returns the number of cells, less the blank ones at the end.
func (s *Splitter) filled() int {
	n := len(s.cells)
	for n > 0 && len(bytes.TrimSpace(s.cells[n-1])) == 0 {
		n--
	}
	return n
}

// record reads the record at the start of data into s.cells, and returns its length
// without the line's end. It fails with errShort unless data is known to be all there is.
//
// This is RFC 4180 with the leniency of spreadsheets: any line end, spaces around a
// quoted cell, and a quote that does not start a cell is an ordinary character.
func (s *Splitter) record(data []byte, atEOF bool) (int, error) {
	s.cells, s.unquoted = s.cells[:0], s.unquoted[:0]
	for at := 0; ; at++ {
		if len(s.cells) == MaxColumns {
			return 0, errColumns
		}
		quote := at
		for quote < len(data) && data[quote] == ' ' && s.delimiter != ' ' {
			quote++
		}
		var cell []byte
		if quote < len(data) && data[quote] == '"' {
			var err error
			if cell, at, err = s.quotedCell(data, quote+1, atEOF); err != nil {
				return 0, err
			}
		} else {
			end := s.cellEnd(data, at)
			cell, at = data[at:end], end
		}
		s.cells = append(s.cells, cell)
		if at == len(data) && !atEOF {
			return 0, errShort
		}
		if at == len(data) || data[at] != s.delimiter {
			return at, nil
		}
	}
}

func (s *Splitter) cellEnd(data []byte, at int) int {
	for at < len(data) && data[at] != s.delimiter && data[at] != '\n' && data[at] != '\r' {
		at++
	}
	return at
}

// quotedCell reads the cell whose text starts at data[start], just after its opening quote.
func (s *Splitter) quotedCell(data []byte, start int, atEOF bool) (cell []byte, end int, err error) {
	copied, from := len(s.unquoted), start
	for {
		length := bytes.IndexByte(data[from:], '"')
		if length < 0 && atEOF {
			return nil, 0, errOpenQuote
		} else if length < 0 {
			return nil, 0, errShort
		}
		quote := from + length
		if quote+1 < len(data) && data[quote+1] == '"' {
			s.unquoted, from = append(s.unquoted, data[from:quote+1]...), quote+2
			continue
		}
		end = s.cellEnd(data, quote+1)
		after := bytes.TrimRight(data[quote+1:end], " ")
		switch {
		case len(after) == 0 && from == start:
			return data[start:quote], end, nil
		case len(after) > 0 && bytes.ContainsAny(data[start:quote], "\r\n"):
			return nil, 0, errStrayQuote // to go on would fold the rows between into one cell
		}
		s.unquoted = append(append(s.unquoted, data[from:quote]...), after...)
		return s.unquoted[copied:], end, nil
	}
}

// Delimiter returns the byte between cells.
func (s *Splitter) Delimiter() byte { return s.delimiter }
