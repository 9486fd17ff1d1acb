// Package fields reads the members of JSON objects, and keeps track of the names that
// features' properties have.
package fields

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
)

// An index lists so many names, and bytes of them. Properties with other names are stored all the same.
const maxNames, maxBytes = 1 << 16, 1 << 20

// A Scanner finds the names in JSON objects. The zero value is ready.
type Scanner struct {
	quoted [][]byte // of the last object, as written
	// The same of the last object whose names were asked for. Most maps repeat them.
	previous []byte
	joined   []byte
}

// Scan checks that properties is a JSON object, null or empty, and keeps it for Names.
func (s *Scanner) Scan(properties []byte) error {
	s.quoted = s.quoted[:0]
	if len(properties) == 0 {
		return nil
	}
	if s.scanPlain(properties) {
		return nil
	}
	s.quoted = s.quoted[:0]
	trimmed := bytes.TrimSpace(properties)
	if !json.Valid(properties) || trimmed[0] != '{' && trimmed[0] != 'n' {
		return errors.New("its properties are not a JSON object")
	}
	for quoted := range members(trimmed, true) {
		s.quoted = append(s.quoted, quoted)
	}
	return nil
}

// Names returns those of the last object, or nil if they are what the last call returned.
func (s *Scanner) Names() (names []string) {
	s.joined = s.joined[:0]
	for _, quoted := range s.quoted {
		s.joined = append(s.joined, quoted...)
	}
	if bytes.Equal(s.joined, s.previous) {
		return nil
	}
	s.previous, s.joined = s.joined, s.previous
	for _, quoted := range s.quoted {
		name := string(quoted[1 : len(quoted)-1])
		if slices.ContainsFunc(quoted, func(b byte) bool { return b == '\\' || b >= 0x80 }) {
			_ = json.Unmarshal(quoted, &name) // Scan found it valid
		}
		names = append(names, name)
	}
	return names
}

// A List orders names by where they were first met, whatever the order in which it is told.
// The zero value is empty.
type List struct {
	first map[string]sighting
	bytes int
}

type sighting struct {
	feature int64
	place   int
}

func (a sighting) compare(b sighting) int {
	return cmp.Or(cmp.Compare(a.feature, b.feature), cmp.Compare(a.place, b.place))
}

// Add notes the names of the feature at a position.
func (l *List) Add(position int64, names []string) {
	if l.first == nil {
		l.first = map[string]sighting{}
	}
	for i, name := range names {
		here := sighting{position, i}
		switch known, ok := l.first[name]; {
		case ok && here.compare(known) < 0:
			l.first[name] = here
		case !ok && len(l.first) < maxNames && l.bytes+len(name) <= maxBytes:
			l.first[name], l.bytes = here, l.bytes+len(name)
		}
	}
}

// Len returns the number of names.
func (l *List) Len() int { return len(l.first) }

// Names returns them in order.
func (l *List) Names() []string {
	return slices.SortedFunc(maps.Keys(l.first), func(a, b string) int { return l.first[a].compare(l.first[b]) })
}

// Find returns which of the known names a user means, or -1. An exact name beats one that differs in case.
func Find(known []string, name string) int {
	if i := slices.Index(known, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(known, func(field string) bool { return strings.EqualFold(field, strings.TrimSpace(name)) })
}
