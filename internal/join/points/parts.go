package points

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/parts"
	"github.com/plumb/plumb/internal/format/unpack"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// An Input is the path of a file or a folder, or a stream and its name in messages.
type Input struct {
	Name   string
	Stream io.Reader
}

// OpenAll opens one or more inputs as one table, in their order, with columns matched by name.
// The columns must be known before the first row, so a stream among several is copied to a scratch file.
func OpenAll(ctx context.Context, inputs []Input, opts Options) (*Reader, error) {
	first := inputs[0]
	switch {
	case len(inputs) > 1:
		r := newReader(ctx, fmt.Sprintf("%s and %d more", first.Name, len(inputs)-1), opts)
		return r.opened(r.openInputs(inputs))
	case first.Stream != nil:
		return NewReader(ctx, first.Stream, first.Name, opts)
	}
	return Open(ctx, first.Name, opts)
}

// A part is one file of a table.
type part struct {
	parts.Part
	name string // in messages
}

func (r *Reader) openInputs(inputs []Input) error {
	var all []part
	for _, input := range inputs {
		found, err := r.partsOfInput(input)
		if err != nil {
			return (&Reader{name: input.Name}).named(err)
		}
		all = append(all, found...)
	}
	return r.openParts(all)
}

func (r *Reader) partsOfInput(input Input) ([]part, error) {
	whole, stream := part{parts.Part{Path: input.Name}, input.Name}, input.Stream
	if stream == nil {
		file, err := os.Open(input.Name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		switch info, err := file.Stat(); {
		case err != nil:
			return nil, err
		case info.Mode().IsRegular():
			whole.Size = info.Size()
			return []part{whole}, nil
		case info.IsDir():
			found, err := r.partsOfFolder(input.Name)
			if err == errHoldsLayers {
				return []part{whole}, nil
			}
			return found, err
		}
		stream = file
	}
	copied, err := scratch.Copy(r.opts.TempDir, newFeed(r.ctx, stream, func() error { return nil }))
	if err != nil {
		return nil, err
	}
	r.closers, whole.Path = append(r.closers, copied.Close), copied.Name()
	whole.Size, err = copied.Seek(0, io.SeekEnd)
	return []part{whole}, err
}

func (r *Reader) openFolder(path string) error {
	found, err := r.partsOfFolder(path)
	if err == errHoldsLayers {
		return r.openLayer(nil, r.opts.Encoding)
	} else if err != nil {
		return err
	}
	return r.openParts(found)
}

// partsOfFolder returns errHoldsLayers for a folder that is better left to the reader of maps.
// One that does not show itself to be a table is one all the same if its files are of one kind.
func (r *Reader) partsOfFolder(path string) (found []part, err error) {
	folder, err := parts.List(path, slices.Concat(tableExtensions, textExtensions, layerExtensions))
	if err != nil {
		return nil, err
	}
	among := func(extensions []string) func(parts.Part) bool {
		return func(p parts.Part) bool { return slices.Contains(extensions, unpack.Extension(filepath.Base(p.Path))) }
	}
	hasLayers := slices.ContainsFunc(folder.Parts, among(layerExtensions))
	for _, p := range folder.Parts {
		if isNamed(filepath.ToSlash(p.Path), r.opts.Layer, !hasLayers) && !among(layerExtensions)(p) {
			r.opts.Layer = ""
			return []part{{p, p.Path}}, nil
		}
	}
	hasTables := slices.ContainsFunc(folder.Parts, among(tableExtensions))
	var kinds []string
	for _, p := range folder.Parts {
		if hasTables && among(textExtensions)(p) { // notes, beside the tables
			folder.Others = append(folder.Others, p.Path)
			continue
		}
		found = append(found, part{p, p.Path})
		if kind := unpack.Extension(filepath.Base(p.Path)); !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	switch {
	case hasLayers && (len(kinds) > 1 || len(found) == 1 || r.opts.Layer != ""):
		return nil, errHoldsLayers
	case len(found) == 0:
		return nil, errors.New("the folder holds no file of points that plumb knows by its extension")
	case len(kinds) > 1 && !folder.Marked:
		return nil, advice.Errorf(advice.ChoosePointsLayer, "the folder has files of several kinds (%s), which need not be one table", strings.Join(kinds, " "))
	}
	if warning := folder.LeftOut(); warning != nil {
		r.warn(warning)
	}
	return found, nil
}

// A partList is the files of one table.
type partList struct {
	parts  []part
	layout partLayout
	warned map[string]bool
}

var errChanged = errors.New("the file's columns changed while the table was read")

// maxPartWarnings is how many different warnings the parts of a table may give.
const maxPartWarnings = 20

// PartPaths returns the files of a table that is in several, or in a folder.
func (r *Reader) PartPaths() (paths []string) {
	if r.parts != nil {
		for _, p := range r.parts.parts {
			paths = append(paths, p.Path)
		}
	}
	return paths
}

// openParts reads each part's header, to lay the table out. Only one part is open at a time.
func (r *Reader) openParts(all []part) error {
	list := &partList{parts: all, warned: map[string]bool{}}
	r.parts, r.read, r.reopen = list, r.readParts, func(again *Reader) error { return again.openParts(all) }
	for _, p := range all {
		in, err := r.openPart(p, false)
		if err != nil {
			return err
		}
		list.layout.observe(in)
		in.Close()
		r.total.Add(p.Size)
	}
	return r.settleLayout()
}

// openPart passes each warning on just once, if it is to pass any.
func (r *Reader) openPart(p part, warns bool) (*Reader, error) {
	in := newReader(r.ctx, p.name, r.opts)
	in.whole, in.opts.Warn = r, nil
	if warned := r.parts.warned; warns && r.opts.Warn != nil {
		in.opts.Warn = func(warning error) {
			text := strings.TrimPrefix(warning.Error(), p.name)
			if !warned[text] && len(warned) < maxPartWarnings {
				warned[text] = true
				r.opts.Warn(warning)
			}
		}
	}
	return in.opened(in.openPath(p.Path))
}

func (r *Reader) readParts() error {
	var done int64
	for _, p := range r.parts.parts {
		if err := r.readPart(p, done); err != nil {
			return err
		}
		done += p.Size
	}
	return nil
}

// readPart adds the rows of a part, before which lie done bytes of the table.
func (r *Reader) readPart(p part, done int64) error {
	in, err := r.openPart(p, true)
	if err != nil {
		return err
	}
	defer in.Close()
	if !r.parts.layout.holds(in) {
		return in.named(errChanged)
	}
	in.firstRow = r.rows()
	in.surveyed = true // the whole table is, if need be
	in.measurePartition(p.Partition)
	fit := r.fitter(in, p.Partition)
	return in.Stream(Limit{Rows: smallRun, Bytes: 128 << 10}, func(run *Run) (*Run, error) {
		if err := r.agreeOnCRS(in); err != nil {
			return nil, err
		}
		for i, point := range run.Points {
			var text []byte
			var plain bool
			if r.opts.Keep != KeepPoints {
				text, plain = fit(run.Row(i))
			}
			for j := range r.measures {
				r.measures[j].value = run.Values[i*len(r.measures)+j]
			}
			if err := r.add(point, text, plain); err != nil {
				return nil, err
			}
		}
		if partDone, partTotal := in.Progress(); partTotal > 0 {
			r.done.Store(done + int64(float64(p.Size)*float64(partDone)/float64(partTotal)))
		}
		return run, nil
	})
}

// agreeOnCRS takes the table's coordinate system from the first part that states one, if no
// rows have been delivered under none.
func (r *Reader) agreeOnCRS(in *Reader) error {
	stated := &r.parts.layout.crs
	switch {
	case in.crs == "" || in.crs == *stated:
	case *stated == "":
		*stated = in.crs
		if !r.delivered {
			r.crs = in.crs
		}
	case !crs.Same(*stated, in.crs):
		return in.named(fmt.Errorf("its points are in %s, and those before it in %s", crs.Name(in.crs), crs.Name(*stated)))
	}
	return nil
}
