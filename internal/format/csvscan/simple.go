package csvscan

import (
	"encoding/binary"
	"math/bits"
)

// PeekSimple is the short way through the usual line: one that has arrived whole, has no
// quote and has exactly len(ends) cells. It notes where each cell ends, and returns the text
// from the line's start on, which reaches at least Padding bytes past the line's end.
// For any other line it returns nil, and Peek must be used.
//
// Cost: one step for eight bytes, and one for each delimiter. It never reads or allocates.
func (r *Reader) PeekSimple(delimiter byte, ends []int) []byte {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	text, delimiters, cell := r.buffer[r.start:], uint64(delimiter)*ones, 0
	for offset := 0; ; offset += 8 { // the 0 after the unread text ends the loop
		word := binary.LittleEndian.Uint64(text[offset:])
		d, q := word^delimiters, word^'"'*ones
		// (v-n*ones)&^v sets the high bit of each byte of v that is below n, and at times of
		// a neighbour. So each delimiter, quote and byte up to CR gets a mark.
		for marks := ((d-ones)&^d | (q-ones)&^q | (word-('\r'+1)*ones)&^word) & highs; marks != 0; marks &= marks - 1 {
			at := offset + bits.TrailingZeros64(marks)>>3
			switch c := text[at]; {
			case c == delimiter:
				if cell == len(ends)-1 {
					return nil
				}
				ends[cell] = at
				cell++
			case c == '\n' || c == '\r':
				if cell != len(ends)-1 {
					return nil
				}
				ends[cell] = at
				return text
			case c == '"' || c == 0:
				return nil
			}
		}
	}
}
