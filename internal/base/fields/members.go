package fields

import (
	"bytes"
	"encoding/json"
	"iter"
	"slices"
)

// Members yields the name and the JSON value of each member of a valid JSON object.
// It allocates only for names with escapes.
func Members(object []byte) iter.Seq2[[]byte, []byte] { return members(object, false) }

// members is the one walk through JSON in memory. If asWritten is set, names keep their quotes and escapes.
func members(object []byte, asWritten bool) iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		for at := 0; ; {
			for at < len(object) && object[at] != '"' {
				at++
			}
			end, escaped := stringEnd(object, at)
			start := end
			for start < len(object) && (object[start] == ':' || object[start] <= ' ') {
				start++
			}
			if start >= len(object) {
				return
			}
			name := object[at+1 : end-1]
			if asWritten {
				name = object[at:end]
			} else if escaped {
				name = Text(object[at:end])
			}
			at = valueEnd(object, start)
			if !yield(name, object[start:at]) {
				return
			}
		}
	}
}

// stringEnd returns the offset after the string that starts at an offset, or the length of text.
func stringEnd(text []byte, start int) (end int, escaped bool) {
	for i := start + 1; i < len(text); i++ {
		if text[i] == '"' {
			return i + 1, escaped
		} else if text[i] == '\\' {
			i, escaped = i+1, true
		}
	}
	return len(text), escaped
}

// valueEnd is stringEnd for any value.
func valueEnd(text []byte, at int) int {
	for depth := 0; at < len(text); {
		switch text[at] {
		case '"':
			at, _ = stringEnd(text, at)
		case '{', '[':
			at, depth = at+1, depth+1
		case '}', ']':
			at, depth = at+1, depth-1
		default:
			for at++; depth == 0 && at < len(text) && text[at] > ' ' && text[at] != ',' && text[at] != '}'; {
				at++
			}
		}
		if depth <= 0 {
			break
		}
	}
	return at
}

// Text returns what a JSON string says, nothing for null, and any other value as it is.
func Text(value []byte) []byte {
	switch {
	case string(value) == "null":
		return nil
	case len(value) < 2 || value[0] != '"':
		return value
	case bytes.IndexByte(value, '\\') < 0:
		return value[1 : len(value)-1]
	}
	var text string
	if json.Unmarshal(value, &text) != nil {
		return value
	}
	return []byte(text)
}

// Pick appends an object of the members that have these names, in the order of the names.
// Of two members with one name it takes the later, as readers of JSON do.
func Pick(dst, object []byte, names []string) []byte {
	values := make([][]byte, len(names))
	for name, value := range Members(object) {
		if i := slices.Index(names, string(name)); i >= 0 {
			values[i] = value
		}
	}
	dst = append(dst, '{')
	for i, value := range values {
		if value != nil {
			if dst[len(dst)-1] != '{' {
				dst = append(dst, ',')
			}
			name, _ := json.Marshal(names[i]) // a string never fails
			dst = append(append(append(dst, name...), ':'), value...)
		}
	}
	return append(dst, '}')
}

// Member returns the value of the member called name, or else of one that differs only in case, or nil.
func Member(object []byte, name string) (found []byte) {
	for member, value := range Members(object) {
		if string(member) == name {
			return value
		}
		if found == nil && bytes.EqualFold(member, []byte(name)) {
			found = value
		}
	}
	return found
}
