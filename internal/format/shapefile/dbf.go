package shapefile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/plumb/plumb/internal/decimal"
	"github.com/plumb/plumb/internal/format/source"
)

// A table reads the rows of a dBASE file in order.
type table struct {
	in     *bufio.Reader
	length int64 // rows
	fields []field
	keys   [][]byte
	text   textDecoder

	row, object []byte
	properties  source.Slab[byte]
}

type field struct {
	kind          byte
	offset, width int
}

const descriptorSize = 32

func openTable(dbf io.Reader, codePage string, sink *source.Sink) (*table, error) {
	t := &table{in: bufio.NewReaderSize(dbf, bufferSize)}
	var header [32]byte
	if _, err := io.ReadFull(t.in, header[:]); err != nil {
		return nil, cutOff(err)
	}
	t.length = int64(binary.LittleEndian.Uint32(header[4:]))
	headerLength := int(binary.LittleEndian.Uint16(header[8:]))
	t.row = make([]byte, binary.LittleEndian.Uint16(header[10:]))
	if header[0] == 0x04 || header[0] == 0x8c {
		return nil, errors.New("dBASE 7 tables are not supported")
	}
	if headerLength < len(header) || len(t.row) == 0 {
		return nil, errors.New("its header is damaged")
	}
	descriptors := make([]byte, headerLength-len(header))
	if _, err := io.ReadFull(t.in, descriptors); err != nil {
		return nil, cutOff(err)
	}
	t.text = newTextDecoder(codePage, header[29], sink)

	var all [][]byte
	plainWidth := 1 // the deletion mark
	for ; len(descriptors) >= descriptorSize && descriptors[0] != '\r'; descriptors = descriptors[descriptorSize:] {
		all = append(all, descriptors[:descriptorSize])
		plainWidth += int(descriptors[16])
	}
	var names []string
	offset := 1
	for _, descriptor := range all {
		f := field{kind: descriptor[11], offset: offset, width: int(descriptor[16])}
		if f.kind == 'C' && plainWidth+255 < len(t.row) {
			f.width += int(descriptor[17]) << 8 // Clipper's long text
		}
		if offset += f.width; offset > len(t.row) {
			return nil, errors.New("its fields are wider than its rows")
		}
		raw, _, _ := bytes.Cut(descriptor[:11], []byte{0})
		name := string(t.text.decode(bytes.TrimSpace(raw)))
		if f.isMemo() {
			sink.WarnOnce("memo fields, such as %s, lie in another file and are read as null", name)
		}
		if f.kind != '0' { // FoxPro's hidden flags
			t.fields, names = append(t.fields, f), append(names, name)
		}
	}
	t.keys = source.Keys(names)
	return t, nil
}

func (f field) isMemo() bool {
	return f.kind == 'M' || f.kind == 'G' || f.kind == 'P' || f.kind == 'B' && f.width != 8
}

// next returns the properties of the next row, unless it is deleted.
func (t *table) next() (properties []byte, live bool, err error) {
	if _, err := io.ReadFull(t.in, t.row); err != nil {
		return nil, false, fmt.Errorf("the .dbf file: %w", cutOff(err))
	}
	if t.row[0] == '*' {
		return nil, false, nil
	}
	t.object = append(t.object[:0], '{')
	for i, f := range t.fields {
		t.object = t.appendValue(source.AppendKey(t.object, t.keys[i]), f, t.row[f.offset:][:f.width])
	}
	t.object = append(t.object, '}')
	return t.properties.Clone(t.object), true, nil
}

// julianEpoch is the Julian day of 1 January 1970.
const julianEpoch = 2440588

func (t *table) appendValue(dst []byte, f field, cell []byte) []byte {
	switch le := binary.LittleEndian; {
	case f.isMemo():
		return append(dst, "null"...)
	case f.kind == 'I' && f.width == 4:
		return strconv.AppendInt(dst, int64(int32(le.Uint32(cell))), 10)
	case (f.kind == 'B' || f.kind == 'O') && f.width == 8:
		return source.AppendReal(dst, math.Float64frombits(le.Uint64(cell)), 64)
	case f.kind == 'Y' && f.width == 8:
		return source.AppendReal(dst, float64(int64(le.Uint64(cell)))/10000, 64)
	case f.kind == 'T' && f.width == 8:
		if le.Uint32(cell) == 0 || string(cell) == "        " {
			return append(dst, "null"...)
		}
		when := time.UnixMilli((int64(le.Uint32(cell))-julianEpoch)*86_400_000 + int64(le.Uint32(cell[4:])))
		return when.UTC().AppendFormat(dst, `"2006-01-02T15:04:05.999"`)
	}
	cell, _, _ = bytes.Cut(cell, []byte{0})
	cell = bytes.TrimRight(cell, " ")
	if f.kind != 'C' {
		cell = bytes.TrimLeft(cell, " ")
	}
	switch {
	case len(cell) == 0:
		return append(dst, "null"...)
	case f.kind == 'L':
		switch cell[0] | 0x20 {
		case 't', 'y', '1':
			return append(dst, "true"...)
		case 'f', 'n', '0':
			return append(dst, "false"...)
		}
		return append(dst, "null"...)
	case f.kind == 'D' && len(bytes.Trim(cell, "0")) == 0:
		return append(dst, "null"...)
	case f.kind == 'D' && len(cell) == 8 && len(bytes.Trim(cell, "0123456789")) == 0:
		return fmt.Appendf(dst, `"%s-%s-%s"`, cell[:4], cell[4:6], cell[6:])
	case f.kind == 'N' || f.kind == 'F':
		if number, ok := appendNumber(dst, cell); ok {
			return number
		}
	}
	return source.AppendString(dst, t.text.decode(cell))
}

// appendNumber keeps a number's digits, less the zeros that pad it to its field.
func appendNumber(dst, cell []byte) ([]byte, bool) {
	if cell[0] == '*' || bytes.EqualFold(cell, []byte("nan")) || bytes.Contains(cell, []byte("#")) { // null, overflow or 1.#INF
		return append(dst, "null"...), true
	}
	if comma := bytes.IndexByte(cell, ','); comma >= 0 {
		cell = bytes.Clone(cell)
		cell[comma] = '.'
	}
	whole := !bytes.ContainsAny(cell, ".eE")
	if source.IsNumber(cell) && !bytes.ContainsAny(cell, "eE") {
		for !whole && cell[len(cell)-1] == '0' && cell[len(cell)-2] != '.' {
			cell = cell[:len(cell)-1]
		}
		return append(dst, cell...), true
	}
	if n, err := strconv.ParseInt(string(cell), 10, 64); err == nil {
		return strconv.AppendInt(dst, n, 10), true
	}
	value, ok := decimal.Parse(cell)
	return source.AppendReal(dst, value, 64), ok
}
