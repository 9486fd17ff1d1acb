package fields

import (
	"encoding/json"
	"testing"
)

func TestFinderAgreesWithADecoder(t *testing.T) {
	for _, object := range []string{
		`null`, `{}`, `{"a":1}`, `{"b":"a","a" : [1,"a"] ,"c":"a"}`, `{"a":1,"a":"two"}`, `{"b":{"a":1}}`, `{"b":[{"a":1}],"a":null}`,
		`{"b":"\"a\":1"}`, `{"\u0061":true}`, `{"b":"",":":":","":0}`, `{"b":"x",":1,":2}`, ` {"ba":1,"ab":2}`, `{"b":"a"}`,
	} {
		var want map[string]json.RawMessage
		if err := json.Unmarshal([]byte(object), &want); err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"a", "b", ":", ",", ":1,", "", `"`} {
			finder := NewFinder(name)
			if got := finder.In([]byte(object)); string(got) != string(want[name]) {
				t.Errorf("%q in %s is %s; want %s", name, object, got, want[name])
			}
		}
	}
}
