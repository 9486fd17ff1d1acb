// Package csvout writes CSV cells that are safe to open in a spreadsheet.
package csvout

import "bytes"

// An Encoder appends cells to a line; the caller adds the delimiters and the line's end.
// The zero value writes for comma-separated files, with the formula guard on.
// An Encoder is not safe for concurrent use: give each goroutine its own and add the counts.
type Encoder struct {
	Comma   byte  // the delimiter that cells must be kept from; 0 means ','
	Raw     bool  // turns the formula guard off
	Guarded int64 // how many cells the guard has changed
}

// Delimiter returns the byte that belongs between two cells.
func (e *Encoder) Delimiter() byte {
	if e.Comma == 0 {
		return ','
	}
	return e.Comma
}

// Append appends one cell, in quotes if it needs them. Unless e.Raw is set, a cell that
// a spreadsheet would run as a formula gets a leading apostrophe, which makes it text.
func (e *Encoder) Append(dst, cell []byte) []byte {
	guard := !e.Raw && IsFormula(cell)
	quote := needsQuotes(cell, e.Delimiter())
	if quote {
		dst = append(dst, '"')
	}
	if guard {
		e.Guarded++
		dst = append(dst, '\'')
	}
	if !quote {
		return append(dst, cell...)
	}
	for {
		at := bytes.IndexByte(cell, '"')
		if at < 0 {
			return append(append(dst, cell...), '"')
		}
		dst = append(append(dst, cell[:at+1]...), '"')
		cell = cell[at+1:]
	}
}

// AppendString is Append for a string.
func (e *Encoder) AppendString(dst []byte, cell string) []byte {
	return e.Append(dst, []byte(cell)) // the compiler makes no copy: cell is only read
}

func needsQuotes(cell []byte, delimiter byte) bool {
	for _, c := range cell {
		if c == delimiter || c <= '"' && (c == '"' || c == '\n' || c == '\r') {
			return true
		}
	}
	return false
}

// IsFormula reports whether a spreadsheet would evaluate the cell: after any blanks it
// starts with =, @, + or -, has more to it than that sign, and is not a number.
func IsFormula(cell []byte) bool {
	for len(cell) > 0 && isBlank(cell[0]) {
		cell = cell[1:]
	}
	if len(cell) < 2 {
		return false
	}
	switch cell[0] {
	case '=', '@':
		return true
	case '+', '-':
		return !isUnsignedNumber(cell[1:])
	}
	return false
}

func isBlank(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\r' || c == '\n') }

func isDigit(c byte) bool { return c-'0' < 10 }

// isUnsignedNumber accepts numbers as any locale spells them: digits among points and
// commas, groups of three set off by a space or an apostrophe, then an exponent, a
// percent sign or a degree sign. None of these can name a cell or call a function.
func isUnsignedNumber(s []byte) bool {
	i, digits := 0, 0
	for ; i < len(s); i++ {
		if c := s[i]; isDigit(c) {
			digits++
		} else if c != '.' && c != ',' && !(digits > 0 && (c == ' ' || c == '\'') && startsWithGroup(s[i+1:])) {
			break
		}
	}
	rest := s[i:]
	if len(rest) == 0 {
		return digits > 0
	}
	for len(rest) > 0 && isBlank(rest[len(rest)-1]) {
		rest = rest[:len(rest)-1]
	}
	return digits > 0 && (len(rest) == 0 || string(rest) == "%" || string(rest) == "°" || isExponent(rest))
}

// startsWithGroup reports whether s starts with exactly three digits.
func startsWithGroup(s []byte) bool {
	return len(s) >= 3 && isDigit(s[0]) && isDigit(s[1]) && isDigit(s[2]) && (len(s) == 3 || !isDigit(s[3]))
}

func isExponent(s []byte) bool {
	if len(s) < 2 || s[0]|0x20 != 'e' {
		return false
	}
	s = s[1:]
	if len(s) > 1 && (s[0] == '+' || s[0] == '-') {
		s = s[1:]
	}
	for _, c := range s {
		if !isDigit(c) {
			return false
		}
	}
	return true
}
