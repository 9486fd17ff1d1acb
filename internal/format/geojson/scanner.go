package geojson

import (
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/textenc"
)

const (
	windowSize = 128 << 10
	// maxWord bounds a number. Any float64 can be written out in full within it.
	maxWord = 2048
)

// A scanner reads JSON through a window of fixed size. It asks for more input only
// when it cannot go on without, so features on a pipe come out as they arrive.
//
// The first error sticks: it empties the window, which ends every loop above.
type scanner struct {
	in     io.Reader // nil once the input has ended
	window []byte
	at     int
	line   int // line breaks passed
	err    error
	sink   *source.Sink

	word, name []byte // reused by readWord and nextMember
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = fmt.Errorf("line %d: %w", s.line+1, err)
	}
	s.stop()
}

func (s *scanner) stop() { s.in, s.window, s.at = nil, nil, 0 }

// unexpected fails with what was wanted, and what is there instead.
func (s *scanner) unexpected(wanted string) {
	switch rest := s.window[s.at:]; {
	case len(rest) == 0:
		s.fail(fmt.Errorf("expected %s, but the text ends here: it may have been cut off", wanted))
	case rest[0] == recordSeparator:
		s.fail(fmt.Errorf("expected %s, but the next record starts here: this one may have been cut off", wanted))
	case rest[0] == '/' || rest[0] == '#':
		s.fail(fmt.Errorf("expected %s, found a comment, which JSON does not allow", wanted))
	default:
		s.fail(fmt.Errorf("expected %s, found %q", wanted, rest[:min(16, len(rest))]))
	}
}

// more reports whether the window has a byte to read, and refills it if need be.
func (s *scanner) more() bool { return s.at < len(s.window) || s.refill() }

func (s *scanner) refill() bool {
	for s.in != nil {
		n, err := s.in.Read(s.window[:cap(s.window)])
		s.window, s.at = s.window[:n], 0
		if n > 0 {
			return true
		}
		if err == io.EOF {
			s.in = nil
		} else if err != nil {
			s.fail(err)
		}
	}
	return false
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	if s.at < len(s.window) && s.window[s.at] > ' ' {
		return s.window[s.at]
	}
	return s.skipSpace()
}

func (s *scanner) skipSpace() byte {
	for ; s.more(); s.at++ {
		switch c := s.window[s.at]; c {
		case '\n':
			s.line++
		case ' ', '\t', '\r':
		default:
			return c
		}
	}
	return 0
}

// take consumes c if it comes next.
func (s *scanner) take(c byte) bool {
	if (s.at == len(s.window) || s.window[s.at] != c) && s.skipSpace() != c {
		return false
	}
	s.at++
	return true
}

// takeNull consumes null if it comes next.
func (s *scanner) takeNull() bool {
	if s.peek() != 'n' {
		return false
	}
	if word := s.readWord(); string(word) != "null" {
		s.fail(fmt.Errorf("%q is not a JSON value", word))
	}
	return true
}

// next moves to element i of the array or object that closer ends, and reports whether there is one.
func (s *scanner) next(i int, closer byte) bool {
	switch c := s.peek(); {
	case c == closer:
		s.at++
		return false
	case i == 0:
		return s.err == nil
	case c == ',':
		s.at++
		return true
	}
	s.unexpected(fmt.Sprintf("',' or '%c'", closer))
	return false
}

// nextMember moves to the value of member i of an object, and leaves its quoted name in s.name.
func (s *scanner) nextMember(i int) bool {
	if s.takePlainName(i) {
		return true
	}
	if !s.next(i, '}') {
		return false
	}
	if s.peek() != '"' {
		s.unexpected("a name in double quotes")
		return false
	}
	s.name = s.appendString(s.name[:0])
	if !s.take(':') {
		s.unexpected("':'")
	}
	return s.err == nil
}

// takePlainName is nextMember's short way for the usual member: an ASCII name with no
// escapes and no space round it, wholly in the window.
func (s *scanner) takePlainName(i int) bool {
	text, start := s.window[s.at:], min(i, 1)
	if len(text) < 2 || text[start] != '"' || i > 0 && text[0] != ',' {
		return false
	}
	end := start + 1
	for end < len(text) && plainInString[text[end]] {
		end++
	}
	if end+1 >= len(text) || text[end] != '"' || text[end+1] != ':' {
		return false
	}
	s.name = append(s.name[:0], text[start:end+1]...)
	s.at += end + 2
	return true
}

var plainInString = func() (plain [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		plain[c] = c != '"' && c != '\\'
	}
	return plain
}()

// readWord reads a number or a literal, unchecked. The result lasts until the next call.
func (s *scanner) readWord() []byte {
	s.word = s.word[:0]
	for ; s.more(); s.at++ {
		c := s.window[s.at]
		if !decimal.InNumber(c) && c|0x20-'a' > 'z'-'a' {
			break
		}
		if s.word = append(s.word, c); len(s.word) > maxWord {
			s.fail(fmt.Errorf("a number is longer than the limit of %d characters", maxWord))
			break
		}
	}
	return s.word
}

// appendString copies the string that comes next, with its quotes and escapes.
func (s *scanner) appendString(dst []byte) []byte {
	start := len(dst)
	dst = append(dst, '"')
	s.at++
	var seen byte // the bits of all its bytes
	for s.more() {
		rest := s.window[s.at:]
		n := 0
		for ; n < len(rest) && rest[n] != '"' && rest[n] != '\\' && rest[n] >= ' '; n++ {
			seen |= rest[n]
		}
		dst = append(dst, rest[:n]...)
		s.at += n
		switch {
		case len(dst) > base.MaxPropertiesBytes:
			s.fail(source.ErrProperties)
		case n == len(rest):
		case rest[n] == '"':
			s.at++
			if seen >= utf8.RuneSelf && !utf8.Valid(dst[start:]) {
				s.sink.WarnOnce("line %d: text that is not UTF-8 is read as Windows-1252; --encoding names another", s.line+1)
				dst = append(dst[:start], textenc.AppendRepaired(nil, dst[start:])...)
			}
			return append(dst, '"')
		case rest[n] == '\\':
			dst = s.appendEscape(dst)
		case rest[n] == '\t':
			dst = append(dst, `\t`...)
			s.at++
		default:
			s.fail(errors.New("a string is not closed, or has a control character in it"))
		}
	}
	s.unexpected("the end of a string")
	return dst
}

func (s *scanner) appendEscape(dst []byte) []byte {
	dst = append(dst, '\\')
	s.at++
	for i, length := 0, 1; i < length && s.more(); i++ {
		switch c := s.window[s.at]; {
		case i == 0 && c == 'u':
			length = 5
		case i == 0 && (c == '"' || c == '\\' || c == '/' || c == 'b' || c == 'f' || c == 'n' || c == 'r' || c == 't'):
		case i > 0 && (c-'0' <= 9 || c|0x20-'a' <= 5):
		case !utf8.Valid(dst): // in Shift JIS, GBK and Big5, a character may end in a backslash's byte
			s.fail(errors.New("a string is not UTF-8; name its code page with --encoding"))
			return dst
		default:
			s.unexpected("an escape after the backslash")
			return dst
		}
		dst = append(dst, s.window[s.at])
		s.at++
	}
	return dst
}

// appendValue checks the value that comes next and copies it without white space.
func (s *scanner) appendValue(dst []byte, depth int) []byte { return s.walk(dst, depth, true) }

// skipValue checks the value that comes next, holding at most one of its strings at a time.
func (s *scanner) skipValue(scratch []byte) []byte { return s.walk(scratch[:0], 0, false) }

func (s *scanner) walk(dst []byte, depth int, keep bool) []byte {
	switch {
	case depth > base.MaxNesting:
		s.fail(source.ErrNesting)
	case !keep:
		dst = dst[:0]
	case len(dst) > base.MaxPropertiesBytes:
		s.fail(source.ErrProperties)
	}
	switch c := s.peek(); c {
	case '"':
		return s.appendString(dst)
	case '{':
		s.at++
		dst = append(dst, c)
		for i := 0; s.nextMember(i); i++ {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = s.walk(append(append(dst, s.name...), ':'), depth+1, keep)
		}
		return append(dst, '}')
	case '[':
		s.at++
		dst = append(dst, c)
		for i := 0; s.next(i, ']'); i++ {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = s.walk(dst, depth+1, keep)
		}
		return append(dst, ']')
	}
	word := s.readWord()
	switch string(word) {
	case "true", "false", "null":
	case "NaN", "Infinity", "-Infinity":
		if keep {
			s.sink.WarnOnce("line %d: NaN and Infinity are not JSON, and are read as null", s.line+1)
		}
		return append(dst, "null"...)
	case "":
		s.unexpected("a value")
	default:
		if !source.IsNumber(word) {
			s.fail(fmt.Errorf("%.40q is not a JSON value", word))
		}
	}
	return append(dst, word...)
}
