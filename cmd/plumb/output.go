package main

import (
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/plumb/plumb/internal/draft"
)

// isStdout reports whether an output argument means standard output.
func isStdout(path string) bool { return path == "" || path == "-" }

// withoutGzip returns the name whose extension tells the format of an output file.
func withoutGzip(path string) string {
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		return path[:len(path)-len(".gz")]
	}
	return path
}

// refuseOverwrite keeps an output from replacing one of the command's inputs.
func refuseOverwrite(output string, inputs ...string) error {
	target, err := os.Stat(output)
	if err != nil || !target.Mode().IsRegular() {
		return nil
	}
	for _, input := range inputs {
		if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
			return wrongCall("%s is an input, so it cannot be the output too", output)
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
	if old, err := os.Stat(path); err == nil && !old.Mode().IsRegular() { // a device or a pipe cannot be replaced
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return inFile(path, err)
		}
		return cmp.Or(write(device), device.Close())
	}
	file, err := draft.New(path)
	if err != nil {
		return inFile(path, err)
	}
	defer file.Discard()
	if err = cmp.Or(write(file.File), a.ctx.Err()); err == nil {
		err = file.Publish(draft.Mode{Replace: true, Durable: durable})
	}
	if system := (*fs.PathError)(nil); errors.As(err, &system) && system.Path == file.Name() {
		return inFile(path, system.Err)
	}
	return err
}
