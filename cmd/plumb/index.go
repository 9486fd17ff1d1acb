package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/ingest"
	"github.com/plumb/plumb/internal/storage/scratch"
	"github.com/plumb/plumb/remote"
)

var errPipeIndex = wrongCall("an index that is to be changed must be a file, not a pipe")

// withIndex is the one place where an INDEX argument is opened. It closes the index
// after work, and names the file in any error that is the index's own.
func (a *app) withIndex(path string, opts plumb.Options, work func(*plumb.Index) error) error {
	if opts.Write && isPipe(path) {
		return errPipeIndex
	}
	return a.asFile(path, func(file string) error { return a.withIndexFile(file, nameOf(path), opts, work) })
}

func (a *app) withIndexFile(path, name string, opts plumb.Options, work func(*plumb.Index) error) error {
	if remote.IsHTTP(path) {
		return a.withIndexURL(path, opts, work)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return notIndex{fmt.Errorf("%s: a folder is not an index", name)}
	}
	opened := a.timed("open")
	ix, err := plumb.Open(path, &opts)
	if errors.Is(err, plumb.ErrNotIndex) {
		return notIndex{fmt.Errorf("%s: not a plumb index; plumb build makes one from a map", name)}
	} else if err != nil {
		return inFile(name, err)
	}
	opened()
	if err = work(ix); errors.Is(err, plumb.ErrDamaged) {
		err = inFile(name, err)
	}
	err = cmp.Or(err, inFile(name, ix.Close()))
	a.addCounts(ix.Stats())
	return err
}

// notIndex is the error for a file that may yet be a map.
type notIndex struct{ error }

// asFile gives use the path itself or, for a pipe, that of a scratch copy.
func (a *app) asFile(path string, use func(file string) error) error {
	if !isPipe(path) {
		return use(path)
	}
	pipe := openPipe(a.ctx, path)
	defer pipe.Close()
	file, err := scratch.Copy(a.tempDir, pipe)
	if err != nil {
		return inFile(nameOf(path), err)
	}
	defer file.Close()
	return use(file.Name())
}

// withIndexOrMap is withIndex for a query, whose argument may also be a map. That is
// indexed in a scratch folder.
func (a *app) withIndexOrMap(path string, flags *mapFlags, opts plumb.Options, work func(*plumb.Index) error) error {
	name := nameOf(path)
	return a.asFile(path, func(file string) error {
		err := a.withIndexFile(file, name, opts, func(ix *plumb.Index) error {
			if flags.shapeFeatures() {
				return wrongCall("%s is an index, and --id, --layer, --encoding, --radius and --cut-antimeridian apply only to a map; "+
					"the points have --points-layer and --points-encoding", name)
			}
			return work(ix)
		})
		if !errors.As(err, new(notIndex)) {
			return err
		}
		a.catchSignals()
		folder, err := os.MkdirTemp(a.tempDir, "plumb-*")
		if err != nil {
			return fmt.Errorf("making a scratch folder (--temp-dir says where): %w", err)
		}
		defer os.RemoveAll(folder)
		built := filepath.Join(folder, "index")
		_, err = a.build(built, []ingest.File{{Name: name, Path: file}}, flags, plumb.BuildOptions{})
		if errors.Is(err, geofile.ErrNotMap) {
			return fmt.Errorf("%w; nor is it a plumb index", err)
		} else if err != nil {
			return err
		}
		return a.withIndexFile(built, name, opts, func(ix *plumb.Index) error {
			os.RemoveAll(folder) // where an open file can go, not even a kill leaves it behind
			return work(ix)
		})
	})
}
