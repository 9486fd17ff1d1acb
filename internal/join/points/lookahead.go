package points

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sync"

	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/format/table"
)

var errBinary = errors.New("this is not text, nor any format of points that plumb reads")

// jsonLine matches the first line of JSON rows, be they compact or indented.
var jsonLine = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\s*(/\*.*\*/\s*)?(\[|(\[\s*)?\{(\s*".*[,{}\[\]])?)\s*$`)
})

// A lookahead goes through the lines of a text without passing them.
type lookahead struct {
	*csvscan.Reader
	offset int   // of the present line, in the unread text
	line   int64 // its number
}

func lookAhead(l *csvscan.Reader) *lookahead { return &lookahead{Reader: l, line: l.Line()} }

func (a *lookahead) rest() (text []byte, atEOF bool) {
	text, atEOF = a.Unread()
	return text[a.offset:], atEOF
}

// peek moves on to a line that is not empty and returns it, or io.EOF.
func (a *lookahead) peek() ([]byte, error) {
	for {
		text, atEOF := a.rest()
		switch end := bytes.IndexAny(text, "\r\n"); {
		case end > 0:
			return text[:end], nil
		case end == 0:
			if all, _ := a.Unread(); text[0] == '\r' || a.offset == 0 || all[a.offset-1] != '\r' {
				a.line++
			}
			a.offset++
			continue
		case atEOF && len(text) == 0:
			return nil, io.EOF
		case atEOF:
			return text, nil
		}
		if err := a.Fill(); err != nil {
			return nil, err
		}
	}
}

// record cuts the record that starts on the present line, and returns its length too.
// If wait is set, it reads on for a cell that spans lines, as far as the buffer need not grow.
func (a *lookahead) record(s *csvscan.Splitter, wait bool) (r record, length int, err error) {
	text, atEOF := a.rest()
	length, err = s.Split(text, atEOF)
	for err == csvscan.ErrShort && wait && len(text) < csvscan.BufferSize {
		if err := a.Fill(); err != nil {
			return r, 0, err
		}
		text, atEOF = a.rest()
		length, err = s.Split(text, atEOF)
	}
	if err != nil {
		return r, 0, err
	}
	return record{a.line, a.line + csvscan.LinesWithin(text[:length]), s.Delimiter, s.Strings()}, length, nil
}

// passHeader finds the header of a delimited text, and passes everything up to the first row.
func (r *Reader) passHeader(l *csvscan.Reader) (heading, error) {
	h, err := r.searchText(lookAhead(l))
	if err != nil {
		return heading{}, err
	}
	for l.Line() <= h.lastLine {
		line, err := l.PeekLine()
		if err != nil {
			break // at the end of a header with no rows
		}
		l.PassLine(len(line))
	}
	return *h, nil
}

func (r *Reader) searchText(a *lookahead) (*heading, error) {
	search, splitters := headerSearch{reader: r}, r.splittersOf(csvscan.Delimiters)
	for !search.isOver() {
		line, err := a.peek()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		if bytes.IndexByte(line, 0) >= 0 { // which a row may have, but no header
			if len(search.above) == 0 {
				return nil, errBinary
			}
			search.failure = errBinary
		}
		if len(search.tentative) == 0 && bytes.ContainsAny(line, "[{") && jsonLine().Match(line) {
			return nil, fmt.Errorf("line %d starts JSON, but other text comes first, such as a comment or a code fence; "+
				"JSON allows none, so remove it", a.line)
		}
		if len(search.above) == 0 && r.opts.Delimiter == 0 && isQuotedWords(line) {
			splitters = r.splittersOf(csvscan.Delimiters + " ")
		}
		if named := bytes.Trim(line, `"`); len(named) == 5 && bytes.HasPrefix(named, []byte("sep=")) {
			splitters = r.splittersOf(string(named[4:]))
		} else if !isBlankLine(line) {
			records, err := r.cutLine(a, splitters)
			if err != nil {
				return nil, err
			}
			if h, err := search.offer(records); h != nil || err != nil {
				return h, err
			}
		}
		a.offset += len(line)
	}
	return search.finish()
}

// splittersOf returns a splitter for each delimiter, or just for the one that the user has named.
func (r *Reader) splittersOf(delimiters string) (splitters []csvscan.Splitter) {
	if r.opts.Delimiter != 0 {
		delimiters = string(r.opts.Delimiter)
	}
	for _, delimiter := range []byte(delimiters) {
		s := newCellSplitter(delimiter)
		s.Quoting = r.opts.Quoting
		splitters = append(splitters, s)
	}
	return splitters
}

func isBlankLine(line []byte) bool { return len(bytes.Trim(line, " "+csvscan.Delimiters)) == 0 }

// isQuotedWords knows the header that R writes by default, as in "site" "lon" "lat".
func isQuotedWords(line []byte) bool { return line[0] == '"' && bytes.Contains(line, []byte(`" "`)) }

// cutLine returns the present line as each splitter cuts it, leaving out those that cannot.
func (r *Reader) cutLine(a *lookahead, splitters []csvscan.Splitter) (records []record, err error) {
	wait := true // but not once a header is in hand
	for i := range splitters {
		cut, _, err := a.record(&splitters[i], wait)
		switch err {
		case nil:
			_, unnamed := findCoordinates(cut.cells, r.opts.X, r.opts.Y)
			records, wait = append(records, cut), wait && unnamed != nil
			splitters[i].Width = len(cut.cells) // a guess, by which the next line's quotes are judged
		case csvscan.ErrShort, csvscan.ErrOpenQuote, csvscan.ErrStrayQuote:
		case csvscan.CellLimitError(table.MaxColumns):
			return nil, fmt.Errorf("line %d: %w", a.line, err)
		default:
			return nil, err
		}
	}
	return records, nil
}
