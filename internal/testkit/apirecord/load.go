package apirecord

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"go/importer"
	"go/token"
	"io"
	"os"
	"os/exec"
	"path/filepath"
)

// Packages lists the exported API of the packages that the patterns match, except commands and
// internal ones. It is an error for any of it to name a type that a user cannot import.
func Packages(patterns ...string) ([]string, error) {
	var public []string
	matched, err := goList(append([]string{"-json=ImportPath,Name,GoFiles"}, patterns...))
	if err != nil {
		return nil, err
	}
	for _, p := range matched {
		if p.Name != "main" && len(p.GoFiles) > 0 && !isInternal(p.ImportPath) {
			public = append(public, p.ImportPath)
		}
	}
	compiled, err := goList(append([]string{"-export", "-json=ImportPath,Dir,GoFiles,Export"}, public...))
	if err != nil {
		return nil, err
	}
	exports := map[string]string{}
	for _, p := range compiled {
		exports[p.ImportPath] = p.Export
		// The cache of go test sees only the files that this process looks at.
		os.ReadDir(p.Dir)
		for _, name := range p.GoFiles {
			os.Stat(filepath.Join(p.Dir, name))
		}
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var all []string
	var faults []error
	for _, path := range public {
		p, err := packages.Import(path)
		if err != nil {
			return nil, err
		}
		features, err := exported(p)
		all, faults = append(all, features...), append(faults, err)
	}
	return all, errors.Join(faults...)
}

type listedPackage struct {
	ImportPath, Name, Dir, Export string
	GoFiles                       []string
}

func goList(args []string) (list []listedPackage, err error) {
	var complaints bytes.Buffer
	tool := exec.Command("go", append([]string{"list"}, args...)...)
	tool.Stderr = &complaints
	out, err := tool.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w\n%s", err, &complaints)
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var p listedPackage
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		list = append(list, p)
	}
	return list, nil
}
