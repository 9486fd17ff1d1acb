package engine

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/plumb/plumb/internal/pager"
)

// OpenFile opens and locks the index at path: for many readers, or for one writer.
func OpenFile(path string, write bool, kind Kind, config Config) (*DB, error) {
	file, size, err := OpenLocked(path, write)
	if err != nil {
		return nil, err
	}
	var db *DB
	if write {
		db, err = OpenWriter(disk{file}, size, file, kind, config)
	} else {
		db, err = OpenReader(file, size, file, kind, config)
	}
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	db.Store.Local = true
	return db, nil
}

// OpenLocked returns the file that is at path while the lock is held, and its size.
func OpenLocked(path string, exclusive bool) (*os.File, int64, error) {
	flag := os.O_RDONLY
	if exclusive {
		flag = os.O_RDWR
	}
	for {
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // opening a pipe would wait
			return nil, 0, fmt.Errorf("%s: %w", path, pager.ErrNotIndex)
		}
		file, err := os.OpenFile(path, flag, 0)
		if err != nil {
			return nil, 0, err
		}
		if err := lock(file, exclusive); err != nil {
			file.Close()
			if errors.Is(err, ErrLocked) && exclusive {
				return nil, 0, fmt.Errorf("%s: %w: it cannot be changed while another process or handle has it open", path, err)
			}
			if errors.Is(err, ErrLocked) {
				return nil, 0, fmt.Errorf("%s: %w: another process or handle has it open for writing", path, err)
			}
			return nil, 0, fmt.Errorf("locking %s: %w", path, err)
		}
		held, err := file.Stat()
		if err != nil {
			file.Close()
			return nil, 0, err
		}
		// A rebuild may have put another file there before the lock was taken.
		if named, err := os.Stat(path); err == nil && os.SameFile(held, named) {
			return file, held.Size(), nil
		}
		file.Close()
	}
}

// A Draft is a file that appears at its path whole, or not at all.
type Draft struct {
	file    *os.File
	path    string
	replace bool
	// Held is the lock on the file to be replaced, if the caller has it. Publish closes it.
	Held *os.File
}

// NewDraft starts a file beside path. Unless replace is set, path must not exist.
func NewDraft(path string, replace bool) (*Draft, error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	existing, err := os.Stat(path)
	if err == nil && !(replace && existing.Mode().IsRegular()) {
		return nil, &fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}
	}
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".plumb-%016x.part", rand.Uint64()))
	file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, &fs.PathError{Op: "create", Path: path, Err: errors.Unwrap(err)}
	}
	d := &Draft{file: file, path: path, replace: replace}
	if existing != nil {
		if err := file.Chmod(existing.Mode().Perm()); err != nil {
			d.Discard()
			return nil, err
		}
	}
	return d, nil
}

// File returns the draft's content.
func (d *Draft) File() pager.File { return disk{d.file} }

// Publish gives the draft, whose content is durable, its name.
func (d *Draft) Publish() error {
	if err := d.file.Close(); err != nil {
		return err
	}
	if d.replace && d.Held == nil {
		// Readers keep the old file, but a writer's later changes would be lost with it.
		var err error
		if d.Held, _, err = OpenLocked(d.path, false); errors.Is(err, ErrLocked) {
			return err
		}
	}
	// A crash here leaves the draft under its own name, and path as it was.
	if err := d.rename(); err != nil {
		return err
	}
	return syncDir(filepath.Dir(d.path))
}

func (d *Draft) rename() error {
	if !d.replace {
		err := os.Link(d.file.Name(), d.path) // unlike a rename, this fails if path has appeared
		if err == nil {
			return os.Remove(d.file.Name())
		}
		if _, statErr := os.Lstat(d.path); statErr == nil {
			return &fs.PathError{Op: "create", Path: d.path, Err: fs.ErrExist}
		}
	}
	if d.Held != nil && !renamesOverOpenFiles {
		d.Held.Close()
	}
	return os.Rename(d.file.Name(), d.path)
}

// Discard removes the draft, unless it was published, and lets go of the lock.
func (d *Draft) Discard() {
	d.file.Close()
	os.Remove(d.file.Name())
	if d.Held != nil {
		d.Held.Close()
	}
}

// A disk is a file that syncs as little as will keep its content and size.
type disk struct{ *os.File }
