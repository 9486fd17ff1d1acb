package source

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/textenc"
)

// AppendString appends text as a JSON string. Bytes that are not UTF-8 are read as Windows-1252.
func AppendString(dst, text []byte) []byte {
	if !utf8.Valid(text) {
		text = textenc.AppendRepaired(nil, text)
	}
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for _, c := range text {
		switch {
		case c == '"' || c == '\\':
			dst = append(dst, '\\', c)
		case c >= ' ':
			dst = append(dst, c)
		case c == '\n':
			dst = append(dst, `\n`...)
		case c == '\r':
			dst = append(dst, `\r`...)
		case c == '\t':
			dst = append(dst, `\t`...)
		default:
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		}
	}
	return append(dst, '"')
}

// AppendReal appends a float of 32 or 64 bits as a JSON number that does not look
// like an integer. JSON has no NaN or infinity, so those are null.
func AppendReal(dst []byte, f float64, bits int) []byte {
	size := math.Abs(f)
	switch {
	case !(size <= math.MaxFloat64):
		return append(dst, "null"...)
	case size != 0 && (size < 1e-7 || size >= 1e21):
		return strconv.AppendFloat(dst, f, 'e', -1, bits)
	case f == math.Trunc(f):
		return append(strconv.AppendFloat(dst, f, 'f', -1, bits), ".0"...)
	}
	return strconv.AppendFloat(dst, f, 'f', -1, bits)
}

// UniqueNames returns column names with none empty and none repeated: the second
// "name" becomes "name_2", and an unnamed third column "field_3".
func UniqueNames(names []string) []string {
	given := map[string]bool{}
	for _, name := range names {
		given[name] = true
	}
	suffix := map[string]int{}
	unique := make([]string, len(names))
	for i, name := range names {
		if name == "" {
			name = "field_" + strconv.Itoa(i+1)
		}
		unique[i] = name
		if suffix[name] == 0 && (names[i] != "" || !given[name]) {
			suffix[name] = 1
		} else {
			for given[unique[i]] {
				suffix[name] = max(suffix[name], 1) + 1
				unique[i] = name + "_" + strconv.Itoa(suffix[name])
			}
		}
		given[unique[i]] = true
	}
	return unique
}

// Keys returns, for each column, the text that starts its member of a JSON object.
func Keys(names []string) [][]byte {
	keys := make([][]byte, len(names))
	for i, name := range UniqueNames(names) {
		keys[i] = append(AppendString(nil, []byte(name)), ':')
	}
	return keys
}

// AppendKey starts a member of the JSON object that dst ends in, with one of Keys.
func AppendKey(dst, key []byte) []byte {
	if dst[len(dst)-1] != '{' {
		dst = append(dst, ',')
	}
	return append(dst, key...)
}

// OneLine returns a JSON value with no line break in it.
func OneLine(value []byte) []byte {
	if len(value) == 0 || value[0] == '"' || !bytes.ContainsAny(value, "\r\n") {
		return value
	}
	var compact bytes.Buffer
	if json.Compact(&compact, value) != nil {
		return value
	}
	return compact.Bytes()
}

// AppendID appends an id as JSON, which is null for the zero id.
func AppendID(dst []byte, id plumb.ID) []byte {
	if n, ok := id.Int(); ok {
		return strconv.AppendInt(dst, n, 10)
	} else if id.IsZero() {
		return append(dst, "null"...)
	}
	return AppendString(dst, []byte(id.String()))
}

// ID returns the id whose text is that of a JSON value.
func ID(value []byte) plumb.ID {
	text := fields.Text(value)
	if len(text) == 0 || len(text) > 18 || text[0] == '0' {
		return plumb.ParseID(string(text))
	}
	var n int64
	for _, c := range text {
		if c-'0' > 9 {
			return plumb.ParseID(string(text))
		}
		n = n*10 + int64(c-'0')
	}
	return plumb.IntID(n)
}
