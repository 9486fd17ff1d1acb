package fields

import (
	"encoding/json"
	"maps"
	"testing"
	"unicode/utf8"
)

func FuzzMembers(f *testing.F) {
	for _, object := range []string{`{}`, `null`, ` { } `, `{"":0}`, `{"a":1,"b":"x","c":null}`, "{ \"a\" :\n-1.5e3 ,\t\"b\" : true }",
		`{"q\"\\":"\\\",}","n":{"a":["]",{"b":"}"}],"c":[]},"\u00e9":[1 , 2],"z":false}`, `{"a":1,"a":2}`, `{"a`, `{"a":`, `{"a":"\`} {
		f.Add([]byte(object))
	}
	f.Fuzz(func(t *testing.T, object []byte) {
		got := map[string]string{}
		for name, value := range Members(object) { // it ends on any text
			got[string(name)] = string(value)
		}
		var want map[string]json.RawMessage
		if json.Unmarshal(object, &want) == nil && utf8.Valid(object) &&
			!maps.EqualFunc(got, want, func(a string, b json.RawMessage) bool { return a == string(b) }) {
			t.Errorf("%s: got %q, want %q", object, got, want)
		}
	})
}
