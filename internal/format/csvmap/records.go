package csvmap

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/base"
)

const (
	maxColumns      = 1 << 16
	maxGeometryCell = math.MaxInt32 - base.MaxPropertiesBytes
)

var (
	errOpenQuote  = errors.New("a quoted cell is never closed: the file may have been cut off")
	errStrayQuote = errors.New("a quoted cell runs over several lines, and text follows its closing quote: is a quote left open?")
)

// records splits text into rows of cells, as RFC 4180 has it, but with any line ending,
// blanks outside quotes, and quotes within unquoted cells. Unlike encoding/csv it
// holds a row only once, and stops at a limit when a stray quote swallows the file.
type records struct {
	in        *bufio.Reader
	delimiter byte
	geometry  int  // the column that may be longer than the properties' limit
	padded    bool // blanks round a cell that has no quotes are not part of it

	text      []byte // the cells, end to end
	ends      []int
	line      int // where the row starts, from 1
	linesRead int
	afterCR   bool
}

func (r *records) cell(i int) []byte {
	switch {
	case i >= len(r.ends):
		return nil
	case i == 0:
		return r.text[:r.ends[0]]
	}
	return r.text[r.ends[i-1]:r.ends[i]]
}

// release lets go of the memory of a long row.
func (r *records) release() {
	if cap(r.text) > 4*sampleSize {
		r.text, r.ends = nil, nil
	}
}

// next reads the next row that is not blank, or returns io.EOF.
func (r *records) next() error {
	for {
		if err := r.readRow(); err != nil {
			return err
		}
		if len(bytes.Trim(r.text, " \t\x1a")) > 0 {
			return nil
		}
	}
}

// A cellState says how far the reading of a cell has come.
type cellState int

const (
	cellStart cellState = iota // or only blanks so far
	plain
	quoted
	quoteSeen // a quote within quotes: their end, or the first of two
	closed    // blanks after the closing quote
)

func (r *records) readRow() error {
	r.text, r.ends, r.line = r.text[:0], r.ends[:0], r.linesRead+1
	state, start, blanks := cellStart, 0, 0 // blanks counts those after a closing quote
	endCell := func() {
		if r.padded && state <= plain {
			r.text = append(r.text[:start], bytes.Trim(r.text[start:], " ")...)
		}
		r.ends = append(r.ends, len(r.text))
		state, start, blanks = cellStart, len(r.text), 0
	}
	for {
		if _, err := r.in.Peek(1); err == io.EOF && state == quoted {
			endCell()
			return errOpenQuote
		} else if err == io.EOF && (len(r.text) > 0 || len(r.ends) > 0) {
			endCell()
			return nil
		} else if err != nil {
			return err
		}
		chunk, _ := r.in.Peek(r.in.Buffered())
		if err := r.makeRoom(len(chunk)); err != nil {
			return err
		}
		for i := 0; i < len(chunk); i++ {
			c, afterCR := chunk[i], r.afterCR
			r.afterCR = false
			switch {
			case state == quoted:
				run := chunk[i:]
				if end := bytes.IndexByte(run, '"'); end >= 0 {
					run, state = run[:end], quoteSeen
				}
				r.linesRead += bytes.Count(run, []byte("\n"))
				r.text = append(r.text, run...)
				i += len(run)
			case c == '\n' && afterCR:
			case c == '\n' || c == '\r':
				endCell()
				r.afterCR = c == '\r'
				r.linesRead++
				r.in.Discard(i + 1)
				return nil
			case c == r.delimiter:
				endCell()
			case c == '"' && state == cellStart:
				r.text, state = r.text[:start], quoted
			case c == '"' && state == quoteSeen:
				r.text, state = append(r.text, c), quoted
			case c == ' ' && (state == quoteSeen || state == closed):
				state, blanks = closed, blanks+1
			case state == quoteSeen || state == closed: // the quotes were part of the text, as in: "Big" Island
				if bytes.ContainsAny(r.text[start:], "\r\n") {
					return errStrayQuote
				}
				r.text = append(slices.Insert(r.text, start, '"'), '"')
				r.text, state = append(append(r.text, bytes.Repeat([]byte(" "), blanks)...), c), plain
			default:
				if r.text = append(r.text, c); c != ' ' {
					state = plain
				}
			}
		}
		r.in.Discard(len(chunk))
	}
}

// makeRoom checks the limits, and doubles the row's memory so that a long cell is copied few times.
func (r *records) makeRoom(n int) error {
	geometry := len(r.cell(r.geometry))
	if r.geometry == len(r.ends) {
		if geometry = len(r.text); r.geometry > 0 {
			geometry -= r.ends[r.geometry-1]
		}
	}
	switch {
	case len(r.ends) > maxColumns:
		return fmt.Errorf("the row has more than the limit of %d cells", maxColumns)
	case geometry > maxGeometryCell-n:
		return fmt.Errorf("the geometry is longer than the limit of %d MiB", maxGeometryCell>>20)
	case len(r.text)-geometry > base.MaxPropertiesBytes:
		return fmt.Errorf("the cells beside the geometry are longer than the limit of %d MiB; is a quote left open?", base.MaxPropertiesBytes>>20)
	}
	if cap(r.text)-len(r.text) < n {
		r.text = slices.Grow(r.text, max(n, min(len(r.text), math.MaxInt32-len(r.text))))
	}
	return nil
}
