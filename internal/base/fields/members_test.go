package fields

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"
	"unicode/utf8"
)

func TestScannerNamesTheTopMembersOnce(t *testing.T) {
	var s Scanner
	for _, step := range []struct {
		object string
		names  []string
	}{
		{` {"a":{"inner":"b"}, "\u00e9\"":["c",1]}`, []string{"a", `é"`}},
		{`{"a":1,"\u00e9\"":2}`, nil},
		{`{"a":1}`, []string{"a"}},
		{`null`, nil},
	} {
		err := s.Scan([]byte(step.object))
		if got := s.Names(); err != nil || !slices.Equal(got, step.names) {
			t.Errorf("%s: got %q, %v; want %q", step.object, got, err, step.names)
		}
	}
	if s.Scan([]byte(`["a"]`)) == nil || s.Scan([]byte(`{"a"`)) == nil {
		t.Error("properties that are no object were accepted")
	}
}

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
