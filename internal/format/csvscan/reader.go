package csvscan

import (
	"bytes"
	"fmt"
	"io"

	"github.com/plumb/plumb/internal/base/decimal"
)

const (
	// BufferSize is how much text a Reader holds, unless one record is longer.
	BufferSize = 128 << 10
	// Padding follows the text, so that words and numbers can be read at any offset in it.
	Padding = decimal.Window
	// keptBuffer is the largest buffer that Release leaves alone.
	keptBuffer = 4 << 20
)

// Limits keep a Reader from holding a record of any length.
type Limits struct {
	// MaxBytes limits the text of a record, and TooLong is the error for more.
	MaxBytes int
	TooLong  error
	// Check, if not nil, may refuse a record by its cells. It sees a long one unfinished too,
	// each time before the buffer doubles.
	Check func(cells [][]byte) error
}

// A Reader is a window on a text, in which records are scanned where they lie. It asks for
// more text only when it cannot go on without, so records on a pipe come out as they arrive.
// Its errors start with the line, but for those of the text's own reader.
//
// Invariant: buffer[end] is 0, and at least Padding bytes start there.
type Reader struct {
	text       io.Reader
	limits     Limits
	buffer     []byte
	start, end int   // of the unread text
	line       int64 // at start, from 1
	atEOF      bool
	afterCR    bool // the buffer ended in a CR, so an LF that comes next is no new line
}

// NewReader returns a Reader at the start of text.
func NewReader(text io.Reader, limits Limits) *Reader {
	return &Reader{text: text, limits: limits, buffer: make([]byte, BufferSize+Padding), line: 1}
}

// Line returns the number of the line that comes next, from 1.
func (r *Reader) Line() int64 { return r.line }

// Unread returns the text that has arrived and has not been passed, and whether no more will
// come. Like all text from a Reader, it lasts until a call that may read.
func (r *Reader) Unread() (text []byte, atEOF bool) { return r.buffer[r.start:r.end], r.atEOF }

// Peek splits the next record with s and returns its text, without passing it.
// It returns io.EOF at the end.
func (r *Reader) Peek(s *Splitter) ([]byte, error) {
	for {
		text, atEOF := r.Unread()
		if len(text) == 0 && atEOF {
			return nil, io.EOF
		}
		length, err := s.Split(text, atEOF)
		if r.limits.Check != nil {
			if refusal := r.limits.Check(s.Cells); refusal != nil {
				err = refusal
			}
		}
		if err == nil {
			return text[:length], nil
		}
		if err != ErrShort {
			return nil, r.inLine(err)
		}
		if err := r.Fill(); err != nil {
			return nil, err
		}
	}
}

// Pass moves past the record that Peek returned, which may span lines.
func (r *Reader) Pass(record []byte) {
	if bytes.IndexByte(record, '"') >= 0 {
		r.line += LinesWithin(record)
	}
	r.PassLine(len(record))
}

// LinesWithin counts the line ends in a record's cells.
func LinesWithin(record []byte) int64 {
	return int64(bytes.Count(record, []byte{'\n'}) + bytes.Count(record, []byte{'\r'}) - bytes.Count(record, []byte("\r\n")))
}

// PeekLine returns the next line, whatever its quotes, without passing it.
// It returns io.EOF at the end.
func (r *Reader) PeekLine() ([]byte, error) {
	for {
		text, atEOF := r.Unread()
		switch end := bytes.IndexAny(text, "\r\n"); {
		case end >= 0:
			return text[:end], nil
		case atEOF && len(text) == 0:
			return nil, io.EOF
		case atEOF:
			return text, nil
		}
		if err := r.Fill(); err != nil {
			return nil, err
		}
	}
}

// PassLine moves past a line of the given length, and the line end that follows it.
func (r *Reader) PassLine(length int) {
	r.start += length
	r.line++
	if r.start == r.end {
		return
	}
	r.start++
	if r.buffer[r.start-1] == '\r' {
		r.afterCR = r.start == r.end
		if r.buffer[r.start] == '\n' {
			r.start++
		}
	}
}

// Fill reads until a record may have ended, or the buffer is full. A long record must also
// grow by an eighth, so that scanning it again after each Fill takes linear time in all.
func (r *Reader) Fill() error {
	r.end, r.start = copy(r.buffer, r.buffer[r.start:r.end]), 0
	r.buffer[r.end] = 0
	if r.end > r.limits.MaxBytes {
		return r.inLine(r.limits.TooLong)
	}
	if r.end == len(r.buffer)-Padding {
		r.resize(r.end + min(r.end, r.limits.MaxBytes+1-r.end))
	}
	room, leastGrowth := len(r.buffer)-Padding, 0
	if r.end > 2*BufferSize {
		leastGrowth = r.end / 8
	}
	for before, ended := r.end, false; !r.atEOF && r.end < room && r.end <= r.limits.MaxBytes; {
		fresh, err := r.read(min(room-r.end, BufferSize))
		if err != nil {
			return err
		}
		ended = ended || hasLineEnd(fresh)
		if ended && r.end-before >= leastGrowth {
			break
		}
	}
	return nil
}

// read adds at most size bytes to the buffer, and returns them.
func (r *Reader) read(size int) ([]byte, error) {
	n, err := r.text.Read(r.buffer[r.end : r.end+size])
	fresh := r.buffer[r.end : r.end+n]
	if r.afterCR && n > 0 {
		r.afterCR = false
		if fresh[0] == '\n' {
			r.start++
		}
	}
	r.end += n
	r.buffer[r.end] = 0
	if err == io.EOF {
		r.atEOF, err = true, nil
	}
	return fresh, err
}

// Release lets go of the memory that a long record took in r and in s, whose cells it ends.
func (r *Reader) Release(s *Splitter) {
	if len(r.buffer) > keptBuffer && r.end-r.start <= BufferSize {
		r.resize(BufferSize)
		s.Cells, s.unquoted = nil, nil
	}
}

func (r *Reader) resize(room int) {
	buffer := make([]byte, room+Padding)
	r.end, r.start = copy(buffer, r.buffer[r.start:r.end]), 0
	r.buffer = buffer
}

func (r *Reader) inLine(err error) error { return fmt.Errorf("line %d: %w", r.line, err) }
