package points

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/format/table"
)

// maxPreamble is how many lines of titles and remarks may stand above the header.
const maxPreamble = 100

var (
	errEmpty  = errors.New("there is no header and there are no rows")
	errBinary = errors.New("this is not text, nor any format of points that plumb reads")
)

// jsonLine matches the first line of JSON rows, be they compact or indented.
var jsonLine = regexp.MustCompile(`^\s*(/\*.*\*/\s*)?(\[|(\[\s*)?\{(\s*".*[,{}\[\]])?)\s*$`)

// A heading is one line, read with one delimiter, as the names of columns.
type heading struct {
	delimiter byte
	names     []string
	coordinates
	err error // why it does not say where the coordinates are
}

// findHeader passes everything up to the first row. The header is the first line that
// names the coordinates under some delimiter, so no row is needed to find it, and
// nothing waits on a pipe.
func findHeader(l *csvscan.Reader, opts *Options) (heading, error) {
	delimiters := []byte(csvscan.Delimiters)
	if opts.Delimiter != 0 {
		delimiters = []byte{opts.Delimiter}
	}
	var likeliest heading // for the message, if no line will do
	for seen := 0; seen <= maxPreamble; seen++ {
		line, err := l.PeekLine()
		if err == io.EOF {
			break
		} else if err != nil {
			return heading{}, err
		}
		if bytes.IndexByte(line, 0) >= 0 {
			return heading{}, errBinary
		}
		if jsonLine.Match(line) {
			return heading{}, fmt.Errorf("line %d starts JSON, but other text comes first, such as a comment or a code fence; "+
				"JSON allows none, so remove it", l.Line())
		}
		if named := bytes.Trim(line, `"`); len(named) == 5 && bytes.HasPrefix(named, []byte("sep=")) && opts.Delimiter == 0 {
			delimiters = []byte{named[4]}
		} else if len(bytes.Trim(line, " \t,;|")) > 0 {
			h, err := bestHeading(l, delimiters, opts)
			switch {
			case err != nil:
				return heading{}, err
			case h.err == nil && opts.NoHeader:
				return h, nil
			case h.err == nil:
				s := newCellSplitter(h.delimiter)
				record, err := l.Peek(&s)
				l.Pass(record)
				return h, err
			case h.err != errNoCoordinates:
				return heading{}, fmt.Errorf("line %d: %w", l.Line(), h.err)
			case opts.NoHeader:
				return heading{}, noCoordinates(h.names, opts)
			case allNumbers(h.names) && len(likeliest.names) > 1:
				return heading{}, noCoordinates(likeliest.names, opts)
			case allNumbers(h.names):
				return heading{}, advice.Errorf(advice.StateNoHeader, "line %d has numbers where the header should be", l.Line())
			case len(h.names) > len(likeliest.names):
				likeliest = h
			}
		}
		l.PassLine(len(line))
	}
	if likeliest.names == nil {
		return heading{}, errEmpty
	}
	return heading{}, noCoordinates(likeliest.names, opts)
}

// bestHeading reads the next record with each delimiter. One that finds the coordinates
// beats one that does not, and then more columns beat fewer.
func bestHeading(l *csvscan.Reader, delimiters []byte, opts *Options) (heading, error) {
	best := heading{err: errNoCoordinates}
	for _, delimiter := range delimiters {
		s := newCellSplitter(delimiter)
		_, err := s.Split(l.Unread())
		// Only a cell that spans lines is worth a wait, and not once a header is in hand.
		for err == csvscan.ErrShort && best.err != nil && hasRoom(l) {
			if err := l.Fill(); err != nil {
				return heading{}, err
			}
			_, err = s.Split(l.Unread())
		}
		if err == csvscan.CellLimitError(table.MaxColumns) {
			return heading{}, fmt.Errorf("line %d: %w", l.Line(), err)
		} else if err != nil {
			continue
		}
		h := headingOf(&s, opts)
		if h.beats(best) {
			best = h
		}
	}
	return best, nil
}

// hasRoom reports whether l can read on without growing.
func hasRoom(l *csvscan.Reader) bool {
	text, _ := l.Unread()
	return len(text) < csvscan.BufferSize
}

func (h heading) beats(other heading) bool {
	if found := h.err != errNoCoordinates; found != (other.err != errNoCoordinates) {
		return found
	}
	// In 4,5;52,3 the commas are decimal marks.
	if numeric := allNumbers(h.names); numeric != allNumbers(other.names) {
		return numeric
	}
	return len(h.names) > len(other.names)
}

func headingOf(s *csvscan.Splitter, opts *Options) heading {
	h := heading{delimiter: s.Delimiter, names: s.Strings()}
	if !opts.NoHeader {
		h.coordinates, h.err = findCoordinates(h.names, opts.X, opts.Y)
		if h.err == nil && allNumbers([]string{h.names[h.x], h.names[h.y]}) {
			h.err = errNoCoordinates // columns chosen by number, in a row of data
		}
		return h
	}
	x, y := opts.X, opts.Y
	if x == "" && y == "" {
		x, y = "1", "2"
	}
	cells := h.names
	h.names = make([]string, len(cells))
	for i := range h.names {
		h.names[i] = "field_" + strconv.Itoa(i+1)
	}
	h.coordinates, h.err = findCoordinates(h.names, x, y)
	if h.err == nil && !h.isGeometry() {
		h.names[h.x], h.names[h.y] = "x", "y"
		if s.Delimiter == ',' && bytes.ContainsAny([]byte(cells[h.x]+cells[h.y]), ";\t|") {
			h.err = errNoCoordinates
		}
	}
	return h
}

// allNumbers reports whether there are two cells or more, and all are numbers.
func allNumbers(cells []string) bool {
	n := numbers{degrees: true}
	for _, cell := range cells {
		if f, _ := n.parse([]byte(cell), 0); math.IsNaN(f) {
			return false
		}
	}
	return len(cells) >= 2
}
