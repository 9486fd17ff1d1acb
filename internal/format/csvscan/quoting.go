package csvscan

import "bytes"

// A Quoting is a way in which a file protects the quotes and delimiters within its cells.
type Quoting uint8

const (
	// Unstated reads a record as Doubled, unless the table's width shows it to be one of the others.
	Unstated Quoting = iota
	// Doubled is RFC 4180.
	Doubled
	// Backslashed escapes a quote, a delimiter, a line end or itself, as MySQL, Spark and R do.
	// Any other backslash is an ordinary character.
	Backslashed
	// Unquoted takes all quotes for ordinary characters, as tab-separated text often does.
	Unquoted
)

// Remark says, after a line's number, why that line was not read as Doubled.
func (q Quoting) Remark() string {
	if q == Backslashed {
		return "has backslashes that are read as escapes"
	}
	return "has a lone quote, which is read as an ordinary character"
}

// isBeyondDoubt reports whether a record that has just been read as Doubled can be nothing else.
func (s *Splitter) isBeyondDoubt(record []byte) bool {
	if !s.traits.quoted {
		return len(s.Cells) <= s.Width
	}
	return len(s.Cells) == s.Width && !s.traits.partial && s.learned == Unstated && !hasLineEnd(record)
}

// A reading is what came of taking a record as Doubled.
type reading struct {
	length, cells int
	partial       bool
	err           error
}

// reconsider tries the other ways on a record that gave length and err as Doubled. Its choice
// never depends on how much of the text has arrived: where more might change it, it asks for more.
func (s *Splitter) reconsider(data []byte, atEOF bool, length int, err error) (int, error) {
	first, _, whole := cutLine(data, atEOF)
	if !whole {
		return length, err
	}
	doubled, quoted := reading{length, len(s.Cells), s.traits.partial, err}, s.traits.quoted
	quoting, decided := Doubled, true
	switch fits, short := s.fitsBackslashes(data, first, atEOF, doubled); {
	case fits:
		quoting = Backslashed
	case short:
		decided = false
	case quoted && s.Width > 1:
		quoting, decided = s.judgeQuotes(data, atEOF, doubled)
	}
	if !decided {
		s.split(data, false, Doubled) // for the cells so far
		return 0, ErrShort
	}
	if quoting != Doubled {
		s.learned = quoting
	} else if s.Used == Doubled {
		return length, err
	}
	return s.split(data, atEOF, quoting)
}

// fitsBackslashes reports whether escapes give a record the table's width where RFC 4180
// does not, or in a file that has used them before.
func (s *Splitter) fitsBackslashes(data, firstLine []byte, atEOF bool, doubled reading) (fits, short bool) {
	broken := doubled.err == ErrStrayQuote || doubled.err == nil && (doubled.partial || doubled.cells > s.Width)
	spansLines := doubled.err != nil || doubled.length > len(firstLine)
	// In "12\"" the escape looks like a doubled quote, and the cell seems to run on.
	if (spansLines || broken || s.learned == Backslashed) && bytes.IndexByte(firstLine, '\\') >= 0 {
		if _, err := s.split(firstLine, true, Backslashed); err == nil && s.escapesFit() {
			return true, false
		}
	}
	if !broken || doubled.err == nil && bytes.IndexByte(data[:doubled.length], '\\') < 0 {
		return false, false
	}
	_, err := s.split(data, atEOF, Backslashed)
	return err == nil && s.escapesFit(), err == ErrShort
}

func (s *Splitter) escapesFit() bool {
	return s.traits.escaped && !s.traits.partial && len(s.Cells) == s.Width
}

// judgeQuotes tells a quoted cell from a lone quote that would swallow the cells or rows after it.
func (s *Splitter) judgeQuotes(data []byte, atEOF bool, doubled reading) (quoting Quoting, decided bool) {
	first, rest, _ := cutLine(data, atEOF)
	tabs := s.Delimiter == '\t' // which, unlike commas, hardly ever stand within a cell
	if doubled.err == nil && doubled.length == len(first) {
		swallows := doubled.cells < s.Width && s.widthOf(first) == s.Width
		if tabs && (swallows || s.learned == Unquoted && doubled.cells == s.widthOf(first) && s.holdsRow(first)) {
			return Unquoted, true
		}
		return Doubled, true
	}
	firstIsRow := s.looksLikeRow(first)
	if !firstIsRow && s.widthOf(first) != s.Width {
		return Doubled, true
	}
	// The first line could be a row. It is one if the quote takes in another. The line on which
	// an address of several lines ends looks like a row too, so that alone shows nothing.
	for len(rest) > 0 && (doubled.err != nil || len(data)-len(rest) < doubled.length) {
		line, after, whole := cutLine(rest, atEOF)
		if !whole {
			return Doubled, false
		}
		hasQuote := bytes.IndexByte(line, '"') >= 0
		if (firstIsRow || !hasQuote) && s.looksLikeRow(line) {
			return Unquoted, true
		}
		if doubled.err == ErrStrayQuote && hasQuote {
			break
		}
		rest = after
	}
	if doubled.err != nil && doubled.err != ErrShort && (tabs || s.learned == Unquoted) {
		return Unquoted, true
	}
	return Doubled, true
}

func (s *Splitter) widthOf(line []byte) int { return bytes.Count(line, []byte{s.Delimiter}) + 1 }

func (s *Splitter) looksLikeRow(line []byte) bool {
	width := s.widthOf(line)
	if s.Delimiter == '\t' {
		return width == s.Width || 1 < width && width < s.Width && s.holdsRow(line)
	}
	return width == s.Width && s.holdsRow(line)
}

func (s *Splitter) holdsRow(line []byte) bool {
	_, err := s.split(line, true, Unquoted)
	return err == nil && s.IsRow != nil && s.IsRow(s.Cells)
}

// cutLine returns the first line of data, and reports whether all of it has arrived.
func cutLine(data []byte, atEOF bool) (line, rest []byte, whole bool) {
	if end := bytes.IndexAny(data, "\r\n"); end >= 0 {
		return data[:end], data[end+1:], true
	}
	return data, nil, atEOF
}

// escapedCell reads a Backslashed cell that starts at data[start], and has no space at data[first].
func (s *Splitter) escapedCell(data []byte, start, first int, atEOF bool) (cell []byte, end int, err error) {
	copied, at := len(s.unquoted), start
	quoted := first < len(data) && data[first] == '"'
	if quoted {
		at = first + 1
	}
	for ; at < len(data); at++ {
		c := data[at]
		if quoted && c == '"' || !quoted && (c == s.Delimiter || c == '\n' || c == '\r') {
			break
		}
		if c == '\\' && at+1 < len(data) {
			if next := data[at+1]; next == '"' || next == '\\' || next == s.Delimiter || quoted && next == '\n' {
				c, at, s.traits.escaped = next, at+1, true
			}
		}
		s.unquoted = append(s.unquoted, c)
	}
	cell = s.unquoted[copied:]
	switch {
	case !quoted:
		return s.trim(cell), at, nil
	case at == len(data) && !atEOF:
		return cell, 0, ErrShort
	case at == len(data):
		return cell, 0, ErrOpenQuote
	}
	end = s.cellEnd(data, at+1)
	if len(bytes.TrimRight(data[at+1:end], " ")) == 0 {
		return cell, end, nil
	}
	if hasLineEnd(cell) {
		return nil, 0, ErrStrayQuote
	}
	s.traits.partial = true
	return s.trim(data[first:end]), end, nil
}
