package ingest

import (
	"context"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plumb/plumb"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// named is a line of GeoJSON with an id, which may be null, and the property name.
func named(id, name string) string {
	return fmt.Sprintf(`{"type":"Feature","id":%s,"properties":{"name":%q},"geometry":{"type":"Polygon","coordinates":[[[1,2],[2,2],[1,3]]]}}`+"\n", id, name)
}

// inSystem is a collection that states its coordinate system.
func inSystem(system, feature string) string {
	return fmt.Sprintf(`{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":%q}},"features":[%s]}`, system, feature)
}

// streams makes maps called a, b and so on, and fails the test if one is opened twice.
func streams(t *testing.T, opts Options, texts ...string) (*Maps, *[]error) {
	var files []File
	for i, text := range texts {
		opened := false
		files = append(files, File{Name: string(rune('a' + i)), Stream: func(context.Context) io.Reader {
			if opened {
				t.Errorf("stream %d was opened twice", i)
			}
			opened = true
			return strings.NewReader(text)
		}})
	}
	warnings := new([]error)
	opts.Warn = func(w error) { *warnings = append(*warnings, w) }
	maps := NewMaps(files, opts)
	t.Cleanup(maps.Close)
	return maps, warnings
}

// build returns the index open for changes.
func build(t *testing.T, maps *Maps) (*plumb.Index, error) {
	path := filepath.Join(t.TempDir(), "index")
	count, err := maps.Build(t.Context(), func(features iter.Seq2[plumb.Feature, error], origin *plumb.Origin) error {
		return plumb.Build(t.Context(), path, features, &plumb.BuildOptions{Origin: origin, BlockSize: 4096})
	})
	if err != nil {
		return nil, err
	}
	ix, err := plumb.Open(path, &plumb.Options{Write: true})
	check(t, err)
	t.Cleanup(func() { ix.Close() })
	if ix.Info().Features != count {
		t.Errorf("Build counted %d features of %d", count, ix.Info().Features)
	}
	return ix, nil
}

func indexOf(t *testing.T, texts ...string) *plumb.Index {
	t.Helper()
	maps, _ := streams(t, Options{}, texts...)
	ix, err := build(t, maps)
	check(t, err)
	return ix
}

// listing gives each feature as id=name.
func listing(t *testing.T, ix *plumb.Index) string {
	t.Helper()
	var all []string
	for f, err := range ix.Features() {
		check(t, err)
		all = append(all, f.ID.String()+"="+strings.Trim(strings.TrimPrefix(string(f.Properties), `{"name":`), `"}`))
	}
	return strings.Join(all, " ")
}
