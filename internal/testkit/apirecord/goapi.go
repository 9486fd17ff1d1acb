package apirecord

import (
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A lister writes the features of one package, in the manner of Go's own api/go1.txt.
type lister struct {
	pkg    *types.Package
	lines  []string
	hidden []string // types that users cannot name, met since the last line
	faults []error
}

func exported(pkg *types.Package) ([]string, error) {
	l := &lister{pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		switch object := object.(type) {
		case *types.Const:
			l.add("const " + name + " " + l.spell(object.Type()) + " = " + object.Val().ExactString())
		case *types.Var:
			l.add("var " + name + " " + l.spell(object.Type()))
		case *types.Func:
			l.add("func " + name + l.typeParams(object.Signature().TypeParams()) + l.signature(object.Signature()))
		case *types.TypeName:
			l.declared(object)
		}
	}
	return l.lines, errors.Join(l.faults...)
}

func (l *lister) add(feature string) {
	line := "pkg " + l.pkg.Name() + ", " + feature
	l.lines = append(l.lines, line)
	if len(l.hidden) > 0 {
		l.faults = append(l.faults, fmt.Errorf("%s: users cannot name %s", line, strings.Join(l.hidden, ", ")))
	}
	l.hidden = nil
}

func (l *lister) declared(object *types.TypeName) {
	name := object.Name()
	if alias, ok := object.Type().(*types.Alias); ok {
		l.add("type " + name + l.typeParams(alias.TypeParams()) + " = " + l.spell(alias.Rhs()))
		return
	}
	named := object.Type().(*types.Named)
	head := "type " + name + l.typeParams(named.TypeParams())
	switch shape := named.Underlying().(type) {
	case *types.Struct:
		l.add(head + " struct")
		if types.Comparable(named) {
			l.add(head + " struct, comparable")
		}
		l.fields(head+" struct, ", shape, nil)
	case *types.Interface:
		// One line has the whole set, since a further method breaks those who implement it.
		l.add(head + " " + l.spell(shape))
		return
	default:
		l.add(head + " " + l.spell(shape))
	}
	ofValue := types.NewMethodSet(named)
	for selection := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		if method := selection.Obj().(*types.Func); method.Exported() {
			receiver := name
			if ofValue.Lookup(method.Pkg(), method.Name()) == nil {
				receiver = "*" + name
			}
			l.add("method (" + receiver + ") " + method.Name() + l.signature(method.Signature()))
		}
	}
}

// fields lists a struct's exported fields, with those promoted from unexported ones.
func (l *lister) fields(head string, s *types.Struct, outer []*types.Struct) {
	for i := range s.NumFields() {
		if field := s.Field(i); field.Exported() {
			l.add(head + l.field(s, i))
		} else if field.Embedded() {
			t := field.Type()
			if pointer, ok := t.(*types.Pointer); ok {
				t = pointer.Elem()
			}
			if inner, ok := t.Underlying().(*types.Struct); ok && !slices.Contains(outer, inner) {
				l.fields(head, inner, append(outer, s))
			}
		}
	}
}

func (l *lister) field(s *types.Struct, i int) string {
	name, tag := s.Field(i).Name(), s.Tag(i)
	if s.Field(i).Embedded() {
		name = "embedded"
	}
	if tag != "" {
		tag = " `" + tag + "`"
	}
	return name + " " + l.spell(s.Field(i).Type()) + tag
}

// spell is like types.TypeString, but leaves out the names of parameters and notes hidden types.
func (l *lister) spell(t types.Type) string {
	var parts []string
	switch t := t.(type) {
	case *types.Named:
		return l.name(t.Obj(), t.TypeArgs())
	case *types.Alias:
		return l.name(t.Obj(), t.TypeArgs())
	case *types.Basic:
		if t.Info()&types.IsUntyped == 0 {
			return strings.Replace(types.Typ[t.Kind()].Name(), "uint8", "byte", 1)
		}
	case *types.Pointer:
		return "*" + l.spell(t.Elem())
	case *types.Slice:
		return "[]" + l.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.spell(t.Elem()))
	case *types.Map:
		return "map[" + l.spell(t.Key()) + "]" + l.spell(t.Elem())
	case *types.Chan:
		return [...]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + l.spell(t.Elem())
	case *types.Signature:
		return "func" + l.signature(t)
	case *types.Struct:
		for i := range t.NumFields() {
			parts = append(parts, l.field(t, i))
		}
		return "struct{" + strings.Join(parts, "; ") + "}"
	case *types.Interface:
		if !t.IsMethodSet() {
			break
		}
		for method := range t.Methods() {
			if method.Exported() {
				parts = append(parts, method.Name()+l.signature(method.Signature()))
			}
		}
		if len(parts) < t.NumMethods() {
			parts = append(parts, "unexported methods")
		}
		return "interface{" + strings.Join(parts, "; ") + "}"
	}
	return types.TypeString(t, (*types.Package).Name)
}

func (l *lister) name(object *types.TypeName, args *types.TypeList) string {
	name, pkg := object.Name(), object.Pkg()
	if pkg != nil && pkg != l.pkg {
		name = pkg.Name() + "." + name
	}
	if pkg != nil && (isInternal(pkg.Path()) || !object.Exported()) {
		l.hidden = append(l.hidden, pkg.Path()+"."+object.Name())
	}
	var parts []string
	for arg := range args.Types() {
		parts = append(parts, l.spell(arg))
	}
	return name + bracketed(parts)
}

func (l *lister) typeParams(params *types.TypeParamList) string {
	var parts []string
	for param := range params.TypeParams() {
		parts = append(parts, param.Obj().Name()+" "+l.spell(param.Constraint()))
	}
	return bracketed(parts)
}

func (l *lister) signature(s *types.Signature) string {
	spell := func(tuple *types.Tuple) (parts []string) {
		for v := range tuple.Variables() {
			parts = append(parts, l.spell(v.Type()))
		}
		return parts
	}
	params, results := spell(s.Params()), spell(s.Results())
	if last := len(params) - 1; s.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	returns := strings.Join(results, ", ")
	if len(results) > 1 {
		returns = "(" + returns + ")"
	}
	return strings.TrimSpace("(" + strings.Join(params, ", ") + ") " + returns)
}

func bracketed(parts []string) string {
	if len(parts) == 0 {
		return ""
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

func isInternal(path string) bool { return strings.Contains("/"+path+"/", "/internal/") }
