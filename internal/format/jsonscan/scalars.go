package jsonscan

import (
	"fmt"
	"unicode/utf8"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/textenc"
)

// maxWord bounds a number. Any float64 can be written out in full within it.
const maxWord = 2048

// TakeNull consumes null if it comes next.
func (s *Scanner) TakeNull() bool {
	if s.Peek() != 'n' {
		return false
	}
	word := s.Word()
	if string(word) != "null" {
		s.notValue(word)
	}
	return true
}

func (s *Scanner) notValue(word []byte) {
	s.Fail(SyntaxError(fmt.Sprintf("%.40q is not a JSON value", word)))
}

// Word reads the number or literal that Peek has found, unchecked. The result lasts until the next call.
func (s *Scanner) Word() []byte {
	for end := s.at; end < min(len(s.window), s.at+maxWord); end++ { // as a rule it ends within the window
		if !inWord(s.window[end]) {
			word := s.window[s.at:end:end]
			s.at = end
			return word
		}
	}
	s.word = s.word[:0]
	for ; s.more() && inWord(s.window[s.at]); s.at++ {
		s.word = append(s.word, s.window[s.at])
		if len(s.word) > maxWord {
			s.Fail(fmt.Errorf("a number is longer than the limit of %d characters", maxWord))
			break
		}
	}
	return s.word
}

func inWord(c byte) bool { return decimal.InNumber(c) || c|0x20-'a' <= 'z'-'a' }

// appendString copies the string that comes next, with its quotes and escapes.
func (s *Scanner) appendString(dst []byte) []byte {
	if end := plainEnd(s.window, s.at+1); end < len(s.window) && s.window[end] == '"' && len(dst)+end-s.at <= s.limits.MaxBytes {
		dst, s.at = append(dst, s.window[s.at:end+1]...), end+1
		return dst
	}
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
		case len(dst) > s.limits.MaxBytes:
			s.Fail(s.limits.TooLarge)
		case n == len(rest):
		case rest[n] == '"':
			s.at++
			dst = append(dst, '"')
			if seen >= utf8.RuneSelf && !utf8.Valid(dst[start:]) {
				s.tell(NotUTF8)
				repaired := textenc.AppendRepaired(nil, dst[start:])
				s.replaceRecorded(len(dst)-start, string(repaired))
				dst = append(dst[:start], repaired...)
			}
			return dst
		case rest[n] == '\\':
			dst = s.appendEscape(dst)
		case rest[n] == '\t':
			s.at++
			s.replaceRecorded(1, `\t`)
			dst = append(dst, `\t`...)
		default:
			s.Fail(SyntaxError("a string is not closed, or has a control character in it"))
		}
	}
	s.Unexpected("the end of a string")
	return dst
}

func (s *Scanner) appendEscape(dst []byte) []byte {
	dst = append(dst, '\\')
	s.at++
	for i, length := 0, 1; i < length && s.more(); i++ {
		switch c := s.window[s.at]; {
		case i == 0 && c == 'u':
			length = 5
		case i == 0 && (c == '"' || c == '\\' || c == '/' || c == 'b' || c == 'f' || c == 'n' || c == 'r' || c == 't'):
		case i > 0 && (c-'0' <= 9 || c|0x20-'a' <= 5):
		case !utf8.Valid(dst): // in Shift JIS, GBK and Big5, a character may end in a backslash's byte
			s.Fail(advice.Errorf(advice.NameMapEncoding, "a string is not UTF-8"))
			return dst
		default:
			s.Unexpected("an escape after the backslash")
			return dst
		}
		dst = append(dst, s.window[s.at])
		s.at++
	}
	return dst
}

func (s *Scanner) tell(mend Mend) {
	if s.Listener != nil {
		s.Listener.Mended(mend, s.breaks+1)
	}
}

// IsNumber reports whether text is a JSON number.
func IsNumber(text []byte) bool {
	at := 0
	skip := func(a, b byte) bool {
		found := at < len(text) && (text[at] == a || text[at] == b)
		if found {
			at++
		}
		return found
	}
	skipDigits := func() bool {
		start := at
		for at < len(text) && text[at]-'0' <= 9 {
			at++
		}
		return at > start
	}
	skip('-', '-')
	valid := skip('0', '0') || skipDigits()
	if valid && skip('.', '.') {
		valid = skipDigits()
	}
	if valid && skip('e', 'E') {
		skip('+', '-')
		valid = skipDigits()
	}
	return valid && at == len(text)
}
