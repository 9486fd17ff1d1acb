package ingest

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

const (
	triangle = `{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1]]]}`
	outline  = `{"type":"LineString","coordinates":[[0,0],[1,0],[0,1],[0,0]]}`
)

func shaped(geometries ...string) (text string) {
	for _, geometry := range geometries {
		text += `{"type":"Feature","properties":{},"geometry":` + geometry + "}\n"
	}
	return text
}

func TestAMapWithNoPolygonsDrawsAWarning(t *testing.T) {
	for text, want := range map[string]string{
		shaped(outline, triangle): "",
		shaped(`{"type":"GeometryCollection","geometries":[` + triangle + `]}`): "",
		shaped(outline, "null", outline):                                        "2 LineString, 1 null, lines true",
		shaped(`{"type":"Point","coordinates":[1,2]}`):                          "1 Point, lines false",
		shaped(`{"type":"Polygon","coordinates":[[]]}`):                         "1 Polygon, lines false",
		`{"type":"FeatureCollection","features":[]}`:                            "none, lines false",
	} {
		maps, warnings := streams(t, Options{}, text)
		_, err := build(t, maps)
		check(t, err)
		got := ""
		if warning, ok := errors.AsType[NoPolygons](errors.Join(*warnings...)); ok {
			got = fmt.Sprint(warning.Census, ", lines ", warning.HasLines())
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestCensusOfAnIndex(t *testing.T) {
	ix := indexOf(t, shaped(triangle, outline, triangle, "null"))
	_, err := ix.Delete(plumb.IntID(2))
	check(t, err)
	for bytes, want := range map[int64]string{1: "1 Polygon", math.MaxInt64: "1 Polygon, 1 LineString, 1 null"} {
		if got, err := TakeCensus(t.Context(), ix, bytes); got.String() != want || err != nil {
			t.Errorf("within %d bytes, got %v and %v", bytes, got, err)
		}
	}
}

func TestRowNumbersThatReplaceDrawAWarning(t *testing.T) {
	numbered := func(ids string) (text string) {
		for id := range strings.FieldsSeq(ids) {
			text += named(id, strings.Trim(id, `"`))
		}
		return text
	}
	for _, c := range []struct {
		index string
		maps  []string
		field string
		want  string
	}{
		{"0 1 2", []string{`"0" "1"`}, "", "a 0"},
		{"3 4", []string{"1 2 3"}, "", "a 3"},
		{"3 4", []string{"0 2 4"}, "", "a 4"},
		{"7", []string{"7", "1 2", "1 2"}, "", "c 1"},
		{"3 4", []string{"1 2"}, "", ""},
		{"1 2 3", []string{"2 3"}, "", ""},
		{"1 2 3", []string{"1 3 2"}, "", ""},
		{"1 2 3", []string{"1 36061"}, "", ""},
		{"1 2 3", []string{"1 2"}, "name", ""},
	} {
		var texts []string
		for _, ids := range c.maps {
			texts = append(texts, numbered(ids))
		}
		maps, warnings := streams(t, Options{Reading: geofile.MapOptions{IDField: c.field}}, texts...)
		_, err := maps.Put(t.Context(), indexOf(t, numbered(c.index)), PutOptions{})
		check(t, err)
		got := ""
		if warning, ok := errors.AsType[RowNumbersReplaced](errors.Join(*warnings...)); ok {
			got = fmt.Sprint(warning.File, " ", warning.First)
		}
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestRowNumbersThatWereNotCommittedDrawNone(t *testing.T) {
	maps, warnings := streams(t, Options{}, named("1", "new"), "not a map")
	_, err := maps.Put(t.Context(), indexOf(t, named("1", "old")), PutOptions{Memory: 1})
	if _, warned := errors.AsType[RowNumbersReplaced](errors.Join(*warnings...)); err == nil || warned {
		t.Errorf("got %v, with %v", err, *warnings)
	}
}

func TestAGeoPackagesKeysAreRowNumbers(t *testing.T) {
	var warnings []error
	layer := func() *Maps {
		const path = "testdata/keys.gpkg.gz" // by GDAL, with the keys 40 and 90
		return NewMaps([]File{{Name: path, Path: path}}, Options{Warn: func(w error) { warnings = append(warnings, w) }})
	}
	ix, err := build(t, layer())
	check(t, err)
	_, err = layer().Put(t.Context(), ix, PutOptions{})
	check(t, err)
	if _, warned := errors.AsType[RowNumbersReplaced](errors.Join(warnings...)); !warned {
		t.Errorf("the warnings are %q", warnings)
	}
}
