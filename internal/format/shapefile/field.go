package shapefile

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
)

// A field is one column of a dBASE file.
type field struct {
	kind          byte
	offset, width int
	// Bits of the row's flags, or noBit: the value is null; its length is in the cell's last byte.
	nullBit, shortBit int
}

const noBit = -1

func (f field) isMemo() bool {
	return f.kind == 'M' || f.kind == 'G' || f.kind == 'P' || f.kind == 'W' || f.kind == 'B' && f.width != 8
}

// julianEpoch is the Julian day of 1 January 1970.
const julianEpoch = 2440588

// appendValue appends a cell as JSON. The binary kinds are FoxPro's.
func (f field) appendValue(dst, cell []byte, text textDecoder) []byte {
	switch le := binary.LittleEndian; {
	case f.isMemo():
		return appendNull(dst)
	case f.kind == 'I' && f.width == 4:
		return strconv.AppendInt(dst, int64(int32(le.Uint32(cell))), 10)
	case f.kind == 'B':
		return source.AppendReal(dst, math.Float64frombits(le.Uint64(cell)), 64)
	case f.kind == 'Y' && f.width == 8:
		return appendCurrency(dst, int64(le.Uint64(cell)))
	case f.kind == 'T' && f.width == 8:
		if le.Uint32(cell) == 0 || string(cell) == "        " {
			return appendNull(dst)
		}
		when := time.UnixMilli((int64(le.Uint32(cell))-julianEpoch)*86_400_000 + int64(le.Uint32(cell[4:])))
		return when.UTC().AppendFormat(dst, `"2006-01-02T15:04:05.999"`)
	case f.kind == 'Q':
		return append(base64.StdEncoding.AppendEncode(append(dst, '"'), cell), '"')
	}
	cell, _, _ = bytes.Cut(cell, []byte{0})
	cell = bytes.TrimRight(cell, " ")
	if f.kind != 'C' && f.kind != 'V' {
		cell = bytes.TrimLeft(cell, " ")
	}
	switch {
	case len(cell) == 0:
		return appendNull(dst)
	case f.kind == 'L':
		switch cell[0] | 0x20 {
		case 't', 'y', '1':
			return append(dst, "true"...)
		case 'f', 'n', '0':
			return append(dst, "false"...)
		}
		return appendNull(dst)
	case f.kind == 'D' && len(bytes.Trim(cell, "0")) == 0:
		return appendNull(dst)
	case f.kind == 'D' && len(cell) == 8 && len(bytes.Trim(cell, "0123456789")) == 0:
		return fmt.Appendf(dst, `"%s-%s-%s"`, cell[:4], cell[4:6], cell[6:])
	case f.kind == 'N' || f.kind == 'F':
		if number, ok := appendNumber(dst, cell); ok {
			return number
		}
	}
	return source.AppendString(dst, text.decode(cell))
}

func appendNull(dst []byte) []byte { return append(dst, "null"...) }

// appendCurrency appends a count of ten-thousandths, which may have more digits than a float64.
func appendCurrency(dst []byte, count int64) []byte {
	size := uint64(count)
	if count < 0 {
		dst, size = append(dst, '-'), -size
	}
	dst, _ = appendNumber(dst, fmt.Appendf(nil, "%d.%04d", size/10000, size%10000))
	return dst
}

// appendNumber keeps a number's digits, less the zeros that pad it to its field.
func appendNumber(dst, cell []byte) ([]byte, bool) {
	if comma := bytes.IndexByte(cell, ','); comma >= 0 {
		cell = bytes.Clone(cell)
		cell[comma] = '.'
	}
	if jsonscan.IsNumber(cell) && !bytes.ContainsAny(cell, "eE") {
		for bytes.IndexByte(cell, '.') >= 0 && cell[len(cell)-1] == '0' && cell[len(cell)-2] != '.' {
			cell = cell[:len(cell)-1]
		}
		return append(dst, cell...), true
	}
	if isNoNumber(cell) {
		return appendNull(dst), true
	}
	if n, err := strconv.ParseInt(string(cell), 10, 64); err == nil {
		return strconv.AppendInt(dst, n, 10), true
	}
	value, ok := decimal.Parse(cell)
	return source.AppendReal(dst, value, 64), ok
}

// isNoNumber knows the stars of null and overflow, a blank number's lone point,
// and NaN and infinity as C libraries print them: -nan, nan(ind), inf, 1.#INF.
func isNoNumber(cell []byte) bool {
	word := bytes.ToLower(bytes.TrimLeft(cell, "+-"))
	return cell[0] == '*' || string(cell) == "." || bytes.IndexByte(cell, '#') >= 0 ||
		bytes.HasPrefix(word, []byte("nan")) || bytes.HasPrefix(word, []byte("inf"))
}
