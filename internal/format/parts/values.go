package parts

import (
	"bytes"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
)

// AppendJSON appends the value as JSON.
func (v Value) AppendJSON(dst []byte) []byte {
	switch {
	case v.Null:
		return append(dst, "null"...)
	case v.Integer:
		return append(dst, v.Text...)
	}
	return source.AppendString(dst, []byte(v.Text))
}

// AppendWith appends a JSON object, which may be no bytes, with the partition's values as
// further members. Where a row has a column of its own, that stands.
func AppendWith(dst, object []byte, partition []Value) []byte {
	if len(object) == 0 {
		object = []byte("{}")
	}
	dst = append(dst, bytes.TrimSpace(object[:len(object)-1])...)
	for _, value := range partition {
		if hasMember(object, value.Column) {
			continue
		}
		if dst[len(dst)-1] != '{' {
			dst = append(dst, ',')
		}
		dst = value.AppendJSON(append(source.AppendString(dst, []byte(value.Column)), ':'))
	}
	return append(dst, '}')
}

func hasMember(object []byte, wanted string) bool {
	for name := range fields.Members(object) {
		if string(name) == wanted {
			return true
		}
	}
	return false
}
