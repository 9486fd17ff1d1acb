package join

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

// parseQuery reads options such as "one nearest=2km".
func parseQuery(options string) (q Query, err error) {
	for option := range strings.FieldsSeq(options) {
		name, text, _ := strings.Cut(option, "=")
		if on := q.Switch(name); on != nil {
			*on = true
		} else if err := q.Set(name, text); err != nil {
			return q, err
		}
	}
	return q, q.Check()
}

func TestOptionsAreSetByName(t *testing.T) {
	for options, want := range map[string]Query{
		"one count raw nearest=2km":         {Options: Options{One: true, Count: true, Raw: true, Nearest: &Distance{2000, true}}},
		"pairs unmatched=DROP":              {Options: Options{Pairs: true, Unmatched: DropUnmatched}},
		"fields=":                           {Options: Options{Fields: []string{}}},
		"fields=a,,b":                       {Options: Options{Fields: []string{"a", "b"}}},
		`fields="a,b",c`:                    {Options: Options{Fields: []string{"a,b", "c"}}},
		`fields=5"pipe,c`:                   {Options: Options{Fields: []string{`5"pipe`, "c"}}},
		"format=ndjson":                     {Options: Options{Format: answers.JSONLines}, FormatGiven: true},
		"points-crs=Auto":                   {Options: Options{PointsCRS: StatedCRS}},
		"points-crs=3857":                   {Options: Options{PointsCRS: "EPSG:3857"}},
		"x=e y=n no-header points-layer=l":  {Points: points.Options{X: "e", Y: "n", NoHeader: true, Layer: "l"}},
		"delimiter=tab decimal=comma":       {Points: points.Options{Delimiter: '\t', Decimal: ','}},
		"points-encoding=windows-1251 x=ex": {Points: points.Options{Encoding: "windows-1251", X: "ex"}},
	} {
		if got, err := parseQuery(options); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", options, got, err)
		}
	}
}

func TestWrongOptionsAreRefused(t *testing.T) {
	for _, options := range []string{"nearest=far", "delimiter=7", "points-encoding=klingon", "points-crs=here", "colour=red"} {
		if _, err := parseQuery(options); err == nil {
			t.Errorf("%s was taken", options)
		}
	}
	for _, name := range []string{"unmatched", "format", "decimal"} {
		_, err := parseQuery(name + "=other")
		if wrong, ok := errors.AsType[*ChoiceError](err); !ok || !reflect.DeepEqual(wrong.Words, Choices(name)) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for _, options := range []string{"pairs count", "pairs fields="} {
		if _, err := parseQuery(options); !errors.As(err, new(*ConflictError)) {
			t.Errorf("%s: got %v", options, err)
		}
	}
}
