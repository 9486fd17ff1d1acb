package fields

import (
	"bytes"
	"encoding/json"
	"iter"
	"slices"
)

// Members yields the name and the JSON value of each member of a valid JSON object.
// It allocates only for names with escapes.
func Members(object []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		for {
			start := bytes.IndexByte(object, '"')
			if start < 0 {
				return
			}
			colon := start + valueLength(object[start:])
			if colon >= len(object) {
				return
			}
			end := colon + 1 + valueLength(object[colon+1:])
			if !yield(Text(bytes.TrimSpace(object[start:colon])), bytes.TrimSpace(object[colon+1:end])) {
				return
			}
			object = object[end:]
		}
	}
}

// valueLength returns the offset of the colon, comma or bracket that ends the value at the start of text.
func valueLength(text []byte) int {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case '{', '[':
			depth++
		case '}', ']':
			if depth--; depth < 0 {
				return i
			}
		case ',', ':':
			if depth == 0 {
				return i
			}
		}
	}
	return len(text)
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
