package main

import (
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/storage/atomicfile"
)

// isStdout reports whether an output argument means standard output.
func isStdout(path string) bool { return path == "" || path == "-" || path == "/dev/stdout" }

// withoutGzip returns the name whose extension tells the format of an output file.
func withoutGzip(path string) string {
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		return path[:len(path)-len(".gz")]
	}
	return path
}

// layerName returns the name for the layer in an output file: the file's own, or "" for standard output.
func layerName(path string) string {
	if isStdout(path) {
		return ""
	}
	name := filepath.Base(withoutGzip(path))
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// inherited returns the open file that a path such as /dev/stderr stands for, or nil.
func inherited(path string) *os.File {
	folder, name := filepath.Split(path)
	switch number, err := strconv.ParseUint(name, 10, 31); {
	case path == "/dev/stderr":
		return os.Stderr
	case err != nil || folder != "/dev/fd/" && folder != "/proc/self/fd/":
		return nil
	case number <= 2: // a second File would close these when it is collected
		return []*os.File{os.Stdin, os.Stdout, os.Stderr}[number]
	default:
		return os.NewFile(uintptr(number), path)
	}
}

var shapefileParts = []string{".shp", ".shx", ".dbf", ".cpg", ".prj"}

// refuseOverwrite keeps an output from replacing one of the command's inputs, or a file that
// is read beside one.
func refuseOverwrite(output string, inputs ...string) error {
	target, err := os.Stat(output)
	if err != nil || !target.Mode().IsRegular() {
		return nil
	}
	for _, input := range inputs {
		read := []string{input}
		if extension := filepath.Ext(output); slices.Contains(shapefileParts, strings.ToLower(extension)) {
			read = append(read, strings.TrimSuffix(input, filepath.Ext(input))+extension, filepath.Join(input, filepath.Base(output)))
		}
		for _, path := range read {
			if source, err := os.Stat(path); err == nil && os.SameFile(source, target) {
				return wrongCall("%s is an input, so it cannot be the output too", output)
			}
		}
	}
	return nil
}

// writeOutput gives write standard output, or a file that appears whole or not at all.
// A name that ends in .gz is compressed.
func (a *app) writeOutput(path string, write func(io.Writer) error) error {
	if withoutGzip(path) == path {
		return a.writeFile(path, false, write)
	}
	return a.writeFile(path, false, func(out io.Writer) error {
		packed := gzip.NewWriter(out)
		if err := write(packed); err != nil {
			return err
		}
		return packed.Close()
	})
}

// writeFile is writeOutput with no compression. A durable file is synced before it gets its name.
func (a *app) writeFile(path string, durable bool, write func(io.Writer) error) error {
	if isStdout(path) {
		return write(os.Stdout)
	}
	if old, err := os.Stat(path); err == nil {
		if open := inherited(path); open != nil { // the caller shares it, and the place in it
			return write(open)
		}
		// As a shell's > does, this refuses a file that may not be written.
		there, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return inFile(path, err)
		}
		if !old.Mode().IsRegular() { // a device or a pipe cannot be replaced
			return cmp.Or(write(there), there.Close())
		}
		there.Close()
	}
	file, err := engine.NewDraft(path, atomicfile.Mode{Replace: true, Durable: durable})
	if err != nil {
		return inFile(path, err)
	}
	defer file.Discard()
	if err = cmp.Or(write(file.File.File), a.ctx.Err()); err == nil {
		err = file.Publish()
	}
	if system := (*fs.PathError)(nil); errors.As(err, &system) && system.Path == file.Name() {
		return inFile(path, system.Err)
	}
	return err
}
