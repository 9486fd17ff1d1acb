package answers

import (
	"encoding/binary"
	"math"

	"github.com/plumb/plumb/internal/format/table"
)

// An ArrowColumn gathers the buffers of one column of a batch.
type ArrowColumn struct {
	Name string `json:"name"`
	Type string `json:"type"` // as pyarrow names it

	kind    table.Kind // Other stands for bytes
	length  int
	valid   []byte // a bit for each cell
	offsets []byte // of text and bytes: an int32 for each cell's start, and one for the end
	values  []byte
}

func newArrowColumn(name string, kind table.Kind) *ArrowColumn {
	c := &ArrowColumn{Name: name, kind: kind}
	switch kind {
	case table.Integer:
		c.Type = "int64"
	case table.Real:
		c.Type = "float64"
	case table.Boolean:
		c.Type = "bool"
	case table.String:
		c.Type, c.offsets = "string", make([]byte, 4)
	default:
		c.Type, c.offsets = "binary", make([]byte, 4)
	}
	return c
}

func (c *ArrowColumn) reset() {
	c.length, c.valid, c.values = 0, c.valid[:0], c.values[:0]
	if c.offsets != nil {
		c.offsets = c.offsets[:4]
	}
}

func (c *ArrowColumn) appendBuffers(dst [][]byte) [][]byte {
	if c.offsets == nil {
		return append(dst, c.valid, c.values)
	}
	return append(dst, c.valid, c.offsets, c.values)
}

// appendBit sets bit number at, which is the next, of a bitmap.
func appendBit(bitmap []byte, at int, bit byte) []byte {
	if at&7 == 0 {
		return append(bitmap, bit)
	}
	bitmap[at>>3] |= bit << (at & 7)
	return bitmap
}

// endCell follows the adding of a cell's value. present is 0 for a null, and else 1.
func (c *ArrowColumn) endCell(present byte) {
	if c.offsets != nil {
		c.offsets = binary.LittleEndian.AppendUint32(c.offsets, uint32(len(c.values)))
	}
	c.valid = appendBit(c.valid, c.length, present)
	c.length++
}

func (c *ArrowColumn) appendValue(word uint64) {
	if c.kind == table.Boolean {
		c.values = appendBit(c.values, c.length, byte(word))
	} else {
		c.values = binary.LittleEndian.AppendUint64(c.values, word)
	}
}

// addWord adds the bits of an int64 or a float64, or 0 or 1 for a boolean.
func (c *ArrowColumn) addWord(word uint64) {
	c.appendValue(word)
	c.endCell(1)
}

func (c *ArrowColumn) addText(text []byte) {
	c.values = append(c.values, text...)
	c.endCell(1)
}

func (c *ArrowColumn) addNull() {
	if c.offsets == nil {
		c.appendValue(0)
	}
	c.endCell(0)
}

// addNumber adds a value of a Line, which is NaN for a blank.
func (c *ArrowColumn) addNumber(value float64) {
	switch {
	case math.IsNaN(value):
		c.addNull()
	case c.kind == table.Integer:
		c.addWord(uint64(int64(value)))
	default:
		c.addWord(math.Float64bits(value))
	}
}

// addRendered adds the first value of what an ArrowWriter's Renderer made, and returns the rest.
func (c *ArrowColumn) addRendered(rendered []byte) (rest []byte) {
	present, rest := rendered[0] == 1, rendered[1:]
	switch {
	case !present:
		c.addNull()
		return rest
	case c.offsets == nil:
		c.addWord(binary.LittleEndian.Uint64(rest))
		return rest[8:]
	}
	text, rest := nextCell(rest)
	c.addText(text)
	return rest
}
