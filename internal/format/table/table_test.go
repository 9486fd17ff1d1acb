package table

import (
	"fmt"
	"slices"
	"testing"

	"github.com/plumb/plumb"
)

func TestSchemaLosesNoValue(t *testing.T) {
	var s Schema
	s.Observe([]byte(`{"none":null,"int":1,"float":1,"long":9007199254740993,"huge":1e999,"bool":true,"mixed":true}`))
	s.Observe([]byte(`{"int":9007199254740993,"float":0.5,"long":0.5,"bool":null,"mixed":1}`))
	var narrowest, scalar []Kind
	for _, column := range s.Columns {
		narrowest, scalar = append(narrowest, column.Kind.Narrowest()), append(scalar, column.Kind.Scalar())
	}
	if want := []Kind{String, Integer, Real, Other, Other, Boolean, Other}; !slices.Equal(narrowest, want) {
		t.Errorf("the narrowest kinds are %v, want %v", narrowest, want)
	}
	if want := []Kind{String, Integer, Real, String, String, Boolean, String}; !slices.Equal(scalar, want) {
		t.Errorf("the scalar kinds are %v, want %v", scalar, want)
	}
}

func TestOnlyFeaturesMayPassMaxColumns(t *testing.T) {
	var s Schema
	features := NewFeatures()
	for i := range MaxColumns + 1 {
		object := fmt.Appendf(nil, `{"%d":0}`, i)
		s.Observe(object)
		features.Add(plumb.Feature{ID: plumb.IntID(1), Properties: object})
	}
	if got := len(features.Columns("WKT")); len(s.Columns) != MaxColumns || got != MaxColumns+2 {
		t.Errorf("the schema has %d columns and the features %d", len(s.Columns), got)
	}
}

func TestPicker(t *testing.T) {
	p := NewPicker([]Column{{Name: "a"}, {Name: "b"}})
	for _, step := range [][2]string{{`{"a":1,"b":[2]}`, "[1 [2]]"}, {`{"b":1,"c":2,"d":3,"b":4}`, "[ 4]"}, {"", "[ ]"}} {
		if got := fmt.Sprintf("%s", p.Pick([]byte(step[0]))); got != step[1] {
			t.Errorf("%s: got %s, want %s", step[0], got, step[1])
		}
	}
	if p.Stray != "c" {
		t.Errorf("the stray member is %q", p.Stray)
	}
}

func TestFeaturesHaveAnIDColumnUnlessAPropertyRepeatsIt(t *testing.T) {
	for _, c := range []struct {
		id      plumb.ID
		columns []Column
		values  string
	}{
		{plumb.IntID(7), []Column{{"id", Integer}, {"WKT_2", Boolean}}, "[7 true]"},
		{plumb.ParseID("a"), []Column{{"id", String}, {"id_2", Integer}, {"WKT_2", Boolean}}, `["a" 7 true]`},
	} {
		f, features := plumb.Feature{ID: c.id, Properties: []byte(`{"id":7,"wkt":true}`)}, NewFeatures()
		features.Add(f)
		columns, values := features.Columns("WKT"), fmt.Sprintf("%s", features.Values(f))
		if !slices.Equal(columns, c.columns) || values != c.values {
			t.Errorf("id %v: got %v with %s", c.id, columns, values)
		}
	}
}
