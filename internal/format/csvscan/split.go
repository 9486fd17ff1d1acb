// Package csvscan cuts delimited text into records and cells, for maps and points alike.
//
// The syntax is RFC 4180 with the leniency of spreadsheets: a line ends in LF, CRLF or CR,
// spaces may stand round a quoted cell, and quotes that do not enclose a whole cell are ordinary
// characters. Records that are quoted in other ways are known by the table's width; see [Quoting].
// Unlike encoding/csv it leaves cells where they lie, and stops at a limit when
// a stray quote swallows the file.
package csvscan

import (
	"bytes"
	"errors"
	"fmt"
	"math"
)

// Delimiters are those that a file is tried with when it names none, the likeliest first.
const Delimiters = ",;\t|"

// The errors of Split, besides a CellLimitError.
var (
	ErrShort      = errors.New("the record goes on past the data")
	ErrOpenQuote  = errors.New("a quote opens a cell and is never closed; the file may have been cut off")
	ErrStrayQuote = errors.New("a quote opens a cell, and what closes it on a later line is not at a cell's end; a quote inside quotes must be doubled")
)

// A CellLimitError is the number of cells that a record may have, and has more than.
type CellLimitError int

func (e CellLimitError) Error() string {
	return fmt.Sprintf("there are more than %d columns, which is the limit", int(e))
}

// A Splitter cuts one record at a time into cells. It is not safe for concurrent use.
type Splitter struct {
	Delimiter byte
	// MaxCells limits the cells of a record. Zero means no limit.
	MaxCells int
	// TrimSpaces drops the spaces round a cell that is not enclosed in quotes.
	TrimSpaces bool
	// Quoting is the one way to read quotes, if the user has named it.
	Quoting Quoting
	// Width is the number of columns, or 0. With it, and with no Quoting, each record is read
	// in the way that fits. IsRow, if not nil, helps by saying whether cells hold what a row does.
	Width int
	IsRow func(cells [][]byte) bool

	// Cells are those of the last record. They lie in its text, or in the Splitter if they
	// differ from their spelling, and so last until either is used again.
	Cells    [][]byte
	unquoted []byte
	// Used is how the last record was read.
	Used Quoting

	traits  traits  // of the last record
	learned Quoting // the last unusual one that a record called for
}

// traits are what reading a record came across.
type traits struct {
	quoted  bool // a cell starts with a quote
	partial bool // and goes on after its closing quote
	escaped bool // a backslash escaped something
}

// Split reads the record at the start of data into s.Cells, and returns its length without
// the line's end. Unless atEOF says that data is all there is, a record that reaches its end
// gives ErrShort. After that or ErrOpenQuote, the last of s.Cells is the unfinished one.
//
// Cost: one pass, and no allocation once s has seen a record as large.
func (s *Splitter) Split(data []byte, atEOF bool) (length int, err error) {
	if s.Quoting != Unstated {
		return s.split(data, atEOF, s.Quoting)
	}
	length, err = s.split(data, atEOF, Doubled)
	if s.Width == 0 || err == nil && s.isBeyondDoubt(data[:length]) {
		return length, err
	}
	return s.reconsider(data, atEOF, length, err)
}

// split is Split in one way.
func (s *Splitter) split(data []byte, atEOF bool, quoting Quoting) (length int, err error) {
	s.Cells, s.unquoted, s.Used, s.traits = s.Cells[:0], s.unquoted[:0], quoting, traits{}
	maxCells := s.MaxCells
	if maxCells == 0 {
		maxCells = math.MaxInt
	}
	for at := 0; ; at++ {
		if len(s.Cells) == maxCells {
			return 0, CellLimitError(maxCells)
		}
		first := at
		for first < len(data) && data[first] == ' ' && s.Delimiter != ' ' {
			first++
		}
		var cell []byte
		switch {
		case quoting == Backslashed:
			cell, at, err = s.escapedCell(data, at, first, atEOF)
		case quoting == Doubled && first < len(data) && data[first] == '"':
			cell, at, err = s.quotedCell(data, first+1, atEOF)
		default:
			end := s.cellEnd(data, first)
			cell, at = s.trim(data[at:end]), end
		}
		s.Cells = append(s.Cells, cell)
		switch {
		case err != nil:
			return 0, err
		case at == len(data) && !atEOF:
			return 0, ErrShort
		case at == len(data) || data[at] != s.Delimiter:
			return at, nil
		}
	}
}

// Cell returns cell i of the last record, or nil if it has too few.
func (s *Splitter) Cell(i int) []byte {
	if i < len(s.Cells) {
		return s.Cells[i]
	}
	return nil
}

// Strings returns a copy of the last record's cells.
func (s *Splitter) Strings() []string {
	cells := make([]string, len(s.Cells))
	for i, cell := range s.Cells {
		cells[i] = string(cell)
	}
	return cells
}

// Filled returns the number of cells in the last record, less the blank ones at its end.
func (s *Splitter) Filled() int {
	n := len(s.Cells)
	for n > 0 && len(bytes.TrimSpace(s.Cells[n-1])) == 0 {
		n--
	}
	return n
}

func (s *Splitter) trim(cell []byte) []byte {
	if s.TrimSpaces {
		return bytes.Trim(cell, " ")
	}
	return cell
}

func (s *Splitter) cellEnd(data []byte, at int) int {
	for at < len(data) && data[at] != s.Delimiter && data[at] != '\n' && data[at] != '\r' {
		at++
	}
	return at
}

// quotedCell reads the cell whose text starts at data[start], just after its opening quote.
func (s *Splitter) quotedCell(data []byte, start int, atEOF bool) (cell []byte, end int, err error) {
	// The text up to each doubled quote is copied as it is met, and data[rest:closing] is not.
	copied, rest := len(s.unquoted), start
	s.traits.quoted = true
	closing := nextQuote(data, rest)
	for closing+1 < len(data) && data[closing+1] == '"' {
		s.unquoted, rest = append(s.unquoted, data[rest:closing+1]...), closing+2
		closing = nextQuote(data, rest)
	}
	switch {
	case closing == len(data) && !atEOF:
		return data[start:], 0, ErrShort
	case closing == len(data):
		s.unquoted = append(s.unquoted, data[rest:]...)
		return s.unquoted[copied:], 0, ErrOpenQuote
	}
	end = s.cellEnd(data, closing+1)
	after := bytes.TrimRight(data[closing+1:end], " ")
	switch {
	case len(after) == 0 && rest == start:
		return data[start:closing], end, nil
	case len(after) > 0 && hasLineEnd(data[start:closing]):
		return nil, 0, ErrStrayQuote // to go on would fold the rows between into one cell
	case len(after) > 0: // as in "Big" Island
		s.traits.partial = true
		return s.trim(data[start-1 : end]), end, nil
	}
	s.unquoted = append(s.unquoted, data[rest:closing]...)
	return s.unquoted[copied:], end, nil
}

// nextQuote returns the offset of the first quote from at on, or len(data).
func nextQuote(data []byte, at int) int {
	if length := bytes.IndexByte(data[at:], '"'); length >= 0 {
		return at + length
	}
	return len(data)
}

func hasLineEnd(text []byte) bool {
	return bytes.IndexByte(text, '\n') >= 0 || bytes.IndexByte(text, '\r') >= 0
}
