package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// mapFlags says how to read MAP arguments.
type mapFlags struct {
	options geofile.MapOptions
	crs     string
}

func (f *mapFlags) add(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.options.IDField, "id", "", "take the map's ids from this `FIELD`")
	flags.StringVar(&f.options.Layer, "layer", "", "`NAME` of the layer to read, if the map has several")
	flags.BoolVar(&f.options.CutAntimeridian, "cut-antimeridian", false, "read rings that jump across longitude 180 as crossing it")
	flags.Func("crs", "the map's coordinate `SYSTEM`, such as EPSG:25832, whatever it says itself", func(text string) (err error) {
		f.crs, err = parseCRS(text)
		return err
	})
	encodingFlag(c, &f.options.Encoding, "encoding", "the map")
}

// shapeFeatures reports whether any flag is set that has no meaning for a finished index.
func (f *mapFlags) shapeFeatures() bool {
	o := &f.options
	return o.IDField != "" || o.Layer != "" || o.Encoding != "" || o.CutAntimeridian
}

// A mapSet reads several maps as one stream of features, and sees that they agree on
// their coordinate system.
type mapSet struct {
	app   *app
	ctx   context.Context
	flags *mapFlags
	files []mapFile

	ids     geofile.IDSource // where to take ids from, unless the flags say
	twice   bool             // pipes are kept for a second reading
	again   bool             // this is that reading, and its warnings have been given
	current *geofile.Map

	origin    plumb.Origin // of the index, and then of the maps read so far
	crsHolder string       // the file that gave origin.CRS
	doubted   bool
}

type mapFile struct {
	path, name string
	features   atomic.Int64  // yielded so far
	copy       *scratch.File // of a pipe
}

func (a *app) newMapSet(flags *mapFlags, paths ...string) *mapSet {
	s := &mapSet{app: a, ctx: a.ctx, flags: flags, files: make([]mapFile, len(paths))}
	for i, path := range paths {
		s.files[i].path, s.files[i].name = path, nameOf(path)
	}
	return s
}

// findAll fails if a map is missing, so that this is not found after hours of work.
func (s *mapSet) findAll() error {
	for i := range s.files {
		if path := s.files[i].path; path != "-" {
			if _, err := os.Stat(path); err != nil {
				return inFile(path, err)
			}
		}
	}
	return nil
}

func (s *mapSet) close() {
	for i := range s.files {
		if file := s.files[i].copy; file != nil {
			file.Close()
		}
	}
}

func (s *mapSet) features() iter.Seq2[plumb.Feature, error] {
	return func(yield func(plumb.Feature, error) bool) {
		for i := range s.files {
			if stopped, err := s.read(&s.files[i], yield); err != nil {
				yield(plumb.Feature{}, err)
				return
			} else if stopped {
				return
			}
		}
	}
}

func (s *mapSet) read(file *mapFile, yield func(plumb.Feature, error) bool) (stopped bool, err error) {
	if s.current, err = s.open(file); err != nil {
		return false, err
	}
	defer s.current.Close()
	s.app.console.showProgress("reading the map", s.current.Progress)
	file.features.Store(0)
	for f, err := range s.current.Features() {
		if err != nil {
			return false, err
		}
		if file.features.Add(1) == 1 {
			if _, stated := s.current.CRS(); stated { // fail early, if it is known already
				if _, err := s.originWith(file); err != nil {
					return false, err
				}
			}
		}
		if !yield(f, nil) {
			return true, nil
		}
	}
	s.origin, err = s.originWith(file)
	s.current = nil
	return false, err
}

func (s *mapSet) open(file *mapFile) (*geofile.Map, error) {
	opts := s.flags.options
	opts.IDs, opts.Memory, opts.TempDir = s.ids, int64(s.app.memory), s.app.tempDir
	if !s.again {
		opts.Warn = s.app.console.warn
	}
	switch {
	case file.copy != nil:
		if _, err := file.copy.Seek(0, io.SeekStart); err != nil {
			return nil, err
		}
		return geofile.ReadMap(s.ctx, file.copy, file.name, &opts)
	case isPipe(file.path):
		var pipe io.Reader = openPipe(s.ctx, file.path)
		if s.twice {
			var err error
			if file.copy, err = scratch.New(s.app.tempDir); err != nil {
				return nil, err
			}
			pipe = io.TeeReader(pipe, file.copy)
		}
		return geofile.ReadMap(s.ctx, pipe, file.name, &opts)
	case file.path != file.name: // a pipe's copy, which messages should not name
		opened, err := os.Open(file.path)
		if err != nil {
			return nil, err
		}
		file.copy = &scratch.File{File: opened}
		return s.open(file)
	}
	return geofile.OpenMap(s.ctx, file.path, &opts)
}

// originSoFar is the origin of all that has been yielded. Call it from the loop over features.
func (s *mapSet) originSoFar() (plumb.Origin, error) {
	for i := len(s.files) - 1; s.current != nil && i >= 0; i-- {
		if s.files[i].features.Load() > 0 {
			return s.originWith(&s.files[i])
		}
	}
	return s.origin, nil
}

// originWith returns s.origin with what the current map has shown of its own.
func (s *mapSet) originWith(file *mapFile) (plumb.Origin, error) {
	origin := s.origin
	system, stated := s.current.CRS()
	if s.flags.crs != "" {
		system, stated = s.flags.crs, true
	}
	if file.features.Load() == 0 && !stated {
		return origin, nil
	}
	if ids := s.current.IDs(); origin.IDs == "" {
		origin.IDs = string(ids)
	}
	switch {
	case origin.CRS == "":
		origin.CRS, s.crsHolder = system, file.name
	case system == "":
		if crs.Degrees(origin.CRS) && !s.doubted && !s.again {
			s.app.console.warn(fmt.Sprintf("%s: no coordinate system is stated, so that of %s is assumed: %s", file.name, s.crsHolder, crs.Name(origin.CRS)))
			s.doubted = true
		}
	case !crs.Same(origin.CRS, system) && (stated || !crs.Degrees(origin.CRS)):
		return origin, fmt.Errorf("%s is in %s and %s is in %s, and one index cannot mix the two; if that is mistaken, --crs names the true system",
			file.name, crs.Name(system), s.crsHolder, crs.Name(origin.CRS))
	}
	return origin, nil
}

// place finds the feature at a position of the whole stream.
func (s *mapSet) place(position int64) (name string, inFile int64) {
	for i := range s.files {
		if name = s.files[i].name; position < s.files[i].features.Load() || i == len(s.files)-1 {
			break
		}
		position -= s.files[i].features.Load()
	}
	return name, position
}

// explain names the file and the feature that the library refused. Its count of features started at skipped.
func (s *mapSet) explain(err error, skipped int64) error {
	var refused *plumb.FeatureError
	if !errors.As(err, &refused) {
		return err
	}
	name, position := s.place(skipped + refused.Position)
	id := ""
	if !refused.ID.IsZero() && refused.ID != plumb.IntID(position) {
		id = fmt.Sprintf(" (id %.60q)", refused.ID.String())
	}
	return fmt.Errorf("%s: feature %d%s: %w", name, position, id, cmp.Or(refused.Err, plumb.ErrInvalid))
}

func (s *mapSet) count() (features int64) {
	for i := range s.files {
		features += s.files[i].features.Load()
	}
	return features
}
