package apirecord

import (
	"slices"
	"strings"
	"testing"
)

const sampleDocument = `{
"paths": {"/a": {"put": {
	"security": [{"token": []}],
	"parameters": [{"$ref": "#/components/parameters/n"}],
	"requestBody": {"required": true, "content": {"text/csv": {}}},
	"responses": {"304": {}, "200": {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/A"}}}}}}}},
"components": {
	"parameters": {"n": {"name": "n", "in": "query", "schema": {"type": "integer", "default": 2, "enum": [2, 3]}}},
	"schemas": {"A": {"type": "object", "required": ["ids"], "properties": {"ids": {"type": "array", "items": {"type": ["string", "null"]}}}}}}}`

func TestRoutes(t *testing.T) {
	got, err := Routes([]byte(sampleDocument))
	must(t, err)
	slices.Sort(got)
	if want := `PUT /a, body text/csv
PUT /a, needs the token
PUT /a, query n default 2
PUT /a, query n integer
PUT /a, query n may be 2
PUT /a, query n may be 3
PUT /a, requires [body]
PUT /a, response 200 application/json A
PUT /a, response 304
schema A object
schema A.ids array
schema A.ids is always there
schema A.ids[] null|string`; strings.Join(got, "\n") != want {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
	for old, changed := range map[string]string{
		`"put"`: `"post"`, `"name": "n"`: `"name": "m"`, `"in"`: `"required": true, "in"`,
		`[2, 3]`: `[2]`, `["ids"]`: `[]`, `{"ids"`: `{"keys"`,
	} {
		after, err := Routes([]byte(strings.Replace(sampleDocument, old, changed, 1)))
		must(t, err)
		assertBreaks(t, changed, got, after)
	}
	if _, err := Routes([]byte(strings.Replace(sampleDocument, "schemas/A", "schemas/B", 1))); err == nil {
		t.Error("a reference to nothing was taken")
	}
}
