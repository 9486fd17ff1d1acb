package shapefile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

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
	flags       []byte // the part of row that is Visual FoxPro's hidden _NullFlags field, if any
	properties  source.Slab[byte]
}

const descriptorSize = 32

func openTable(dbf io.Reader, codePage string, sink *source.Sink) (*table, error) {
	t := &table{in: bufio.NewReaderSize(dbf, bufferSize)}
	var header [32]byte
	if _, err := io.ReadFull(t.in, header[:]); err != nil {
		return nil, cutOff(err)
	}
	version, encrypted, languageDriver := header[0], header[15] == 1, header[29]
	t.length = int64(binary.LittleEndian.Uint32(header[4:]))
	headerLength := int(binary.LittleEndian.Uint16(header[8:]))
	t.row = make([]byte, binary.LittleEndian.Uint16(header[10:]))
	if version == 0x04 || version == 0x8c {
		return nil, errors.New("dBASE 7 tables are not supported")
	}
	if headerLength < len(header) || len(t.row) == 0 {
		return nil, errors.New("its header is damaged")
	}
	if encrypted { // or its writer left litter in a byte that dBASE III does not use
		sink.WarnOnce("the .dbf file is marked as encrypted, but is read as it is; check the properties")
	}
	descriptors := make([]byte, headerLength-len(header))
	if _, err := io.ReadFull(t.in, descriptors); err != nil {
		return nil, cutOff(err)
	}
	t.text = newTextDecoder(codePage, languageDriver, sink)
	return t, t.describe(descriptors, sink)
}

// describe lays the fields out in the row.
func (t *table) describe(descriptors []byte, sink *source.Sink) error {
	const flagNullable = 2
	var all [][]byte
	plainWidth := 1 // the deletion mark
	for ; len(descriptors) >= descriptorSize && descriptors[0] != '\r'; descriptors = descriptors[descriptorSize:] {
		all = append(all, descriptors[:descriptorSize])
		plainWidth += int(descriptors[16])
	}
	var names []string
	offset, bits := 1, 0
	nextBitIf := func(has bool) int {
		if !has {
			return noBit
		}
		bits++
		return bits - 1
	}
	for _, descriptor := range all {
		f := field{kind: descriptor[11], offset: offset, width: int(descriptor[16])}
		if f.kind == 'C' && plainWidth+255 < len(t.row) {
			f.width += int(descriptor[17]) << 8 // Clipper's long text
		}
		if offset += f.width; offset > len(t.row) {
			return errors.New("its fields are wider than its rows")
		}
		if f.kind == '0' {
			t.flags = t.row[f.offset:offset]
			continue
		}
		f.shortBit = nextBitIf(f.kind == 'V' || f.kind == 'Q')
		f.nullBit = nextBitIf(descriptor[18]&flagNullable != 0)
		raw, _, _ := bytes.Cut(descriptor[:11], []byte{0})
		name := string(t.text.decode(bytes.TrimSpace(raw)))
		if f.isMemo() {
			sink.WarnOnce("memo fields, such as %s, lie in another file and are read as null", name)
		}
		t.fields, names = append(t.fields, f), append(names, name)
	}
	t.keys = source.Keys(names)
	return nil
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
		t.object = source.AppendKey(t.object, t.keys[i])
		cell := t.row[f.offset:][:f.width]
		if t.flag(f.shortBit) && f.width > 0 {
			cell = cell[:min(int(cell[f.width-1]), f.width-1)]
		}
		if t.flag(f.nullBit) {
			t.object = appendNull(t.object)
		} else {
			t.object = f.appendValue(t.object, cell, t.text)
		}
	}
	t.object = append(t.object, '}')
	return t.properties.Clone(t.object), true, nil
}

func (t *table) flag(bit int) bool {
	return bit != noBit && bit/8 < len(t.flags) && t.flags[bit/8]>>(bit%8)&1 != 0
}
