package answers

import (
	"encoding/binary"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
)

// cellRenderer renders a feature for a format that needs its values one by one:
// the id and each field as JSON, after its length. An absent value has length 0.
func cellRenderer(fields table.Picker) Renderer {
	var idText []byte
	return func(dst []byte, id plumb.ID, properties []byte) []byte {
		idText = source.AppendID(idText[:0], id)
		dst = appendCell(dst, idText)
		for _, value := range fields.Pick(properties) {
			dst = appendCell(dst, source.OneLine(value))
		}
		return dst
	}
}

func appendCell(dst, value []byte) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(value))), value...)
}

// nextCell takes the first value from what a cellRenderer made.
func nextCell(rendered []byte) (value, rest []byte) {
	length, n := binary.Uvarint(rendered)
	return rendered[n : n+int(length)], rendered[n+int(length):]
}
