// Package ingest has the rules by which maps enter an index, for every front end: where ids
// come from, which id a feature with none gets, and which coordinate systems may be mixed.
//
// [Maps] reads files into a new index or an existing one, and [Prepare] takes edits that are in
// memory. Warnings and errors are typed, and carry any remedy for package advice to word.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"sync/atomic"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/format/circle"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// A File is one map to read.
type File struct {
	Name string // what messages call it
	Path string // of a file or a folder, unless Stream is set
	// Stream opens a map that can be read only once. The end of ctx must end a read that waits.
	Stream func(ctx context.Context) io.Reader
}

// Options says how to read maps. The zero value suits most.
type Options struct {
	// Reading is passed to the reader of each file, but for its IDs and warnings, which this package sets.
	Reading geofile.MapOptions
	// CRS, if not empty, is the coordinate system of every map, whatever it says itself.
	CRS string
	// ToCRS, if not empty, is the system into which Build reprojects the maps.
	ToCRS string
	// Radius, if not empty, is the field that makes a circle of each Point that has it.
	Radius string
	// Warn, if not nil, is told of all that is taken in a way the user may not expect: an
	// [AssumedSystem], a [PositionsUsed], a [NoPolygons], a [RowNumbersReplaced], or the warning
	// of a format's reader.
	Warn func(error)
	// Opened, if not nil, is called as each file is opened, with a way to ask how many of its bytes are done.
	Opened func(progress func() (done, total int64))
}

// Maps is several maps, read as one stream of features. It serves one Build or one Put.
type Maps struct {
	options Options
	inputs  []input
	circles circle.Makers

	ids         geofile.IDSource // where to take ids from, unless the options name a field
	copyStreams bool             // because there may be a second reading
	putting     bool             // into an index that exists
	noGuess     bool             // the maps have turned out not to be in degrees, though they began as if they were
	rereading   bool             // this is that reading, and its warnings have been given

	// The file that is being read, or nil.
	current *input
	reader  *geofile.Map

	origin    plumb.Origin // of the index, and then of the maps read so far
	index     plumb.Info   // that is put into, as it was before
	crsHolder string       // the file that gave origin.CRS
	assumed   bool         // an AssumedSystem has been reported

	reprojection reprojection
	sourceCRS    string // of the first map that was reprojected
	batch        int64  // features in each change of a Put, or 0
}

// An input is a File and the state of its reading.
type input struct {
	File
	features atomic.Int64  // yielded so far; Put asks from another goroutine than the reader's
	copy     *scratch.File // of a stream

	// Of a table of centres, while it is open.
	closeTable    func()
	tableWarnings []error

	idsAreKeys atomic.Bool // of a GeoPackage
	numbering  numbering   // which belongs to the goroutine that puts
}

// NewMaps opens nothing yet. The caller must call Close.
func NewMaps(files []File, options Options) *Maps {
	m := &Maps{options: options, inputs: make([]input, len(files))}
	for i, file := range files {
		m.inputs[i].File = file
	}
	return m
}

// Close removes the scratch copies of streams, and ends any process of PROJ's.
func (m *Maps) Close() {
	m.circles.Close()
	for i := range m.inputs {
		if file := m.inputs[i].copy; file != nil {
			file.Close()
		}
	}
}

func (m *Maps) warn(warning error) {
	if m.options.Warn != nil && !m.rereading {
		m.options.Warn(warning)
	}
}

var errStopped = errors.New("the receiver wants no more features")

// features yields the features of each file in turn, and then any error.
func (m *Maps) features(ctx context.Context) iter.Seq2[plumb.Feature, error] {
	return func(yield func(plumb.Feature, error) bool) {
		for i := range m.inputs {
			err := m.read(ctx, &m.inputs[i], yield)
			if err == nil {
				continue
			}
			if err != errStopped {
				yield(plumb.Feature{}, err)
			}
			return
		}
	}
}

func (m *Maps) read(ctx context.Context, in *input, yield func(plumb.Feature, error) bool) error {
	reader, err := m.open(ctx, in)
	if in.closeTable != nil {
		defer in.closeTable()
	}
	if err != nil {
		return err
	}
	defer reader.Close()
	m.current, m.reader = in, reader
	defer func() { m.current, m.reader = nil, nil }()
	if m.options.Opened != nil {
		m.options.Opened(reader.Progress)
	}
	in.features.Store(0)
	inspector := newInspector(in.Name, m.options.Radius, &m.circles, m.warn)
	out := m.newReprojector(in.Name, yield)
	defer out.close()
	for f, err := range reader.Features() {
		if err != nil {
			return err
		}
		count := in.features.Add(1)
		if count == 1 {
			in.idsAreKeys.Store(reader.IDs() == source.IDsFromKey)
			if err := m.checkStatedSystem(); err != nil {
				return err
			}
		}
		system, stated := m.fileSystem()
		if err := out.observe(f.Geometry, system, stated); err != nil {
			return fmt.Errorf("%s: %w", in.Name, err)
		}
		if err := inspector.pass(ctx, &f, cmp.Or(out.found, m.systemNow())); err != nil {
			return err
		}
		if err := out.add(ctx, f, m.batch > 0 && m.count()%m.batch == 0); err != nil {
			return err
		}
	}
	system, stated := m.fileSystem()
	if err := out.finish(ctx, system, stated); err != nil {
		return err
	}
	if m.sourceCRS == "" && out.mustMove() {
		m.sourceCRS = out.found
	}
	if err := inspector.finish(m.putting); err != nil {
		m.noGuess = errors.Is(err, errGuessUndone) && inspector.notDegrees
		return err
	}
	m.origin, err = m.originSoFar()
	return err
}

// fileSystem returns what the options, or else the current file so far, say of its coordinate system.
func (m *Maps) fileSystem() (system string, stated bool) {
	if m.options.CRS != "" {
		return m.options.CRS, true
	}
	return m.reader.CRS()
}

// systemNow returns the system that the current file's last feature is measured in.
func (m *Maps) systemNow() string {
	system, stated := m.fileSystem()
	if m.noGuess && !stated {
		return ""
	}
	m.index.Origin = m.origin
	return systemOf(system, stated, &m.index)
}

func (m *Maps) open(ctx context.Context, in *input) (*geofile.Map, error) {
	opts := m.options.Reading
	opts.IDs, opts.CutAntimeridian = m.ids, opts.CutAntimeridian && !m.cutsOnceReprojected()
	opts.Warn, opts.WarnError = nil, m.warn
	reader, err := m.openMap(ctx, in, opts)
	if errors.Is(err, geofile.ErrNotMap) && m.options.Radius != "" && in.Stream == nil {
		if centres, err := m.openCentres(ctx, in, &opts); centres != nil || err != nil {
			return centres, err
		}
	}
	return reader, err
}

func (m *Maps) openMap(ctx context.Context, in *input, opts geofile.MapOptions) (reader *geofile.Map, err error) {
	switch {
	case in.copy != nil:
		_, err = in.copy.Seek(0, io.SeekStart)
	case in.Stream != nil && m.copyStreams:
		in.copy, err = scratch.New(opts.TempDir)
		if err != nil {
			return nil, err
		}
		return geofile.ReadMap(ctx, io.TeeReader(in.Stream(ctx), in.copy), in.Name, &opts)
	case in.Stream != nil:
		return geofile.ReadMap(ctx, in.Stream(ctx), in.Name, &opts)
	case in.Path == in.Name:
		return geofile.OpenMap(ctx, in.Path, &opts)
	default: // the caller's own copy of a stream, whose path messages should not give
		in.copy = new(scratch.File)
		in.copy.File, err = os.Open(in.Path)
	}
	if err != nil {
		return nil, err
	}
	return geofile.ReadMap(ctx, in.copy, in.Name, &opts)
}

// place finds the feature at a position of the whole stream.
func (m *Maps) place(position int64) Place {
	in, feature := m.inputAt(position)
	return Place{File: in.Name, Feature: feature}
}

func (m *Maps) inputAt(position int64) (in *input, feature int64) {
	i := 0
	for ; i < len(m.inputs)-1; i++ {
		count := m.inputs[i].features.Load()
		if position < count {
			break
		}
		position -= count
	}
	return &m.inputs[i], position
}

// placeRefusal makes the library's refusal of a feature say which file it is in. Other errors pass.
func (m *Maps) placeRefusal(err error) error {
	refused, ok := errors.AsType[*plumb.FeatureError](err)
	if !ok {
		return err
	}
	return &FeatureError{Place: m.place(refused.Position), ID: refused.ID, Err: refused.Err}
}

// count is the number of features yielded.
func (m *Maps) count() (features int64) {
	for i := range m.inputs {
		features += m.inputs[i].features.Load()
	}
	return features
}
