// Package decimal converts between decimal text and float64. It gives the same
// values as strconv, faster on the plain numbers that coordinates are written as.
// It also reads and writes sizes such as 256MiB.
package decimal

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"

	"github.com/plumb/plumb/internal/base"
)

// Window is the number of bytes that Plain needs to look at.
const Window = 48

// maxDigits is the most digits that always fit in a uint64.
const maxDigits = 19

var (
	powers = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9,
		1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}
	floatPowers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9,
		1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}
)

// Parse returns the float64 nearest to s, which must be a decimal number and
// nothing else: a sign, digits with at most one point, an exponent. It refuses
// NaN, infinities, hexadecimal, underscores and numbers too large for a float64.
func Parse(s []byte) (float64, bool) {
	if len(s) <= maxDigits+2 {
		var padded [Window]byte
		copy(padded[:], s)
		if f, n := Plain(&padded); n == len(s) && n > 0 {
			return f, true
		}
	}
	for _, c := range s {
		if !InNumber(c) {
			return 0, false
		}
	}
	f, err := strconv.ParseFloat(string(s), 64)
	if err != nil {
		return 0, false
	}
	return f, true
}

// InNumber reports whether c can be part of a decimal number.
func InNumber(c byte) bool {
	return c-'0' <= 9 || c == '.' || c == '-' || c == '+' || c|0x20 == 'e'
}

// Plain reads -?digits(.digits)? from the start of b and returns its value and
// length. The length is 0 if there is no such number of at most 19 digits.
// The caller must see that what follows, such as an exponent, does not continue it.
func Plain(b *[Window]byte) (f float64, n int) {
	var sign uint64
	if b[0] == '-' {
		sign = 1
	}
	n = int(sign)
	var mantissa uint64
	for ; n <= maxDigits && b[n]-'0' <= 9; n++ {
		mantissa = mantissa*10 + uint64(b[n]-'0')
	}
	whole := n - int(sign)
	if whole == 0 || n > maxDigits {
		return 0, 0
	}
	places := 0
	if b[n] == '.' {
		// Eight digits at a time, with no branch on how many there are.
		for n++; ; {
			word := binary.LittleEndian.Uint64(b[n:]) ^ zeros
			count := leadingDigits(word)
			mantissa = mantissa*powers[count] + eightDigits(word<<(64-8*uint(count)))
			n += count
			places += count
			if whole+places > maxDigits {
				return 0, 0
			}
			if count < 8 {
				break
			}
		}
		if places == 0 {
			return 0, 0
		}
	}
	if mantissa < 1<<53 {
		// Both operands are exact, so the one division rounds rightly.
		f = float64(int64(mantissa)) / floatPowers[places]
	} else {
		f = quotient(mantissa, powers[places])
	}
	return math.Float64frombits(math.Float64bits(f) | sign<<63), n
}

// Field is Plain for a number that must take exactly the first n bytes. For up to seven digits
// before the point and eight after it, no branch depends on the sign or on how many there are,
// which in a table of scattered points changes from row to row.
func Field(b *[Window]byte, n int) (f float64, ok bool) {
	sign := base.Bit(b[0] == '-')
	head := binary.LittleEndian.Uint64(b[sign:]) ^ zeros
	whole := leadingDigits(head)
	tail := binary.LittleEndian.Uint64(b[sign+whole+1:]) ^ zeros
	places := n - sign - whole - 1
	if uint(whole-1) >= 7 || uint(places-1) >= 8 || b[sign+whole] != '.' || leadingDigits(tail) < places {
		f, length := Plain(b)
		return f, length == n && n > 0
	}
	mantissa := eightDigits(head<<(-8*whole&63))*powers[places] + eightDigits(tail<<(-8*places&63))
	return float64(int64(mantissa)) / signedPowers[sign][places-1], true
}

var signedPowers = [2][8]float64{{1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}, {-1e1, -1e2, -1e3, -1e4, -1e5, -1e6, -1e7, -1e8}}

const zeros = 0x3030303030303030

// leadingDigits counts the bytes of word, from its low end, that are under 10.
func leadingDigits(word uint64) int {
	return bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) >> 3
}

// eightDigits returns the number whose digits are the bytes of word, low byte first.
func eightDigits(word uint64) uint64 {
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// quotient returns a/b, rightly rounded, for positive a and b. It takes 62 or 63
// bits of the quotient, and sets the lowest if there is a remainder: that bit is
// below the rounding position, so it decides only what would look like a tie.
func quotient(a, b uint64) float64 {
	shiftA, shiftB := bits.LeadingZeros64(a), bits.LeadingZeros64(b)
	a <<= shiftA
	q, remainder := bits.Div64(a>>2, a<<62, b<<shiftB)
	if remainder != 0 {
		q |= 1
	}
	return float64(int64(q)) * math.Float64frombits(uint64(1023+shiftB-shiftA-62)<<52)
}

// Append appends the shortest text that parses back to f. For a finite f it is a
// JSON number, with an exponent only if f is very small or very large.
func Append(dst []byte, f float64) []byte {
	if size := math.Abs(f); size != 0 && (size < 1e-7 || size >= 1e21) {
		return strconv.AppendFloat(dst, f, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, f, 'f', -1, 64)
}
