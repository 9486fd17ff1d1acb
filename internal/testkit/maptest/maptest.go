// Package maptest runs the reader of a map format, and shows what it delivers as text.
package maptest

import (
	"cmp"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkt"
	"github.com/plumb/plumb/internal/geom/exact"
)

// A Reading is all that came of reading one map.
type Reading struct {
	t        testing.TB
	Features []plumb.Feature
	CRS      string
	Warnings string
	Err      error
}

// Read calls read with a sink that asks for a layer, which may be "". It fails the test if a
// feature has properties that are not a JSON object in UTF-8, or coordinates that are not finite.
func Read(t testing.TB, layer string, read func(*source.Sink) error) Reading {
	t.Helper()
	r := Reading{t: t}
	sink := &source.Sink{Layer: layer, Progress: func(int64, int64) {}}
	sink.Warn = func(warning error) { r.Warnings += warning.Error() + "\n" }
	sink.Feature = func(f plumb.Feature) error {
		if p := f.Properties; len(p) > 0 && (p[0] != '{' || !json.Valid(p) || !utf8.Valid(p)) {
			t.Errorf("the properties are not an object: %q", p)
		}
		if bound, _ := source.BoundOf(f.Geometry); !exact.IsFinite(bound.Min) || !exact.IsFinite(bound.Max) {
			t.Errorf("a geometry reaches %v", bound)
		}
		r.Features = append(r.Features, f)
		return nil
	}
	r.Err = read(sink)
	r.CRS = sink.CRS
	return r
}

// Lines gives a line of id, properties and WKT for each feature, with - for what is missing.
func Lines(features []plumb.Feature) string {
	var lines []string
	for _, f := range features {
		out := source.Output{}
		if f.Geometry != nil {
			wkt.Write(&out, f.Geometry)
		}
		lines = append(lines, cmp.Or(f.ID.String(), "-")+" "+cmp.Or(string(f.Properties), "-")+" "+cmp.Or(string(out.Text), "-"))
	}
	return strings.Join(lines, "\n")
}

// Want wants these Lines, and no error.
func (r Reading) Want(lines ...string) Reading {
	r.t.Helper()
	if got, want := Lines(r.Features), strings.Join(lines, "\n"); r.Err != nil || got != want {
		r.t.Errorf("got %v and\n%.2000s\nwant\n%.2000s", r.Err, got, want)
	}
	return r
}

// WantError wants an error that has part in it.
func (r Reading) WantError(part string) {
	r.t.Helper()
	if r.Err == nil || !strings.Contains(r.Err.Error(), part) {
		r.t.Errorf("got the error %v, want one with %q", r.Err, part)
	}
}

// WantWarning wants a warning that has part in it, or none if part is empty.
func (r Reading) WantWarning(part string) {
	r.t.Helper()
	if r.Err != nil || !strings.Contains(r.Warnings, part) || part == "" && r.Warnings != "" {
		r.t.Errorf("got %v and the warnings %q, want %q", r.Err, r.Warnings, part)
	}
}

// WantCRS wants the map to state this system.
func (r Reading) WantCRS(want string) {
	r.t.Helper()
	if r.Err != nil || r.CRS != want {
		r.t.Errorf("got %v and the system %q, want %q", r.Err, r.CRS, want)
	}
}
