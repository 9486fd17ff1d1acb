package kml

import (
	"bytes"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/format/source"
)

// readPlacemark delivers the open element, which is a Placemark or a type that a Schema of KML 2.0 derives from it.
func (r *reader) readPlacemark(element string, at place) {
	r.vertices.Reset()
	r.properties.reset()
	xmlID := string(r.Attribute("id"))
	var parts orb.Collection
	for name := range r.Children() {
		switch name := string(name); name {
		case "name", "description", "address", "phoneNumber":
			r.readProperty(name, textValue)
		case "TimeStamp", "TimeSpan":
			r.readTimes()
		case "ExtendedData":
			r.readExtendedData()
		default:
			if kind, ok := r.schemas.types[field{element, name}]; ok {
				r.readProperty(name, kind)
			} else if geometry := r.readGeometry(name, 0); geometry != nil {
				parts = append(parts, geometry)
			}
		}
	}
	if at.folder != "" {
		r.check(r.properties.add("folder", []byte(at.folder), textValue))
	}
	if xmlID != "" { // not as "id": it is a label that the file's writer made up for its links
		r.check(r.properties.add("kml_id", []byte(xmlID), textValue))
	}
	if r.Err() != nil {
		r.stop(source.InFeature(r.count, r.Err()))
		return
	}
	f := plumb.Feature{Properties: r.properties.object()}
	if len(parts) == 1 {
		f.Geometry = parts[0]
	} else if len(parts) > 1 {
		f.Geometry = gather(parts)
	}
	r.stop(r.sink.Feature(f))
	r.count++
}

// readProperty takes the text of the open element, without the white space that indents it.
func (r *reader) readProperty(name string, kind valueType) {
	r.text = r.AppendText(r.text[:0], base.MaxPropertiesBytes)
	r.check(r.properties.add(name, bytes.TrimSpace(r.text), kind))
}

func (r *reader) readTimes() {
	for name := range r.Children() {
		switch name := string(name); name {
		case "when":
			r.readProperty("timestamp", textValue)
		case "begin", "end":
			r.readProperty(name, textValue)
		}
	}
}

func (r *reader) readExtendedData() {
	for element := range r.Children() {
		switch element := string(element); element {
		case "Data":
			r.readData(string(r.Attribute("name")))
		case "SchemaData":
			address := string(r.Attribute("schemaUrl"))
			schema := address[strings.LastIndexByte(address, '#')+1:]
			for element := range r.Children() {
				if name := string(r.Attribute("name")); string(element) == "SimpleData" {
					r.readProperty(name, r.schemas.types[field{schema, name}])
				}
			}
		default: // an element of the writer's own namespace
			r.readProperty(element, textValue)
		}
	}
}

func (r *reader) readData(name string) {
	for element := range r.Children() {
		if string(element) == "value" {
			r.readProperty(name, textValue)
			return
		}
	}
	r.check(r.properties.add(name, nil, noValue))
}

// properties gathers those of one placemark.
type properties struct {
	names  []string
	values []byte // their JSON, end to end
	ends   []int
	size   int

	// Most placemarks have the names of the one before, whose keys are kept.
	lastNames []string
	keys      [][]byte
	text      []byte
	slab      source.Slab[byte]
}

func (p *properties) reset() {
	p.names, p.values, p.ends, p.size = p.names[:0], p.values[:0], p.ends[:0], 0
}

func (p *properties) add(name string, text []byte, kind valueType) error {
	const overhead = 64 // what a property costs in memory beside its text
	start := len(p.values)
	p.values = kind.appendJSON(p.values, text)
	if len(p.names) > 0 && name == p.names[0] && bytes.Equal(p.values[start:], p.values[:p.ends[0]]) {
		p.values = p.values[:start] // many writers repeat a placemark's name among its data
		return nil
	}
	p.names, p.ends = append(p.names, name), append(p.ends, len(p.values))
	if p.size += len(name) + overhead; p.size+len(p.values) > base.MaxPropertiesBytes {
		return source.ErrProperties
	}
	return nil
}

// object returns the properties as JSON that the caller owns, or nil if there are none.
func (p *properties) object() []byte {
	if len(p.names) == 0 {
		return nil
	}
	if !slices.Equal(p.names, p.lastNames) {
		p.lastNames, p.keys = slices.Clone(p.names), source.Keys(p.names)
	}
	p.text = append(p.text[:0], '{')
	start := 0
	for i, end := range p.ends {
		p.text, start = append(source.AppendKey(p.text, p.keys[i]), p.values[start:end]...), end
	}
	p.text = append(p.text, '}')
	return p.slab.Clone(p.text)
}
