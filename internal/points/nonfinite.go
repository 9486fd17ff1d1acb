package points

import (
	"bytes"

	"golang.org/x/text/transform"
)

// nonFinite are the words that Python, among others, writes in JSON for floats that JSON lacks.
var nonFinite = [][]byte{[]byte("NaN"), []byte("Infinity"), []byte("-Infinity")}

// A nuller turns those words into null, outside strings, so that one missing value
// costs its row and not the file.
type nuller struct{ inString, escaped bool }

func (t *nuller) Reset() { *t = nuller{} }

func (t *nuller) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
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
		case c == 'N' || c == 'I' || c == '-':
			for _, word := range nonFinite {
				if bytes.HasPrefix(src[read:], word) {
					written, read = written+copy(dst[written:], "null"), read+len(word)
					continue scan
				} else if !atEOF && bytes.HasPrefix(word, src[read:]) {
					return written, read, transform.ErrShortSrc
				}
			}
		}
		dst[written] = c
		written, read = written+1, read+1
	}
	return written, read, nil
}
