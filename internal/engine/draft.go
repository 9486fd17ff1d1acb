package engine

import (
	"errors"
	"io/fs"
	"os"

	"github.com/plumb/plumb/internal/draft"
	"github.com/plumb/plumb/internal/pager"
)

// A Draft is an index that appears at its path whole, or not at all.
type Draft struct {
	file    *draft.File
	replace bool
	// Held is the lock on the file to be replaced, if the caller has it. Discard closes it.
	Held *os.File
}

// NewDraft starts a file for path. Unless replace is set, path must not exist.
func NewDraft(path string, replace bool) (*Draft, error) {
	if existing, err := os.Stat(path); err == nil && !(replace && existing.Mode().IsRegular()) {
		return nil, &fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}
	}
	file, err := draft.New(path)
	if err != nil {
		return nil, err
	}
	return &Draft{file: file, replace: replace}, nil
}

// File returns the draft's content.
func (d *Draft) File() pager.File { return disk{d.file.File} }

// Publish gives the draft its name, durably.
func (d *Draft) Publish() (err error) {
	if d.replace && d.Held == nil {
		// Readers keep the old file, but a writer's later changes would be lost with it.
		if d.Held, _, err = OpenLocked(d.file.Path, false); errors.Is(err, ErrLocked) {
			return err
		}
	}
	if d.Held != nil && !renamesOverOpenFiles {
		d.Held.Close()
	}
	return d.file.Publish(draft.Mode{Replace: d.replace, Durable: true})
}

// Discard removes the draft, unless it was published, and lets go of the lock.
func (d *Draft) Discard() {
	d.file.Discard()
	if d.Held != nil {
		d.Held.Close()
	}
}
