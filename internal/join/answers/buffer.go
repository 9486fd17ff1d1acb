package answers

import (
	"encoding/binary"
	"io"
	"math"
	"math/bits"
	"strconv"

	"github.com/plumb/plumb/internal/base/decimal"
)

const bufferSize = 128 << 10

// A buffer gathers whole lines of text on their way out.
type buffer struct {
	to   io.Writer
	text []byte
}

// keep takes the text back with a line added, and passes it on if there is enough.
func (b *buffer) keep(text []byte) error {
	if b.text = text; len(text) < bufferSize {
		return nil
	}
	return b.Flush()
}

func (b *buffer) Flush() error {
	if len(b.text) == 0 {
		return nil
	}
	_, err := b.to.Write(b.text)
	b.text = b.text[:0]
	return err
}

// appendInt is strconv.AppendInt in base 10. Below 10⁸ it finds all the digits at once:
// each step halves every lane of one word, dividing by a multiplication that is exact
// over the lane's range.
func appendInt(dst []byte, n int64) []byte {
	if uint64(n) >= 1e8 {
		return strconv.AppendInt(dst, n, 10)
	}
	fours := uint64(n)/1e4 | uint64(n)%1e4<<32
	high := fours * 10486 >> 20 & 0x0000007f0000007f
	twos := high | (fours-100*high)<<16
	high = twos * 103 >> 10 & 0x000f000f000f000f
	digits := high | (twos-10*high)<<8
	zeros := bits.TrailingZeros64(digits|1<<56) >> 3
	dst = binary.LittleEndian.AppendUint64(dst, (digits|0x3030303030303030)>>(8*zeros))
	return dst[:len(dst)-zeros]
}

// appendNumber appends the shortest text of a number, or blank for NaN.
func appendNumber(dst []byte, value float64, blank string) []byte {
	switch {
	case math.IsNaN(value):
		return append(dst, blank...)
	case 1 <= value && value < 1e8 && value == math.Trunc(value): // as a count is
		return appendInt(dst, int64(value))
	}
	return decimal.Append(dst, value)
}
