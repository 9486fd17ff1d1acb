// Package arrowschema adds columns to the schema that Arrow keeps in a Parquet file's metadata.
//
// That schema has what Parquet's own types cannot say: durations, time zones, categories, extension
// types and more. Readers ignore it unless it lists every column. It is a FlatBuffer, laid out by
// Arrow's Message.fbs and Schema.fbs. The old buffer is kept whole behind a new list of fields
// that refers into it, so every type passes through, known or not.
package arrowschema

import (
	"encoding/base64"
	"maps"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/flatbuffer"
)

// Key is where Parquet's metadata has the schema.
const Key = "ARROW:schema"

// The slots of the tables Message, Schema, KeyValue and Field.
const (
	messageVersion, messageHeaderType, messageHeader = 0, 1, 2

	schemaFields, schemaMetadata = 1, 2

	pairKey, pairValue = 0, 1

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

// details returns the fields of the record that describes a type.
func (t Type) details() []flatbuffer.Field {
	const double = 2
	switch t {
	case Int64:
		return []flatbuffer.Field{flatbuffer.Scalar(0, 4, 64), flatbuffer.Scalar(1, 1, 1)} // bits, and that it is signed
	case Float64:
		return []flatbuffer.Field{flatbuffer.Scalar(0, 2, double)}
	}
	return nil
}

// A Schema is one that was decoded, and the columns added since.
type Schema struct {
	old         []byte
	version     uint64
	fields      []keptField
	names       []string
	categorical []bool // for each leaf
	added       []addedColumn
}

// A keptField is a decoded column, but for its name.
type keptField struct {
	nullable, kind uint64
	targets        [len(keptSlots)]int64 // places in the old buffer, or 0
}

type addedColumn struct {
	name string
	kind Type
}

// keptSlots are the parts of a decoded field that the new one points to.
var keptSlots = [...]int{fieldType, fieldDictionary, fieldChildren, fieldMetadata}

// Decode reads the value of Key. It reports false unless that is a schema with so many leaves.
func Decode(value string, leaves int) (*Schema, bool) {
	message, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(value, "="))
	if err != nil || len(message) < 8 {
		return nil, false
	}
	if string(message[:4]) == continuation {
		message = message[4:]
	}
	s := &Schema{old: message[4:]} // after the length
	root := new(flatbuffer.Buffer).Root(s.old)
	if root.Scalar(messageHeaderType, 1, 0) != headerIsSchema {
		return nil, false
	}
	s.version = root.Scalar(messageVersion, 2, 0)
	schema, _ := root.Child(messageHeader)
	for field := range schema.Children(schemaFields) {
		s.noteLeaves(field, 0, leaves)
		kept := keptField{nullable: field.Scalar(fieldNullable, 1, 0), kind: field.Scalar(fieldTypeType, 1, 0)}
		for i, slot := range keptSlots {
			kept.targets[i] = field.Target(slot)
		}
		s.fields, s.names = append(s.fields, kept), append(s.names, field.Text(fieldName))
	}
	return s, root.Err() == nil && len(s.categorical) == leaves
}

func (s *Schema) noteLeaves(field flatbuffer.Record, depth, most int) {
	if depth > maxDepth || len(s.categorical) == most {
		field.Fail(flatbuffer.ErrDamaged)
		return
	}
	isLeaf := true
	for child := range field.Children(fieldChildren) {
		isLeaf = false
		s.noteLeaves(child, depth+1, most)
	}
	if isLeaf {
		s.categorical = append(s.categorical, field.Target(fieldDictionary) != 0)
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
func (s *Schema) Add(name string, t Type) { s.added = append(s.added, addedColumn{name, t}) }

// Encode returns a value for Key. metadata replaces the schema's own, which readers prefer to the file's.
func (s *Schema) Encode(metadata map[string]string) string {
	var b flatbuffer.Builder
	message := b.Record(b.Begin(continuation), flatbuffer.Offset(messageHeader),
		flatbuffer.Scalar(messageVersion, 2, s.version), flatbuffer.Scalar(messageHeaderType, 1, headerIsSchema))
	schema := b.Record(message[messageHeader], flatbuffer.Offset(schemaFields), flatbuffer.Offset(schemaMetadata))

	var links []link
	next := b.Records(schema[schemaFields], len(s.fields)+len(s.added))
	for i, field := range s.fields {
		links = append(links, writeKept(&b, next, s.names[i], field)...)
		next += flatbuffer.OffsetSize
	}
	for _, column := range s.added {
		column.write(&b, next)
		next += flatbuffer.OffsetSize
	}
	next = b.Records(schema[schemaMetadata], len(metadata))
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		pair := b.Record(next, flatbuffer.Offset(pairKey), flatbuffer.Offset(pairValue))
		b.Text(pair[pairKey], key)
		b.Text(pair[pairValue], metadata[key])
		next += flatbuffer.OffsetSize
	}

	b.Pad(8, 0)
	for _, l := range links {
		b.Link(l.from, len(b.Data)+l.to)
	}
	b.Data = append(b.Data, s.old...)
	return base64.StdEncoding.EncodeToString(b.Finish())
}

// A link is an offset into the old buffer, whose place is not yet known.
type link struct{ from, to int }

// writeKept writes a decoded field under a name, as the target of the offset at from.
func writeKept(b *flatbuffer.Builder, from int, name string, old keptField) (links []link) {
	present := []flatbuffer.Field{flatbuffer.Offset(fieldName),
		flatbuffer.Scalar(fieldNullable, 1, old.nullable), flatbuffer.Scalar(fieldTypeType, 1, old.kind)}
	for i, slot := range keptSlots {
		if old.targets[i] != 0 {
			present = append(present, flatbuffer.Offset(slot))
		}
	}
	field := b.Record(from, present...)
	b.Text(field[fieldName], name)
	for i, slot := range keptSlots {
		if old.targets[i] != 0 {
			links = append(links, link{field[slot], int(old.targets[i])})
		}
	}
	return links
}

func (c addedColumn) write(b *flatbuffer.Builder, from int) {
	field := b.Record(from, flatbuffer.Offset(fieldName), flatbuffer.Offset(fieldType), flatbuffer.Offset(fieldChildren),
		flatbuffer.Scalar(fieldNullable, 1, 1), flatbuffer.Scalar(fieldTypeType, 1, uint64(c.kind)))
	b.Text(field[fieldName], c.name)
	b.Record(field[fieldType], c.kind.details()...)
	b.Records(field[fieldChildren], 0)
}
