package geofile

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/testkit/maptest"
)

const casesFolder = "../testdata/cases"

// A reading is all that came of reading one map.
type reading struct {
	*Map
	features []plumb.Feature
	warnings string
	remedies []advice.Remedy // of the warnings
	err      error
}

// readWith also checks that no scratch file outlasts the map.
func readWith(t testing.TB, options MapOptions, open func(*MapOptions) (*Map, error)) (r reading) {
	t.Helper()
	options.Warn = func(message string) { r.warnings += message + "\n" }
	options.WarnError = func(warning error) { r.remedies = append(r.remedies, advice.RemedyOf(warning)) }
	options.TempDir = t.TempDir()
	if r.Map, r.err = open(&options); r.err == nil {
		for f, err := range r.Features() {
			if r.err = err; err == nil {
				r.features = append(r.features, f)
			}
		}
		if err := r.Close(); err != nil {
			t.Errorf("Close: %v", err)
		}
	}
	if left, _ := os.ReadDir(options.TempDir); len(left) > 0 {
		t.Errorf("scratch files are left: %v", left)
	}
	return r
}

func readPath(t testing.TB, path string, options MapOptions) reading {
	t.Helper()
	return readWith(t, options, func(o *MapOptions) (*Map, error) { return OpenMap(t.Context(), path, o) })
}

func readStream(t testing.TB, in io.Reader, options MapOptions) reading {
	t.Helper()
	return readWith(t, options, func(o *MapOptions) (*Map, error) { return ReadMap(t.Context(), in, "map", o) })
}

func readText(t testing.TB, text string, options MapOptions) reading {
	t.Helper()
	return readStream(t, strings.NewReader(text), options)
}

// String gives a line of id, properties and WKT for each feature, with - for what is missing.
func (r reading) String() string { return maptest.Lines(r.features) }

func (r reading) want(t testing.TB, lines ...string) {
	t.Helper()
	if want := strings.Join(lines, "\n"); r.err != nil || r.String() != want {
		t.Errorf("got %v and\n%.2000s\nwant\n%.2000s", r.err, r, want)
	}
}

func (r reading) wantError(t testing.TB, part string) {
	t.Helper()
	if r.err == nil || !strings.Contains(r.err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", r.err, part)
	}
}

// wantWarning wants none if part is empty.
func (r reading) wantWarning(t testing.TB, part string) {
	t.Helper()
	if !strings.Contains(r.warnings, part) || part == "" && r.warnings != "" {
		t.Errorf("got the warnings %q, want %q", r.warnings, part)
	}
}

// wantRemedy wants it of the error or of a warning.
func (r reading) wantRemedy(t testing.TB, want advice.Remedy) {
	t.Helper()
	if advice.RemedyOf(r.err) != want && !slices.Contains(r.remedies, want) {
		t.Errorf("neither the error %v nor the warnings %q have remedy %d", r.err, r.warnings, want)
	}
}

func (r reading) wantCRS(t testing.TB, want string, wantStated bool) {
	t.Helper()
	if r.err != nil {
		t.Fatal(r.err)
	}
	if got, stated := r.CRS(); got != want || stated != wantStated {
		t.Errorf("CRS() = %q, %v; want %q, %v", got, stated, want, wantStated)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func caseFile(name string) string { return string(must(os.ReadFile(filepath.Join(casesFolder, name)))) }

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return packed.String()
}

// zipped takes names and contents in turn.
func zipped(files ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for i := 0; i < len(files); i += 2 {
		must(io.WriteString(must(w.Create(files[i])), files[i+1]))
	}
	must(0, w.Close())
	return packed.String()
}

// folderOf takes names and contents in turn.
func folderOf(t testing.TB, files ...string) string {
	folder := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		must(0, os.WriteFile(filepath.Join(folder, files[i]), []byte(files[i+1]), 0o600))
	}
	return folder
}
