package fields

import (
	"bytes"
	"strings"
)

// A Finder finds the member with one name in many objects, faster than a walk through them.
// It is safe for concurrent use.
type Finder struct {
	name   string
	quoted []byte // nil if the text of the name could stand in an object as anything but a string
}

// NewFinder returns the Finder of an exact name.
func NewFinder(name string) Finder {
	if name == "" || name[0] <= ' ' || strings.ContainsAny(name[:1], ",:]}") || strings.Contains(name, `"`) {
		return Finder{name: name}
	}
	return Finder{name, []byte(`"` + name + `"`)}
}

// In returns the member's value in a valid JSON object, or nil. Of two with the name it takes
// the later, as readers of JSON do.
func (f *Finder) In(object []byte) (value []byte) {
	if f.quoted == nil || len(object) == 0 || bytes.IndexByte(object, '\\') >= 0 || bytes.IndexByte(object[1:], '{') >= 0 {
		for name, member := range Members(object) {
			if string(name) == f.name {
				value = member
			}
		}
		return value
	}
	// With no escapes and no inner objects, the quoted name before a colon can only be a member's.
	for rest := object; len(rest) > len(f.quoted); {
		at := bytes.Index(rest, f.quoted)
		if at < 0 {
			break
		}
		rest = skipSpace(rest[at+len(f.quoted):])
		if len(rest) > 0 && rest[0] == ':' {
			rest = skipSpace(rest[1:])
			end := valueEnd(rest, 0)
			value, rest = rest[:end], rest[end:]
		}
	}
	return value
}

func skipSpace(text []byte) []byte {
	for len(text) > 0 && text[0] <= ' ' {
		text = text[1:]
	}
	return text
}
