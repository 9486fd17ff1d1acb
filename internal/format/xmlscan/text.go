package xmlscan

import (
	"bufio"
	"bytes"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/plumb/plumb/internal/format/textenc"
)

// Decode returns a document's text as UTF-8. A byte order mark settles its encoding, then
// label if that is not empty, then its XML declaration. guessed is as for [textenc.NewReader].
func Decode(document io.Reader, label string, guessed func()) (io.Reader, error) {
	in := bufio.NewReader(document)
	if label == "" {
		label = declaredEncoding(in)
	}
	return textenc.NewReader(in, label, guessed)
}

// declaredEncoding returns "" for any form of Unicode: a declaration that can be read
// byte by byte is not in UTF-16, whatever it says.
func declaredEncoding(in *bufio.Reader) string {
	const longestDeclaration = 256
	var head []byte
	for err := error(nil); err == nil && len(head) < longestDeclaration && bytes.IndexByte(head, '>') < 0; {
		head, err = in.Peek(len(head) + 1)
	}
	_, rest, _ := bytes.Cut(head, []byte("encoding"))
	rest = bytes.TrimLeft(rest, " \t\r\n=\"'")
	length := bytes.IndexAny(rest, `"'`)
	if length < 0 || !bytes.HasPrefix(trimStart(head), []byte("<?xml")) {
		return ""
	}
	label := strings.ToLower(string(rest[:length]))
	if strings.HasPrefix(label, "utf") {
		return ""
	}
	return label
}

// longestReference is the length of "&#x0010FFFF;", with room for more zeros.
const longestReference = 16

// readText reads up to the next tag, or as far as has arrived. It returns Done if it has to read on first.
func (s *Scanner) readText() Token {
	text := s.unread()
	if end := bytes.IndexByte(text, '<'); end >= 0 {
		return s.passText(text[:end])
	}
	if !s.atEOF {
		// A reference or a CRLF must not be cut in two.
		text = bytes.TrimSuffix(text, []byte{'\r'})
		if at := bytes.LastIndexByte(text, '&'); at >= 0 && len(text)-at < longestReference {
			text = text[:at]
		}
	}
	if len(text) == 0 {
		s.fill()
		return Done
	}
	return s.passText(text)
}

func (s *Scanner) readCDATA() Token {
	const closing = "]]>"
	s.has(len(closing) + 1)
	text, _, closed := bytes.Cut(s.unread(), []byte(closing))
	switch {
	case closed:
	case len(text) <= len(closing):
		s.Stop(errCutOff)
		return Done
	default:
		text = bytes.TrimSuffix(text[:len(text)-len(closing)+1], []byte{'\r'})
	}
	token := s.passText(text)
	if closed {
		s.start, s.inCDATA = s.start+len(closing), false
	}
	return token
}

func (s *Scanner) passText(text []byte) Token {
	s.start += len(text)
	if s.Depth() == 0 || len(text) == 0 {
		return Done
	}
	s.text = s.decode(text, !s.inCDATA)
	return Text
}

// decode makes line ends LF and, if asked, replaces references. An ampersand that starts
// none stays as it is, since many writers forget to escape one.
func (s *Scanner) decode(text []byte, references bool) []byte {
	if bytes.IndexByte(text, '&') < 0 && bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	first := len(s.decoded)
	for at := 0; at < len(text); at++ {
		c := text[at]
		if c == '&' && references {
			if r, length := reference(text[at:]); length > 0 {
				s.decoded, at = utf8.AppendRune(s.decoded, r), at+length-1
				continue
			}
		}
		if c == '\r' {
			c = '\n'
			if at+1 < len(text) && text[at+1] == '\n' {
				at++
			}
		}
		s.decoded = append(s.decoded, c)
	}
	return s.decoded[first:]
}

// reference reads the reference at the start of text. length is 0 if there is none.
func reference(text []byte) (r rune, length int) {
	end := bytes.IndexByte(text[:min(len(text), longestReference)], ';')
	if end < 0 {
		return 0, 0
	}
	name := text[1:end]
	switch string(name) {
	case "lt":
		return '<', end + 1
	case "gt":
		return '>', end + 1
	case "amp":
		return '&', end + 1
	case "quot":
		return '"', end + 1
	case "apos":
		return '\'', end + 1
	}
	digits, numeric := bytes.CutPrefix(name, []byte{'#'})
	base := 10
	if hexadecimal, ok := bytes.CutPrefix(digits, []byte{'x'}); ok {
		digits, base = hexadecimal, 16
	}
	code, err := strconv.ParseUint(string(digits), base, 31)
	if !numeric || err != nil || !utf8.ValidRune(rune(code)) {
		return 0, 0
	}
	return rune(code), end + 1
}
