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

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/plumb/plumb/internal/format/source"
)

const (
	dateLayout      = "2006-01-02"
	timeLayout      = "15:04:05.999999999"
	timestampLayout = dateLayout + "T" + timeLayout
)

// appendScalar appends a leaf's value as JSON.
func (c *column) appendScalar(dst []byte, v parquet.Value) []byte {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(dst, v.Boolean())
	case parquet.Float:
		return source.AppendReal(dst, float64(v.Float()), 32)
	case parquet.Double:
		return source.AppendReal(dst, v.Double(), 64)
	case parquet.Int32:
		return c.appendInteger(dst, int64(v.Int32()), uint64(v.Uint32()))
	case parquet.Int64:
		return c.appendInteger(dst, v.Int64(), v.Uint64())
	case parquet.Int96: // nanoseconds, then a Julian day
		const julianEpoch = 2440588
		n := v.Int96()
		when := time.Unix((int64(n[2])-julianEpoch)*86400, int64(n[1])<<32|int64(n[0]))
		return appendTime(dst, when, timestampLayout, false)
	}
	return c.appendBytes(dst, v.ByteArray())
}

func (c *column) appendInteger(dst []byte, n int64, unsigned uint64) []byte {
	switch t := c.logical.(type) {
	case *format.IntType:
		if !t.IsSigned {
			return strconv.AppendUint(dst, unsigned, 10)
		}
	case *format.DecimalType:
		return appendDecimal(dst, big.NewInt(n), t.Scale)
	case *format.DateType:
		return appendTime(dst, time.Unix(n*86400, 0), dateLayout, false)
	case *format.TimeType:
		return appendTime(dst, sinceEpoch(n, t.Unit), timeLayout, t.IsAdjustedToUTC)
	case *format.TimestampType:
		return appendTime(dst, sinceEpoch(n, t.Unit), timestampLayout, t.IsAdjustedToUTC)
	}
	return strconv.AppendInt(dst, n, 10)
}

func appendTime(dst []byte, when time.Time, layout string, isUTC bool) []byte {
	if dst = when.UTC().AppendFormat(append(dst, '"'), layout); isUTC {
		dst = append(dst, 'Z')
	}
	return append(dst, '"')
}

func sinceEpoch(n int64, unit format.TimeUnit) time.Time {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return time.UnixMilli(n)
	case *format.MicroSeconds:
		return time.UnixMicro(n)
	}
	return time.Unix(0, n)
}

func (c *column) appendBytes(dst, b []byte) []byte {
	switch t := c.logical.(type) {
	case *format.JsonType:
		var compact bytes.Buffer
		if utf8.Valid(b) && json.Compact(&compact, b) == nil {
			return append(dst, compact.Bytes()...)
		}
		return source.AppendString(dst, b)
	case *format.StringType, *format.EnumType:
		return source.AppendString(dst, b)
	case *format.DecimalType: // big-endian two's complement
		n := new(big.Int).SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		return appendDecimal(dst, n, t.Scale)
	case *format.UUIDType:
		if len(b) == 16 {
			return fmt.Appendf(dst, `"%x-%x-%x-%x-%x"`, b[:4], b[4:6], b[6:8], b[8:10], b[10:])
		}
	case *format.Float16Type:
		if len(b) == 2 {
			return source.AppendReal(dst, half(binary.LittleEndian.Uint16(b)), 32)
		}
	case nil:
		if c.interval && len(b) == 12 {
			months, days, millis := binary.LittleEndian.Uint32(b), binary.LittleEndian.Uint32(b[4:]), binary.LittleEndian.Uint32(b[8:])
			return fmt.Appendf(dst, `"P%dM%dDT%sS"`, months, days, strconv.FormatFloat(float64(millis)/1000, 'f', -1, 64))
		}
		// Hive and Impala write text with no annotation.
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
