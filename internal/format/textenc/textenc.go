// Package textenc turns text in the encodings that people's files come in into UTF-8.
package textenc

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// NewReader returns r's text as UTF-8 with no byte order mark.
//
// A mark, or the zero bytes of UTF-16, settle the encoding. Otherwise it is the one
// that label names (see Lookup), and bytes that are not of it are an error. With no label the text is UTF-8, in which any bytes
// that are not are read as Windows-1252; guessed, if not nil, is called at the first.
// Past the first four bytes it never waits for more input than it needs.
func NewReader(r io.Reader, label string, guessed func()) (io.Reader, error) {
	var decoder transform.Transformer = &repairer{guessed: guessed}
	if label != "" {
		named, err := Lookup(label)
		if err != nil {
			return nil, err
		}
		decoder = &strict{Transformer: named.NewDecoder(), label: label}
	}
	buffered := bufio.NewReader(r)
	switch marked := sniff(buffered); marked {
	case nil:
	case unicode.UTF8:
		decoder = &repairer{guessed: guessed}
	default:
		decoder = marked.NewDecoder()
	}
	return transform.NewReader(buffered, decoder), nil
}

// Unwrap drops a byte order mark and converts UTF-16 and UTF-32 to UTF-8. Other
// bytes pass unchecked and at no cost: the result is then r itself.
func Unwrap(r *bufio.Reader) *bufio.Reader {
	if marked := sniff(r); marked != nil && marked != unicode.UTF8 {
		return bufio.NewReaderSize(marked.NewDecoder().Reader(r), r.Size())
	}
	return r
}

// sniff consumes a byte order mark and returns the encoding that the text's start
// shows, or nil. A read error is met again by the next read.
func sniff(r *bufio.Reader) encoding.Encoding {
	head, _ := r.Peek(4)
	little := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	big := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	for _, known := range []struct {
		mark     string
		encoding encoding.Encoding
	}{
		{"\xef\xbb\xbf", unicode.UTF8},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", little},
		{"\xfe\xff", big},
	} {
		if bytes.HasPrefix(head, []byte(known.mark)) {
			r.Discard(len(known.mark))
			return known.encoding
		}
	}
	switch {
	case len(head) < 4:
	case head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return little
	case head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return big
	}
	return nil
}

// AppendRepaired appends text, reading any bytes that are not UTF-8 as Windows-1252.
func AppendRepaired(dst, text []byte) []byte {
	for len(text) > 0 {
		r, size, _ := decodeRune(text)
		dst, text = utf8.AppendRune(dst, r), text[size:]
	}
	return dst
}

func decodeRune(text []byte) (r rune, size int, guessed bool) {
	if r, size = utf8.DecodeRune(text); r != utf8.RuneError || size > 1 {
		return r, size, false
	}
	return charmap.Windows1252.DecodeByte(text[0]), 1, true
}

var replacement = []byte(string(utf8.RuneError))

// A strict decoder fails where another would put U+FFFD for bytes that it cannot read.
type strict struct {
	transform.Transformer
	label  string
	offset int64
}

func (t *strict) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = t.Transformer.Transform(dst, src, atEOF)
	if made := bytes.Count(dst[:written], replacement); made > 0 && made > bytes.Count(src[:read], replacement) { // UTF-8 may hold its own
		return 0, 0, fmt.Errorf("the text is not %s: it has bytes that mean nothing in that, between offsets %d and %d", t.label, t.offset, t.offset+int64(read))
	}
	t.offset += int64(read)
	return written, read, err
}

// A repairer is AppendRepaired as a stream.
type repairer struct {
	transform.NopResetter
	guessed func()
}

func (t *repairer) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if len(src) <= len(dst) && utf8.Valid(src) {
		return copy(dst, src), len(src), nil
	}
	for read < len(src) {
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		r, size, guessed := decodeRune(src[read:])
		if guessed && t.guessed != nil {
			t.guessed()
			t.guessed = nil
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}
