// Package jsonscan reads JSON from a stream, for maps and points alike. The caller walks
// the objects and arrays that it cares for, and takes or skips every other value whole.
// JSON that is in memory and known to be valid is walked by package fields instead.
//
// It reads what programs really write as well as RFC 8259: NaN and Infinity are null,
// a string may hold a raw tab, and one that is not UTF-8 is read as Windows-1252.
package jsonscan

import (
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"
	"strings"

	"github.com/plumb/plumb/internal/base/fields"
)

const (
	windowSize = 128 << 10

	recordSeparator = 0x1e // starts each text of a sequence (RFC 7464)
	dosEOF          = 0x1a
	byteOrderMark   = "\ufeff"
)

// Limits bound each value that is taken or skipped whole.
type Limits struct {
	MaxBytes, MaxDepth int
	// TooLarge and TooDeep are the errors for more.
	TooLarge, TooDeep error
}

// A Mend is a change that makes a text standard JSON, and that a user may want to know of.
type Mend int

const (
	NotFinite Mend = iota // NaN or Infinity became null
	NotUTF8               // a string was read as Windows-1252
)

// A Listener is told of each Mend.
type Listener interface {
	Mended(mend Mend, line int)
}

// A SyntaxError says why a text is not JSON, or not the JSON that the caller expects.
type SyntaxError string

func (e SyntaxError) Error() string { return string(e) }

// A Scanner reads JSON through a window of fixed size. It asks for more input only
// when it cannot go on without, so values on a pipe come out as they arrive.
//
// The first error sticks: it empties the window, which ends every loop of the caller,
// who need only look at Err afterwards.
type Scanner struct {
	// Listener may be nil.
	Listener Listener

	limits *Limits
	in     io.Reader // nil once the input has ended
	window []byte
	at     int
	breaks int // line breaks passed
	err    error

	word, name, skipped []byte // reused by Word, NextMember and SkipValue
	isNamePlain         bool

	// While Source reads a value, its text so far is recorded followed by window[unrecorded:at].
	recording  bool
	recorded   []byte
	unrecorded int
}

// New returns a Scanner of a stream.
func New(in io.Reader, limits *Limits) Scanner {
	return Scanner{in: in, window: make([]byte, 0, windowSize), limits: limits}
}

// OfText returns a Scanner of text in memory, which it does not change.
func OfText(text []byte, limits *Limits) Scanner { return Scanner{window: text, limits: limits} }

// Err returns the first error.
func (s *Scanner) Err() error { return s.err }

// Fail ends the scan with an error about the current line.
func (s *Scanner) Fail(err error) {
	if s.err == nil {
		s.Stop(fmt.Errorf("line %d: %w", s.breaks+1, err))
	}
}

// Stop ends the scan with an error that is about no line.
func (s *Scanner) Stop(err error) {
	if s.err == nil {
		s.err = err
	}
	s.in, s.window, s.at, s.recording = nil, nil, 0, false
}

// Unexpected fails with what was wanted, and what is there instead.
func (s *Scanner) Unexpected(wanted string) {
	var found string
	switch rest := s.Buffered(); {
	case len(rest) == 0:
		found = "but the text ends here: it may have been cut off"
	case rest[0] == recordSeparator:
		found = "but the next record starts here: this one may have been cut off"
	case rest[0] == '/' || rest[0] == '#':
		found = "found a comment, which JSON does not allow"
	case rest[0] == '"' && strings.HasPrefix(wanted, "a number"):
		found = "found text in quotes"
	case rest[0] == '`':
		found = "found a code fence, which JSON does not allow"
	default:
		found = fmt.Sprintf("found %q", rest[:min(16, len(rest))])
	}
	s.Fail(SyntaxError("expected " + wanted + ", " + found))
}

// Buffered returns the text that has arrived and has not been passed, for a caller that
// has a faster way through it. It lasts until a call that may read.
func (s *Scanner) Buffered() []byte { return s.window[s.at:] }

// Pass moves past n bytes of Buffered, which hold no line break.
func (s *Scanner) Pass(n int) { s.at += n }

// more reports whether the window has a byte to read, and refills it if need be.
func (s *Scanner) more() bool { return s.at < len(s.window) || s.refill() }

func (s *Scanner) refill() bool {
	if s.recording {
		s.record()
	}
	for s.in != nil {
		n, err := s.in.Read(s.window[:cap(s.window)])
		s.window, s.at, s.unrecorded = s.window[:n], 0, 0
		if n > 0 {
			return true
		}
		if err == io.EOF {
			s.in = nil
		} else if err != nil {
			s.Fail(err)
		}
	}
	return false
}

// Peek skips white space and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	if s.at < len(s.window) && s.window[s.at] > ' ' {
		return s.window[s.at]
	}
	return s.skipSpace()
}

func (s *Scanner) skipSpace() byte {
	for ; s.more(); s.at++ {
		switch c := s.window[s.at]; c {
		case '\n':
			s.breaks++
		case ' ', '\t', '\r':
		default:
			return c
		}
	}
	return 0
}

// Take consumes c if it comes next.
func (s *Scanner) Take(c byte) bool {
	if (s.at == len(s.window) || s.window[s.at] != c) && s.skipSpace() != c {
		return false
	}
	s.at++
	return true
}

// NextText moves to the next of the texts that make up the input, and reports whether there
// is one. It passes what lies between them in a sequence, and where one file was appended
// to another.
func (s *Scanner) NextText() bool {
	for {
		switch s.Peek() {
		case recordSeparator, dosEOF:
			s.at++
		case byteOrderMark[0]:
			for _, c := range []byte(byteOrderMark) {
				if !s.Take(c) {
					s.Unexpected("a JSON object")
				}
			}
		default:
			return s.at < len(s.window)
		}
	}
}

// Next moves to element i of the array or object that closer ends, and reports whether
// there is one. The caller takes the opening bracket, and counts i from 0.
func (s *Scanner) Next(i int, closer byte) bool {
	switch c := s.Peek(); {
	case c == closer:
		s.at++
		return false
	case i == 0:
		return s.err == nil
	case c == ',':
		s.at++
		if s.Peek() != closer {
			return true
		}
		s.Fail(SyntaxError(fmt.Sprintf("a comma comes just before '%c', which JSON does not allow", closer)))
		return false
	}
	s.Unexpected(fmt.Sprintf("',' or '%c'", closer))
	return false
}

// NextMember is Next for an object. It moves on to the member's value.
func (s *Scanner) NextMember(i int) bool {
	if s.takePlainName(i) {
		return true
	}
	if !s.Next(i, '}') {
		return false
	}
	if s.Peek() != '"' {
		s.Unexpected("a name in double quotes")
		return false
	}
	s.name, s.isNamePlain = s.appendString(s.name[:0]), false
	if !s.Take(':') {
		s.Unexpected("':'")
	}
	return s.err == nil
}

// Name returns the name of the member that was last moved to, at any depth.
func (s *Scanner) Name() []byte {
	if s.isNamePlain {
		return s.name[1 : len(s.name)-1]
	}
	return fields.Text(s.name)
}

// takePlainName is NextMember's short way for the usual member: an ASCII name with no
// escapes and no space round it, wholly in the window.
func (s *Scanner) takePlainName(i int) bool {
	text, start := s.window[s.at:], min(i, 1)
	if len(text) < 2 || text[start] != '"' || i > 0 && text[0] != ',' {
		return false
	}
	end := plainEnd(text, start+1)
	if end+1 >= len(text) || text[end] != '"' || text[end+1] != ':' {
		return false
	}
	s.name, s.isNamePlain = append(s.name[:0], text[start:end+1]...), true
	s.at += end + 2
	return true
}

// plainEnd returns the place of the first byte from at on that is a quote, a backslash, a control
// character or not ASCII. Among the text's last few bytes it may stop sooner.
func plainEnd(text []byte, at int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		// A subtraction sets a byte's high bit if the byte is under what is taken from it.
		if marks := (word | (word - ones*' ') | (word ^ ones*'"' - ones) | (word ^ ones*'\\' - ones)) & highs; marks != 0 {
			return at + bits.TrailingZeros64(marks)/8
		}
	}
	return at
}
