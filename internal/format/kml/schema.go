package kml

import (
	"fmt"
	"strings"

	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/xmlscan"
)

// maxSchemaBytes limits the memory that the fields of all schemas take.
const maxSchemaBytes = 8 << 20

// A valueType says what the text of a property stands for.
type valueType uint8

const (
	textValue valueType = iota
	numberValue
	booleanValue
	noValue
)

func parseValueType(name string) valueType {
	switch strings.TrimPrefix(name, "xsd:") {
	case "int", "uint", "short", "ushort", "long", "float", "double":
		return numberValue
	case "bool", "boolean":
		return booleanValue
	}
	return textValue
}

// appendJSON keeps as text what does not fit its type, so nothing is lost.
func (t valueType) appendJSON(dst, text []byte) []byte {
	switch {
	case t != textValue && len(text) == 0:
		return append(dst, "null"...)
	case t == numberValue && jsonscan.IsNumber(text):
		return append(dst, text...)
	case t == booleanValue && (string(text) == "1" || string(text) == "true"):
		return append(dst, "true"...)
	case t == booleanValue && (string(text) == "0" || string(text) == "false"):
		return append(dst, "false"...)
	}
	return source.AppendString(dst, text)
}

// A field is named by its schema's id or name, and its own name.
type field struct{ schema, name string }

// schemas holds the Schema elements that have been met. The zero value has none.
type schemas struct {
	types      map[field]valueType
	placemarks map[string]bool // elements that KML 2.0 lets stand for a Placemark
	size       int
}

// read takes in the open Schema element.
func (s *schemas) read(scanner *xmlscan.Scanner) {
	if s.types == nil {
		s.types, s.placemarks = map[field]valueType{}, map[string]bool{}
	}
	id, schema := string(scanner.Attribute("id")), string(scanner.Attribute("name"))
	if string(scanner.Attribute("parent")) == "Placemark" && !s.placemarks[schema] {
		s.placemarks[schema] = true
		s.spend(scanner, len(schema))
	}
	for element := range scanner.Children() {
		if string(element) != "SimpleField" {
			continue
		}
		name, kind := string(scanner.Attribute("name")), parseValueType(string(scanner.Attribute("type")))
		for _, f := range []field{{id, name}, {schema, name}} {
			if _, known := s.types[f]; !known {
				s.spend(scanner, len(f.schema)+len(name))
			}
			s.types[f] = kind
		}
	}
}

func (s *schemas) spend(scanner *xmlscan.Scanner, text int) {
	const entry = 64
	if s.size += text + entry; s.size > maxSchemaBytes {
		scanner.Stop(fmt.Errorf("the schemas are larger than the limit of %d MiB", maxSchemaBytes>>20))
	}
}
