package points

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"

	"github.com/plumb/plumb/internal/base/decimal"
)

const (
	lineBuffer = 128 << 10
	// padding follows the data, so that words and numbers can be read at any offset in it.
	padding = decimal.Window
)

// lines is a window on a text, in which records are scanned where they lie.
//
// Invariant: buffer[end] is 0, and at least padding bytes start there.
type lines struct {
	text       io.Reader
	maxLine    int
	buffer     []byte
	start, end int   // of the unread data
	number     int64 // of the line at start, from 1
	atEOF      bool
	afterCR    bool // the data ended in a CR, so an LF that comes next is no new line
}

func newLines(text io.Reader, maxLine int) *lines {
	return &lines{text: text, maxLine: maxLine, buffer: make([]byte, lineBuffer+padding), number: 1}
}

func (l *lines) unread() []byte { return l.buffer[l.start:l.end] }

// fill reads until a record may have ended. A long record must also grow by an eighth,
// so that scanning it again after each fill takes linear time in all.
func (l *lines) fill() error {
	l.end, l.start = copy(l.buffer, l.unread()), 0
	wanted := 0
	if l.end > 2*lineBuffer {
		wanted = min(l.end+l.end/8, l.maxLine+1)
	}
	for ended := false; !l.atEOF && (!ended || l.end < wanted); {
		if l.end > l.maxLine {
			return fmt.Errorf("line %d: %w; is a quote left open?", l.number, tooLong(l.maxLine))
		}
		if l.end == len(l.buffer)-padding {
			l.buffer = append(make([]byte, 0, min(2*l.end, l.maxLine+1)+padding), l.buffer...)
			l.buffer = l.buffer[:cap(l.buffer)]
		}
		n, err := l.text.Read(l.buffer[l.end : len(l.buffer)-padding])
		if l.atEOF = err == io.EOF; err != nil && !l.atEOF {
			return err
		}
		fresh := l.buffer[l.end : l.end+n]
		if l.afterCR && n > 0 {
			if l.afterCR = false; fresh[0] == '\n' && l.end == 0 {
				l.start = 1
			}
		}
		ended = ended || bytes.ContainsAny(fresh, "\r\n")
		l.end += n
	}
	l.buffer[l.end] = 0
	return nil
}

// tooLong is the error for a row past the limit.
func tooLong(limit int) error {
	return fmt.Errorf("the row is longer than the limit of %d KiB, which a larger --memory raises", limit>>10)
}

// skip passes n bytes and the line end that follows them.
func (l *lines) skip(n int) {
	l.start += n
	l.number++
	if l.start == l.end {
		return
	}
	l.start++
	if l.buffer[l.start-1] == '\r' {
		if l.afterCR = l.start == l.end; l.buffer[l.start] == '\n' {
			l.start++
		}
	}
}

// record reads the next record into s and returns its text, without passing it.
// It returns io.EOF at the end.
func (l *lines) record(s *Splitter) ([]byte, error) {
	for {
		if l.start == l.end && l.atEOF {
			return nil, io.EOF
		}
		n, err := s.record(l.unread(), l.atEOF)
		if err == nil {
			return l.unread()[:n], nil
		}
		if err != errShort {
			return nil, fmt.Errorf("line %d: %w", l.number, err)
		}
		if err := l.fill(); err != nil {
			return nil, err
		}
	}
}

// pass moves past a record that may span lines.
func (l *lines) pass(record []byte) {
	if bytes.IndexByte(record, '"') >= 0 {
		l.number += int64(max(bytes.Count(record, []byte{'\n'}), bytes.Count(record, []byte{'\r'})))
	}
	l.skip(len(record))
}

// simple scans the next line, eight bytes at a time, if it is whole, has no quote and
// has exactly len(ends) cells. It notes where each cell ends, counted from l.start.
func (l *lines) simple(delimiter byte, ends []int) bool {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	data, delimiters, cell := l.buffer[l.start:], uint64(delimiter)*ones, 0
	for offset := 0; ; offset += 8 {
		word := binary.LittleEndian.Uint64(data[offset:])
		d, q := word^delimiters, word^'"'*ones
		// A high bit for each delimiter, quote and byte up to CR, and at times for a neighbour.
		for marks := ((d-ones)&^d | (q-ones)&^q | (word-('\r'+1)*ones)&^word) & highs; marks != 0; marks &= marks - 1 {
			at := offset + bits.TrailingZeros64(marks)>>3
			switch c := data[at]; {
			case c == delimiter:
				if cell == len(ends)-1 {
					return false
				}
				ends[cell] = at
				cell++
			case c == '\n' || c == '\r':
				ends[cell] = at
				return cell == len(ends)-1
			case c == '"' || c == 0:
				return false
			}
		}
	}
}
