// Package arrowschema adds columns to the schema that Arrow keeps in a Parquet file's metadata.
//
// That schema has what Parquet's own types cannot say: durations, time zones, categories, extension
// types and more. Readers ignore it unless it lists every column. It is a FlatBuffer, laid out by
// Arrow's Message.fbs and Schema.fbs. The old buffer is kept whole behind a new list of fields
// that refers into it, so every type passes through, known or not.
package arrowschema

import (
	"encoding/base64"
	"encoding/binary"
	"maps"
	"slices"
	"strings"
)

// Key is where Parquet's metadata has the schema.
const Key = "ARROW:schema"

// The slots of the tables Message, Schema and Field.
const (
	messageVersion, messageHeaderType, messageHeader = 0, 1, 2

	schemaFields = 1

	fieldName, fieldNullable, fieldTypeType, fieldType = 0, 1, 2, 3
	fieldDictionary, fieldChildren, fieldMetadata      = 4, 5, 6
)

const (
	continuation   = "\xff\xff\xff\xff" // starts a message, since Arrow 0.15
	headerIsSchema = 1
	maxDepth       = 256
)

// A Type is that of an added column. Its value is that of the union Type.
type Type int64

const (
	Int64   Type = 2
	Float64 Type = 3
	Binary  Type = 4
	Text    Type = 5
	Boolean Type = 6
)

func (t Type) details() cell {
	const double = 2
	switch t {
	case Int64:
		return tableOf(scalar(64), scalar(1)) // bits, and that it is signed
	case Float64:
		return tableOf(scalar(double))
	}
	return tableOf()
}

// A Schema is one that was decoded, and the columns added since.
type Schema struct {
	old         buffer
	version     int64
	fields      []int64 // in old
	names       []string
	categorical []bool // for each leaf
	added       []cell
}

// Decode reads the value of Key. It reports false unless that is a schema with so many leaves.
func Decode(value string, leaves int) (*Schema, bool) {
	message, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(value, "="))
	if err != nil || len(message) < 8 {
		return nil, false
	}
	if string(message[:4]) == continuation {
		message = message[4:]
	}
	s := &Schema{old: buffer{bytes: message[4:]}} // after the length
	old := &s.old
	root := old.follow(0)
	if old.scalar(root, messageHeaderType, 1) != headerIsSchema {
		return nil, false
	}
	s.version = old.scalar(root, messageVersion, 2)
	fields := old.object(old.object(root, messageHeader), schemaFields)
	for i := range old.length(fields, 4) {
		field := old.item(fields, i)
		s.noteLeaves(field, 0, leaves)
		if old.damaged {
			return nil, false
		}
		s.fields, s.names = append(s.fields, field), append(s.names, old.text(old.object(field, fieldName)))
	}
	return s, !old.damaged && len(s.categorical) == leaves
}

func (s *Schema) noteLeaves(field int64, depth, most int) {
	old := &s.old
	if depth > maxDepth || len(s.categorical) == most {
		old.damaged = true
		return
	}
	children := old.object(field, fieldChildren)
	count := old.length(children, 4)
	if count == 0 {
		s.categorical = append(s.categorical, old.object(field, fieldDictionary) != 0)
	}
	for i := int64(0); i < count && !old.damaged; i++ {
		s.noteLeaves(old.item(children, i), depth+1, most)
	}
}

// Names returns those of the decoded columns.
func (s *Schema) Names() []string { return s.names }

// Rename gives each decoded column a name.
func (s *Schema) Rename(names []string) { s.names = names }

// IsCategorical reports whether the leaf at a place is one of Arrow's dictionary type.
func (s *Schema) IsCategorical(leaf int) bool {
	return leaf < len(s.categorical) && s.categorical[leaf]
}

// Add appends a column that may have nulls.
func (s *Schema) Add(name string, t Type) {
	s.added = append(s.added, tableOf(textOf(name), scalar(1), scalar(int64(t)), t.details(), cell{}, vectorOf()))
}

// Encode returns a value for Key. metadata replaces the schema's own, which readers prefer to the file's.
func (s *Schema) Encode(metadata map[string]string) string {
	type link struct{ from, to int } // into the old buffer, whose place is not yet known
	var links []link
	kept := func(field, slot int64) cell {
		to := s.old.object(field, slot)
		if to == 0 {
			return cell{}
		}
		return cell{object: func(_ *builder, from int) { links = append(links, link{from, int(to)}) }}
	}
	var fields, pairs []cell
	for i, f := range s.fields {
		fields = append(fields, tableOf(textOf(s.names[i]), scalar(s.old.scalar(f, fieldNullable, 1)), scalar(s.old.scalar(f, fieldTypeType, 1)),
			kept(f, fieldType), kept(f, fieldDictionary), kept(f, fieldChildren), kept(f, fieldMetadata)))
	}
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		pairs = append(pairs, tableOf(textOf(key), textOf(metadata[key])))
	}
	schema := tableOf(cell{}, vectorOf(append(fields, s.added...)...), vectorOf(pairs...))

	b := &builder{bytes: make([]byte, 4)}
	tableOf(scalar(s.version), scalar(headerIsSchema), schema).object(b, 0)
	b.align(8)
	for _, l := range links {
		b.link(l.from, len(b.bytes)+l.to)
	}
	b.bytes = append(b.bytes, s.old.bytes...)
	b.align(8)
	head := binary.LittleEndian.AppendUint32([]byte(continuation), uint32(len(b.bytes)))
	return base64.StdEncoding.EncodeToString(append(head, b.bytes...))
}
