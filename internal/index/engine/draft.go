package engine

import (
	"errors"
	"io/fs"
	"os"

	"github.com/plumb/plumb/internal/storage/atomicfile"
	"github.com/plumb/plumb/internal/storage/filelock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Draft is a file that appears at its path whole, or not at all, and never in place of an
// index that a writer has open: the writer's later changes would be lost with the old file.
type Draft struct {
	*atomicfile.File
	mode atomicfile.Mode
	// Held is the lock on the file to be replaced, if the caller has it. Discard closes it.
	Held *os.File
}

// NewDraft starts a file for path.
func NewDraft(path string, mode atomicfile.Mode) (*Draft, error) {
	if existing, err := os.Stat(path); err == nil && !existing.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "create", Path: path, Err: errNotFile}
	} else if err == nil && !mode.Replace {
		return nil, &fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}
	}
	file, err := atomicfile.New(path)
	if err != nil {
		return nil, err
	}
	return &Draft{File: file, mode: mode}, nil
}

var errNotFile = errors.New("a folder, a pipe or a device is there")

// Disk returns the draft as the file of an index.
func (d *Draft) Disk() pager.File { return disk{d.File.File} }

// Publish gives the draft its name.
func (d *Draft) Publish() error {
	if d.mode.Replace && d.Held == nil {
		old, err := filelock.Open(d.Path, os.O_RDONLY, (*filelock.File).KeepWritersOut)
		if errors.Is(err, ErrLocked) {
			return err
		} else if err == nil {
			d.Held = old.File
		}
	}
	if d.Held != nil && !filelock.RenamesOverOpenFiles {
		d.Held.Close()
	}
	return d.File.Publish(d.mode)
}

// Discard removes the draft, unless it was published, and lets go of the lock.
func (d *Draft) Discard() {
	d.File.Discard()
	if d.Held != nil {
		d.Held.Close()
	}
}
