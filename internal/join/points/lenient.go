package points

import (
	"bytes"
	"io"

	"golang.org/x/text/transform"
)

// standardJSON passes text on without what writers add to JSON, outside strings.
func standardJSON(text io.Reader) io.Reader { return transform.NewReader(text, new(mender)) }

var mends = []struct{ found, put []byte }{
	// Python, among others, has words for floats that JSON lacks. One missing value costs its row and not the file.
	{[]byte("NaN"), []byte("null")},
	{[]byte("Infinity"), []byte("null")},
	{[]byte("-Infinity"), []byte("null")},
	{[]byte("\x1e"), []byte(" ")},     // starts each row of a JSON text sequence
	{[]byte("\x1a"), []byte(" ")},     // ends DOS text
	{[]byte("\ufeff"), []byte("   ")}, // starts a file that was appended to another
}

var startsMend = func() (starts [256]bool) {
	for _, mend := range mends {
		starts[mend.found[0]] = true
	}
	return starts
}()

type mender struct{ inString, escaped bool }

func (t *mender) Reset() { *t = mender{} }

func (t *mender) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
scan:
	for read < len(src) {
		if len(dst)-written < len("null") {
			return written, read, transform.ErrShortDst
		}
		c := src[read]
		switch {
		case t.inString:
			t.inString, t.escaped = c != '"' || t.escaped, c == '\\' && !t.escaped
		case c == '"':
			t.inString = true
		case startsMend[c]:
			for _, mend := range mends {
				if bytes.HasPrefix(src[read:], mend.found) {
					written, read = written+copy(dst[written:], mend.put), read+len(mend.found)
					continue scan
				} else if !atEOF && bytes.HasPrefix(mend.found, src[read:]) {
					return written, read, transform.ErrShortSrc
				}
			}
		}
		dst[written] = c
		written, read = written+1, read+1
	}
	return written, read, nil
}
