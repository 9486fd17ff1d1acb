package geoparquet

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/plumb/plumb/internal/format/source"
)

const (
	dateLayout      = "2006-01-02"
	timeLayout      = "15:04:05.999999999"
	timestampLayout = dateLayout + "T" + timeLayout
)

// appendScalar appends a leaf's value as JSON.
func (c *column) appendScalar(dst []byte, v Value) []byte {
	switch c.physical {
	case typeBoolean:
		return strconv.AppendBool(dst, v.bits != 0)
	case typeFloat, typeDouble:
		return c.appendReal(dst, v)
	case typeInt32, typeInt64:
		return c.appendInteger(dst, v)
	case typeInt96: // nanoseconds, then a Julian day
		const julianEpoch = 2440588
		nanoseconds, day := binary.LittleEndian.Uint64(v.bytes), binary.LittleEndian.Uint32(v.bytes[8:])
		return appendTime(dst, time.Unix((int64(day)-julianEpoch)*86400, int64(nanoseconds)), timestampLayout, false)
	}
	if c.isFloat16() {
		return c.appendReal(dst, v)
	}
	return c.appendBytes(dst, v.bytes)
}

// real returns the exact value of a float of any width, or NaN for null.
func (c *column) real(v Value) float64 {
	switch {
	case !v.present:
		return math.NaN()
	case c.physical == typeDouble:
		return math.Float64frombits(v.bits)
	case c.physical == typeFloat:
		return float64(math.Float32frombits(uint32(v.bits)))
	}
	return half(binary.LittleEndian.Uint16(v.bytes))
}

func (c *column) appendReal(dst []byte, v Value) []byte {
	if c.physical == typeDouble || c.widened {
		return source.AppendReal(dst, c.real(v), 64)
	}
	return source.AppendReal(dst, c.real(v), 32)
}

// signed returns an integer of either width.
func (c *column) signed(v Value) int64 {
	if c.physical == typeInt32 {
		return int64(int32(v.bits))
	}
	return int64(v.bits)
}

func (c *column) appendInteger(dst []byte, v Value) []byte {
	n, t := c.signed(v), &c.logical
	switch t.meaning {
	case meansInteger:
		if !t.isSigned {
			return strconv.AppendUint(dst, v.bits, 10)
		}
	case meansDecimal:
		return appendDecimal(dst, big.NewInt(n), t.scale)
	case meansDate:
		return appendTime(dst, time.Unix(n*86400, 0), dateLayout, false)
	case meansTime:
		return appendTime(dst, sinceEpoch(n, t.unit), timeLayout, t.isUTC)
	case meansTimestamp:
		return appendTime(dst, sinceEpoch(n, t.unit), timestampLayout, t.isUTC)
	}
	return strconv.AppendInt(dst, n, 10)
}

func appendTime(dst []byte, when time.Time, layout string, isUTC bool) []byte {
	if dst = when.UTC().AppendFormat(append(dst, '"'), layout); isUTC {
		dst = append(dst, 'Z')
	}
	return append(dst, '"')
}

func sinceEpoch(n int64, unit timeUnit) time.Time {
	switch unit {
	case milliseconds:
		return time.UnixMilli(n)
	case microseconds:
		return time.UnixMicro(n)
	}
	return time.Unix(0, n)
}

func (c *column) appendBytes(dst, b []byte) []byte {
	switch c.logical.meaning {
	case meansJSON:
		var compact bytes.Buffer
		if utf8.Valid(b) && json.Compact(&compact, b) == nil {
			return append(dst, compact.Bytes()...)
		}
		return source.AppendString(dst, b)
	case meansString, meansEnum:
		return source.AppendString(dst, b)
	case meansDecimal: // big-endian two's complement
		n := new(big.Int).SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		return appendDecimal(dst, n, c.logical.scale)
	case meansUUID:
		if len(b) == 16 {
			return fmt.Appendf(dst, `"%x-%x-%x-%x-%x"`, b[:4], b[4:6], b[6:8], b[8:10], b[10:])
		}
	case meansInterval:
		if len(b) == 12 {
			months, days, millis := binary.LittleEndian.Uint32(b), binary.LittleEndian.Uint32(b[4:]), binary.LittleEndian.Uint32(b[8:])
			return fmt.Appendf(dst, `"P%dM%dDT%sS"`, months, days, strconv.FormatFloat(float64(millis)/1000, 'f', -1, 64))
		}
	case meansNothing: // Hive and Impala write text with no annotation
		if utf8.Valid(b) && !bytes.ContainsFunc(b, func(r rune) bool { return r < '\t' }) {
			return source.AppendString(dst, b)
		}
	}
	return append(base64.StdEncoding.AppendEncode(append(dst, '"'), b), '"')
}

// appendDecimal appends n/10^scale with all its digits.
func appendDecimal(dst []byte, n *big.Int, scale int32) []byte {
	if scale < 0 || scale > 100 {
		return fmt.Appendf(dst, "%de%d", n, -int64(scale))
	}
	if n.Sign() < 0 {
		dst = append(dst, '-')
	}
	digits := fmt.Sprintf("%0*d", int(scale)+1, n.Abs(n))
	point := len(digits) - int(scale)
	if dst = append(dst, digits[:point]...); scale > 0 {
		dst = append(append(dst, '.'), digits[point:]...)
	}
	return dst
}

// half converts an IEEE 754 float of 16 bits.
func half(bits uint16) float64 {
	exponent, fraction, sign := int(bits>>10&31), float64(bits&1023), 1-2*float64(bits>>15)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}
