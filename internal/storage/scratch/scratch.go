// Package scratch makes files that last only while they are open.
package scratch

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/plumb/plumb/internal/base/advice"
)

// A File is removed when it is closed, or before.
type File struct {
	*os.File
	linked bool
}

// New returns an empty file in dir, or in the system's folder if dir is "". Where the
// system allows, the file loses its name at once, so not even a kill leaves it behind.
func New(dir string) (*File, error) { return create(dir, false) }

func create(dir string, keepName bool) (*File, error) {
	file, err := os.CreateTemp(dir, "plumb-*")
	if err != nil {
		return nil, advice.Errorf(advice.ChooseTempDir, "making a scratch file: %w", err)
	}
	return &File{File: file, linked: keepName || os.Remove(file.Name()) != nil}, nil
}

// Copy returns a file that holds all of r. It keeps its name, so that it can be opened again.
func Copy(dir string, r io.Reader) (*File, error) {
	f, err := create(dir, true)
	if err != nil {
		return nil, err
	}
	if _, err = io.Copy(f.File, r); err == nil {
		_, err = f.Seek(0, io.SeekStart)
	}
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("making a scratch copy: %w", err)
	}
	return f, nil
}

// Close closes and removes the file.
func (f *File) Close() error {
	err := f.File.Close()
	if f.linked {
		f.linked = false
		err = errors.Join(err, os.Remove(f.Name()))
	}
	return err
}
