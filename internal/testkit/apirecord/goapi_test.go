package apirecord

import (
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("record", false, "add what is new to the record")

func TestRecordOfThePackages(t *testing.T) {
	features, err := Packages("../../../...")
	must(t, err)
	must(t, Check("../../../api/go.txt", features, *update))
}

// sources is an importer of packages from their text.
type sources map[string]string

func (s sources) Import(path string) (*types.Package, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, s[path], 0)
	if err != nil {
		return nil, err
	}
	return (&types.Config{Importer: s, IgnoreFuncBodies: true}).Check(path, files, []*ast.File{file}, nil)
}

func featuresOf(t *testing.T, source string) ([]string, error) {
	pkg, err := sources{"m": "package m\n" + source, "m/internal/x": "package x; type T int"}.Import("m")
	must(t, err)
	return exported(pkg)
}

const sample = `
const Max = 1 << 4
var Err error
type Alias = Box
type Box struct { Size int; inner; secret bool }
type inner struct{ Depth uint8 }
func (inner) Promoted() {}
func (b *Box) Each(visit func(name string) bool, more ...[2]int) (n int, err error) {}
type List[T any] []T
type Source interface{ Read(p []byte) error }
func Open[T comparable](m map[T]<-chan List[Box]) {}
func hidden() {}
`

func TestGoFeatures(t *testing.T) {
	got, err := featuresOf(t, sample)
	must(t, err)
	want := []string{
		"type Alias = Box",
		"type Box struct",
		"type Box struct, comparable",
		"type Box struct, Size int",
		"type Box struct, Depth byte",
		"method (*Box) Each(func(string) bool, ...[2]int) (int, error)",
		"method (Box) Promoted()",
		"var Err error",
		"type List[T any] []T",
		"const Max untyped int = 16",
		"func Open[T comparable](map[T]<-chan List[Box])",
		"type Source interface{Read([]byte) error}",
	}
	if !slices.EqualFunc(got, want, func(a, b string) bool { return a == "pkg m, "+b }) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
	for old, changed := range map[string]string{
		"1 << 4": "17", "Size int": "Size int64", "secret bool": "secret []bool", "func Open": "func open",
		"(inner) Promoted": "(*inner) Promoted", "interface{ ": "interface{ Close(); ",
	} {
		after, err := featuresOf(t, strings.Replace(sample, old, changed, 1))
		must(t, err)
		assertBreaks(t, changed, got, after)
	}
}

func TestHiddenTypesAreRefused(t *testing.T) {
	for source, want := range map[string]string{
		`import "m/internal/x"; func F(func() []x.T) {}`: "m/internal/x.T",
		`import "m/internal/x"; type T = x.T`:            "m/internal/x.T",
		`type t int; type S struct{ F *t }`:              "m.t",
	} {
		if _, err := featuresOf(t, source); err == nil || !strings.HasSuffix(err.Error(), "users cannot name "+want) {
			t.Errorf("%s: got %v", source, err)
		}
	}
}
