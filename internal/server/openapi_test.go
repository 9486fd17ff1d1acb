package server

import (
	"encoding/json"
	"fmt"
	"maps"
	"mime"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// document is the part of OpenAPI that openapi.json uses.
type document struct {
	Paths      map[string]map[string]operation
	Components struct {
		Parameters map[string]parameter
		Responses  map[string]response
		Schemas    map[string]*schema
	}
}

type operation struct {
	Security   []json.RawMessage
	Parameters []parameter
	Responses  map[string]response
}

type reference struct {
	Ref string `json:"$ref"`
}

type parameter struct {
	reference
	Name, In string
}

type response struct {
	reference
	Content map[string]struct{ Schema *schema }
}

type schema struct {
	reference
	Type                 json.RawMessage // a name, or a list of names
	Required             []string
	Properties           map[string]*schema
	AdditionalProperties *bool
	Items                *schema
}

var api = sync.OnceValue(func() (d document) {
	text, _ := assets.ReadFile("openapi.json")
	if err := json.Unmarshal(text, &d); err != nil {
		panic(err)
	}
	return d
})

func resolve[T any](value T, r reference, components map[string]T) T {
	if r.Ref == "" {
		return value
	}
	return components[r.Ref[strings.LastIndex(r.Ref, "/")+1:]]
}

func (s *schema) check(value json.RawMessage) error {
	s = resolve(s, s.reference, api().Components.Schemas)
	kind := map[byte]string{'{': "object", '[': "array", '"': "string", 't': "boolean", 'f': "boolean", 'n': "null"}[value[0]]
	if _, err := strconv.ParseInt(string(value), 10, 64); err == nil && strings.Contains(string(s.Type), "integer") {
		kind = "integer"
	} else if kind == "" {
		kind = "number"
	}
	if !strings.Contains(string(s.Type), kind) {
		return fmt.Errorf("%.40s is not %s", value, s.Type)
	}
	var items []json.RawMessage
	var members map[string]json.RawMessage
	json.Unmarshal(value, &items)
	json.Unmarshal(value, &members)
	for _, item := range items {
		if err := s.Items.check(item); err != nil {
			return err
		}
	}
	for _, name := range s.Required {
		if members[name] == nil {
			return fmt.Errorf("%s is missing", name)
		}
	}
	for name, member := range members {
		if known := s.Properties[name]; known == nil && s.AdditionalProperties != nil {
			return fmt.Errorf("%s is not documented", name)
		} else if known == nil {
			continue
		} else if err := known.check(member); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// checkDocumented fails unless the request's parameters, and the answer's status, type
// and shape, are all in the document.
func checkDocumented(t *testing.T, r reply) {
	t.Helper()
	method, path := r.Request.Method, r.Request.URL.Path
	if strings.HasPrefix(path, "/v1/features/") {
		path = featurePath
	} else if strings.HasPrefix(path, "/viewer/") {
		path = assetPath
	}
	op, routed := api().Paths[path][strings.ToLower(method)]
	if !routed {
		return
	}
	answer, known := op.Responses[strconv.Itoa(r.StatusCode)]
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	content, knownType := resolve(answer, answer.reference, api().Components.Responses).Content[mediaType]
	if !known || !knownType && r.body != "" {
		t.Errorf("%s %s: %d as %s is not documented", method, path, r.StatusCode, mediaType)
	} else if content.Schema != nil {
		if err := content.Schema.check(decode[json.RawMessage](t, r.body)); err != nil {
			t.Errorf("%s %s: %v", method, path, err)
		}
	}
}

func TestDocumentListsTheRoutes(t *testing.T) {
	documented, served := map[string]bool{}, map[string]bool{}
	for path, operations := range api().Paths {
		for method, op := range operations {
			documented[strings.ToUpper(method)+" "+path] = op.Security != nil
		}
	}
	reference, err := os.ReadFile("../../docs/http.md")
	must(t, err)
	for _, r := range routes {
		served[r.method+" "+r.path] = r.access == private || r.access == changing
		if !strings.Contains(string(reference), "`"+r.method+" "+r.path+"`") {
			t.Errorf("docs/http.md lacks %s %s", r.method, r.path)
		}
	}
	if !maps.Equal(documented, served) {
		t.Errorf("routes, and whether they need the token:\ndocumented %v\nserved     %v", documented, served)
	}
}

// TestDocumentedParametersAreRead gives each in turn a value that none can have.
func TestDocumentedParametersAreRead(t *testing.T) {
	s := serveTown(t, Config{})
	for path, operations := range api().Paths {
		for method, op := range operations {
			var names []string
			for _, p := range op.Parameters {
				if p = resolve(p, p.reference, api().Components.Parameters); p.In == "query" {
					names = append(names, p.Name)
				}
			}
			for _, r := range routes {
				if taken := strings.Fields(r.parameters); strings.EqualFold(r.method, method) && r.path == path &&
					!slices.Equal(slices.Sorted(slices.Values(taken)), slices.Sorted(slices.Values(names))) {
					t.Errorf("%s %s takes %v, and documents %v", method, path, taken, names)
				}
			}
			for _, name := range names {
				if name == "after" || op.Security != nil { // any text is an id, and changes have tests of their own
					continue
				}
				line, body := strings.ToUpper(method)+" "+path+"?"+name+"=nonsense", ""
				if method == "post" {
					body = "x,y\n1,1\n"
					line += map[string]string{"/v1/track": "&by=x"}[path]
				} else if path == "/v1/features" || path == "/v1/scale" {
					line += "&_"
				} else if path == "/v1/map.png" {
					line += "&bbox=0,0,1,1"
				} else {
					line += "&lon=1&lat=1"
				}
				if name == "prefix" { // which takes any text
					s.expect(200, "nonsenseid", line, body)
					continue
				}
				s.expect(400, "", line, body)
			}
		}
	}
}
