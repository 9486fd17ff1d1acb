package apirecord

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"
)

// An object is any part of an OpenAPI document below an operation: a parameter, a body,
// a response, a media type, a header or a schema.
type object struct {
	Ref                          string `json:"$ref"`
	Name, In                     string
	Required, Type, Default      json.RawMessage // Required is a truth, or in a schema a list of names
	Enum                         []json.RawMessage
	Schema, Items                *object
	Content, Headers, Properties map[string]*object
}

type document struct {
	Paths map[string]map[string]struct {
		Security    []json.RawMessage
		Parameters  []*object
		RequestBody *object
		Responses   map[string]*object
	}
	Components map[string]map[string]*object

	lines []string
	err   error
}

// Routes lists the routes of an OpenAPI document, with their parameters, bodies and responses.
// Each route's first line is its method and path, then "open" or "needs the token".
func Routes(openAPI []byte) ([]string, error) {
	var d document
	if err := json.Unmarshal(openAPI, &d); err != nil {
		return nil, err
	}
	for route, operations := range d.Paths {
		for method, op := range operations {
			head := strings.ToUpper(method) + " " + route + ","
			if len(op.Security) > 0 {
				d.add(head, "needs the token")
			} else {
				d.add(head, "open")
			}
			// One line has all that a request must hold, since a further demand breaks clients.
			var demands []string
			for _, p := range op.Parameters {
				p = d.resolve(p)
				d.schema(head+" "+p.In+" "+p.Name, p.Schema)
				if string(p.Required) == "true" {
					demands = append(demands, p.Name)
				}
			}
			if body := d.resolve(op.RequestBody); body != nil {
				if string(body.Required) == "true" {
					demands = append(demands, "body")
				}
				for mediaType, media := range body.Content {
					d.schema(head+" body "+mediaType, media.Schema)
					for _, name := range d.resolve(media.Schema).requiredFields() {
						demands = append(demands, "body."+name)
					}
				}
			}
			slices.Sort(demands)
			d.add(head, "requires", fmt.Sprint(slices.Compact(demands)))
			for status, response := range op.Responses {
				d.response(head+" response "+status, d.resolve(response))
			}
		}
	}
	for name, s := range d.Components["schemas"] {
		d.schema("schema "+name, s)
	}
	return d.lines, d.err
}

func (d *document) add(words ...string) { d.lines = append(d.lines, strings.Join(words, " ")) }

func (d *document) resolve(o *object) *object {
	if o == nil || o.Ref == "" {
		return o
	}
	if found := d.Components[path.Base(path.Dir(o.Ref))][path.Base(o.Ref)]; found != nil {
		return found
	}
	d.err = fmt.Errorf("%s refers to nothing", o.Ref)
	return o
}

func (d *document) response(head string, r *object) {
	if len(r.Content) == 0 {
		d.add(head)
	}
	for mediaType, media := range r.Content {
		d.schema(head+" "+mediaType, media.Schema)
	}
	for name, header := range r.Headers {
		d.schema(head+" header "+name, d.resolve(header).Schema)
	}
}

func (d *document) schema(head string, s *object) {
	if s == nil {
		d.add(head)
		return
	}
	if d.resolve(s); s.Ref != "" {
		d.add(head, path.Base(s.Ref))
		return
	}
	kinds := slices.Sorted(slices.Values(strings.FieldsFunc(string(s.Type), func(r rune) bool { return r < 'a' || r > 'z' })))
	d.add(head, strings.Join(kinds, "|"))
	if s.Default != nil {
		d.add(head, "default", compact(s.Default))
	}
	for _, value := range s.Enum {
		d.add(head, "may be", compact(value))
	}
	if s.Items != nil {
		d.schema(head+"[]", s.Items)
	}
	for name, field := range s.Properties {
		d.schema(head+"."+name, field)
	}
	for _, name := range s.requiredFields() {
		d.add(head+"."+name, "is always there")
	}
}

func (o *object) requiredFields() (names []string) {
	if o != nil {
		json.Unmarshal(o.Required, &names) // none, unless it is a list
	}
	return names
}

func compact(value json.RawMessage) string {
	var text bytes.Buffer
	json.Compact(&text, value)
	return text.String()
}
