package plumb_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const modulePath = "github.com/plumb/plumb"

// layers lists the folders of this module from the top down. A package may import those of
// its own layer and of the layers below.
var layers = [][]string{
	{"cmd", "tools", "examples"},
	{"internal/server", "internal/worker"},
	{"internal/ingest", "shard"},
	{"internal/join"},
	{"geofile", "remote", "track"},
	{"internal/format"},
	{".", "segments"},
	{"internal/crs"},
	{"internal/index"},
	{"internal/geom"},
	{"internal/storage"},
	{"internal/base"},
}

// testkit may import anything, and only tests may import it.
const testkit = "internal/testkit"

func isUnder(folder, parent string) bool {
	return folder == parent || strings.HasPrefix(folder, parent+"/")
}

func layerOf(folder string) int {
	return slices.IndexFunc(layers, func(parents []string) bool {
		return slices.ContainsFunc(parents, func(parent string) bool { return isUnder(folder, parent) })
	})
}

// importFault says what is wrong with an import of one folder by another, or returns "".
func importFault(from, to string) string {
	switch {
	case isUnder(from, testkit):
		return ""
	case isUnder(to, testkit):
		return "only tests may import the test kit"
	case layerOf(from) < 0 || layerOf(to) < 0:
		return "one of them is in no layer"
	case layerOf(to) < layerOf(from):
		return "imports must point down the layers"
	}
	return ""
}

func TestImportsPointDownTheLayers(t *testing.T) {
	imports := 0
	err := filepath.WalkDir(".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() {
			otherModule, _ := filepath.Glob(filepath.Join(name, "go.mod"))
			if name != "." && (len(otherModule) > 0 || entry.Name()[0] == '.' || entry.Name() == "testdata") {
				return fs.SkipDir
			}
			return nil
		}
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if !isUnder(imported, modulePath) {
				continue
			}
			imports++
			to := path.Clean("." + strings.TrimPrefix(imported, modulePath))
			if fault := importFault(path.Dir(filepath.ToSlash(name)), to); fault != "" {
				t.Errorf("%s imports %s: %s", name, to, fault)
			}
		}
		return nil
	})
	if err != nil || imports == 0 {
		t.Fatalf("%d imports were found: %v", imports, err)
	}
}

func TestTheRuleOfLayersRefusesWhatItShould(t *testing.T) {
	for _, pair := range [][2]string{
		{".", "internal/format/wkb"}, {"internal/storage/pager", "internal/index/engine"},
		{"cmd/plumb", "internal/testkit/oracle"}, {"internal/stray", "internal/base"},
	} {
		if importFault(pair[0], pair[1]) == "" {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}
