package arrowschema

import (
	"encoding/base64"
	"slices"
	"testing"
)

// sample is pyarrow's schema of took: duration[s] and pair: struct<a: int8, b: dictionary<string>>.
const sample = "/////zABAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAEAAAAiP///wQAAAACAAAA1AAAAAQAAABE////AAABDRgAAAAgAAAABAAAAAIAAABwAAAAJAAAAAQA" +
	"AABwYWlyAAAAAKz///8QABgACAAGAAcADAAQABQAEAAAAAAAAQUUAAAAOAAAABwAAAAEAAAAAAAAAAEAAABiAAAACAAIAAAABAAIAAAABAAAAMz///8AAAAB" +
	"CAAAAAQABAAEAAAAzP///wAAAQIQAAAAHAAAAAQAAAAAAAAAAQAAAGEAAAAIAAwACAAHAAgAAAAAAAABCAAAABAAFAAIAAYABwAMAAAAEAAQAAAAAAABEhAA" +
	"AAAcAAAABAAAAAAAAAAEAAAAdG9vawAABgAIAAYABgAAAAAAAAAAAAAA"

func TestAddedColumnsFollowTheOld(t *testing.T) {
	s, ok := Decode(sample, 3)
	if !ok || !slices.Equal(s.Names(), []string{"took", "pair"}) {
		t.Fatalf("got %+v, %v", s, ok)
	}
	s.Rename([]string{"time", "pair"})
	s.Add("id", Int64)
	again, ok := Decode(s.Encode(map[string]string{"k": "v"}), 4)
	if !ok || !slices.Equal(again.Names(), []string{"time", "pair", "id"}) || !slices.Equal(again.categorical, []bool{false, false, true, false}) {
		t.Fatalf("got %+v, %v", again, ok)
	}
	const duration = 18
	if got := again.fields[0].kind; got != duration {
		t.Errorf("the duration became type %d", got)
	}
}

func TestWhatDescribesNoSuchTableIsRefused(t *testing.T) {
	for value, leaves := range map[string]int{sample: 2, sample + "=": 4, sample[:200]: 3, "": 0, "not base64!": 1} {
		if _, ok := Decode(value, leaves); ok {
			t.Errorf("%.20q was taken for a schema of %d leaves", value, leaves)
		}
	}
}

func FuzzDecode(f *testing.F) {
	message, _ := base64.StdEncoding.DecodeString(sample)
	f.Add(message)
	f.Fuzz(func(t *testing.T, message []byte) {
		s, ok := Decode(base64.StdEncoding.EncodeToString(message), 3)
		if !ok {
			return
		}
		s.Add("id", Text)
		if again, ok := Decode(s.Encode(nil), 4); !ok || !slices.Equal(again.Names(), append(s.Names(), "id")) {
			t.Errorf("%q came back as %+v", s.Names(), again)
		}
	})
}
