package apirecord

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// internalTypes lists the types of internal packages that a file's exported declarations name.
// A user could not name them, and apidiff, which holds the rest of the Go API, does not look for that.
func internalTypes(file *ast.File) (found []string) {
	internal := map[string]bool{}
	for _, spec := range file.Imports {
		imported := strings.Trim(spec.Path.Value, `"`)
		name := path.Base(imported)
		if spec.Name != nil {
			name = spec.Name.Name
		}
		internal[name] = strings.Contains(imported, "/internal/")
	}
	ast.FileExports(file)
	var visit func(ast.Node) bool
	visit = func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if node.Recv == nil || ast.IsExported(firstName(node.Recv.List[0].Type)) {
				ast.Inspect(node.Type, visit)
			}
			return false
		case *ast.ValueSpec: // its value may well be an internal one, as errors are
			if node.Type != nil {
				ast.Inspect(node.Type, visit)
			}
			return false
		case *ast.SelectorExpr:
			if from := firstName(node.X); internal[from] {
				found = append(found, from+"."+node.Sel.Name)
			}
		}
		return true
	}
	ast.Inspect(file, visit)
	return found
}

// firstName returns the first identifier in an expression: T for *T[K].
func firstName(expression ast.Expr) string {
	for node := range ast.Preorder(expression) {
		if name, ok := node.(*ast.Ident); ok {
			return name.Name
		}
	}
	return ""
}

func TestPublicPackagesShowNoInternalType(t *testing.T) {
	for _, folder := range []string{".", "geofile", "remote", "segments", "beam/locate"} {
		names, _ := filepath.Glob(filepath.Join("../../..", folder, "*.go"))
		if len(names) == 0 {
			t.Errorf("%s has no Go files", folder)
		}
		for _, name := range names {
			if strings.HasSuffix(name, "_test.go") {
				continue
			}
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
			must(t, err)
			if found := internalTypes(file); found != nil {
				t.Errorf("%s: users cannot name %v", name, found)
			}
		}
	}
}

func TestInternalTypesAreFound(t *testing.T) {
	file, err := parser.ParseFile(token.NewFileSet(), "", `package m
		import ("io"; "m/internal/x")
		func F(io.Reader, func() []x.Result) { x.Call() }
		type Alias = x.Aliased
		type S struct { Shown x.Field; kept x.Private }
		func (*s) Method(x.Private) {}
		var Err = x.Err`, 0)
	must(t, err)
	if got := internalTypes(file); !slices.Equal(got, []string{"x.Result", "x.Aliased", "x.Field"}) {
		t.Errorf("got %v", got)
	}
}
