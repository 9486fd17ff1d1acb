// Package atomicfile writes files that appear at their path whole, or not at all.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// A File is the coming content of a path. Where the system allows, it has no name until it is
// published, so that not even a kill leaves it behind. It must be discarded, published or not.
type File struct {
	*os.File
	// Path is where it is to appear, with symbolic links followed.
	Path  string
	alias string // its name beside Path, if it has one
}

// New starts an empty draft for path, with the owner and permissions of any file that is there.
func New(path string) (*File, error) { return start(path, true) }

func start(path string, tryNameless bool) (f *File, err error) {
	f = &File{Path: followLinks(path)}
	if tryNameless {
		f.File = openNameless(f.Path)
	}
	if f.File == nil {
		f.alias = freshAlias(f.Path)
		if f.File, err = os.OpenFile(f.alias, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
			return nil, &fs.PathError{Op: "create", Path: path, Err: fmt.Errorf("making a file in its folder: %w", errors.Unwrap(err))}
		}
	}
	if old, err := os.Stat(f.Path); err == nil {
		keepOwner(f.File, old)
		if err := f.SetMode(old.Mode()); err != nil {
			f.Discard()
			return nil, err
		}
	}
	return f, nil
}

// followLinks returns what path leads to, even if nothing is there yet. The result's folder has
// no link and no "..", so filepath.Dir names the folder that really holds it.
func followLinks(path string) string {
	for range 40 { // as far as Linux follows
		path = inRealFolder(path)
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			folder, _ := filepath.Split(path)
			target = folder + target
		}
		path = target
	}
	return path
}

// inRealFolder resolves all of a path but its last name. It does not clean the path first, since
// "link/.." is the parent of the link's target, and not the folder with the link.
func inRealFolder(path string) string {
	folder, name := filepath.Split(path)
	if folder == "" {
		return path
	}
	resolved, err := filepath.EvalSymlinks(folder)
	if err != nil { // creating the file will say why
		return path
	}
	return filepath.Join(resolved, name)
}

// SetMode sets the permissions, where the file system has any.
func (f *File) SetMode(mode fs.FileMode) error {
	if err := f.Chmod(mode.Perm()); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, fs.ErrPermission) {
		return err
	}
	return nil
}

func freshAlias(path string) string {
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".plumb-%016x.part", rand.Uint64()))
}

// A Mode says how a draft is published.
type Mode struct {
	Replace bool // else a file at the path is an fs.ErrExist
	Durable bool // the content and the name outlive a power cut
}

// Publish closes the draft and gives it its path.
func (f *File) Publish(mode Mode) error {
	if f.alias == "" {
		f.alias = freshAlias(f.Path)
		if err := link(f.File, f.alias); err != nil {
			return &fs.PathError{Op: "create", Path: f.Path, Err: err}
		}
	}
	if mode.Durable { // after the link, so that the file's count of names is durable too
		if err := f.Sync(); err != nil {
			return err
		}
	}
	if err := f.Close(); err != nil {
		return err
	}
	// A crash here leaves the draft under its alias, and the path as it was.
	if err := f.rename(mode.Replace); err != nil || !mode.Durable {
		return err
	}
	return syncFolder(filepath.Dir(f.Path))
}

func (f *File) rename(replace bool) error {
	if !replace {
		if os.Link(f.alias, f.Path) == nil { // unlike a rename, this fails if the path has appeared
			return os.Remove(f.alias)
		}
		if _, err := os.Lstat(f.Path); err == nil {
			return &fs.PathError{Op: "create", Path: f.Path, Err: fs.ErrExist}
		}
	}
	return os.Rename(f.alias, f.Path)
}

// Discard removes the draft, unless it was published.
func (f *File) Discard() {
	f.Close()
	if f.alias != "" {
		os.Remove(f.alias)
	}
}
