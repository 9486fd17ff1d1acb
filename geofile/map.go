// Package geofile reads and writes the map files that people have: GeoJSON and its
// sequences, Shapefile, GeoPackage, GeoParquet, FlatGeobuf, KML, TopoJSON, Esri JSON,
// and rows of JSON or CSV that hold geometry.
//
// [OpenMap] streams a file's features in the form that plumb.Build takes, and
// [WriteMap] writes features back. docs/formats.md says what each format may hold.
package geofile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/antimeridian"
	"github.com/plumb/plumb/internal/format/source"
)

// ErrNotMap is wrapped by the error for a file that is empty or in no known map format.
var ErrNotMap = source.ErrNotMap

// MapOptions tunes the reading of a map. The zero value suits most files.
type MapOptions struct {
	// IDField names the property that holds the ids. It overrides IDs.
	IDField string
	// IDs says where ids come from: [Positions], or what [Map.IDs] said of an earlier map.
	IDs IDSource
	// Layer chooses among the layers of a GeoPackage, the objects of TopoJSON, the folders of KML,
	// the arrays of rows in JSON, the maps in a zip archive or a folder, or the geometry columns of a table.
	Layer string
	// Encoding names the code page of text that is not Unicode, such as "windows-1251".
	// It overrides what a shapefile says of itself.
	Encoding string
	// CutAntimeridian reads an edge that spans more than 180° of longitude as going the
	// short way, across longitude 180, and cuts the geometry there.
	CutAntimeridian bool
	// Memory is the budget of the job that the map is read for, as in [plumb.Options]; 256 MiB
	// by default. Only Parquet needs a share of it: about a quarter, at most.
	Memory int64
	// TempDir is where a format that needs a real file is copied to, if it comes from a pipe
	// or an archive, and where large pages of Parquet and the arcs of TopoJSON wait.
	// The default is the system's.
	TempDir string
	// Warn, if not nil, is told of all that is read in a way the user may not expect.
	// A message starts with the file's name.
	Warn func(message string)
	// WarnError is Warn for a caller that wants each warning as an error, to wrap or inspect it.
	WarnError func(warning error)
}

// warner returns a function that tells a warning to each of its arguments that is not nil.
func warner(asText func(string), asError func(error)) func(error) {
	return func(warning error) {
		if asText != nil {
			asText(warning.Error())
		}
		if asError != nil {
			asError(warning)
		}
	}
}

// A Map is an open map file. Only its Progress method may be called concurrently.
type Map struct {
	name     string
	options  MapOptions
	input    input
	read     func() error
	sink     source.Sink
	ids      idChooser
	meridian antimeridian.Guard
	// impliesWGS84 is set for a format whose standard says so of files that say nothing.
	impliesWGS84 bool
	started      bool
}

// OpenMap opens a map file, or a zip archive or folder that holds one. The format is known by
// the content. The end of ctx ends the reading of the map. options may be nil.
func OpenMap(ctx context.Context, path string, options *MapOptions) (*Map, error) {
	if ctx == nil {
		return nil, base.NilArgument(path, "the context")
	}
	m := newMap(ctx, path, options)
	return m.start(func() error { return m.openPath(path) })
}

// ReadMap is OpenMap for a stream, which name stands for in messages. It does not close r.
func ReadMap(ctx context.Context, r io.Reader, name string, options *MapOptions) (*Map, error) {
	switch {
	case ctx == nil:
		return nil, base.NilArgument(name, "the context")
	case r == nil:
		return nil, base.NilArgument(name, "the reader")
	}
	m := newMap(ctx, name, options)
	return m.start(func() error { return m.open(content{Reader: m.input.count(r)}) })
}

func newMap(ctx context.Context, name string, options *MapOptions) *Map {
	m := &Map{name: name}
	if options != nil {
		m.options = *options
	}
	m.input.ctx, m.input.tempDir = ctx, m.options.TempDir
	m.sink = source.Sink{Layer: m.options.Layer, Encoding: m.options.Encoding, TempDir: m.options.TempDir, Progress: m.input.setProgress}
	warn := warner(m.options.Warn, m.options.WarnError)
	m.sink.Warn = func(warning error) { warn(fmt.Errorf("%s: %w", name, warning)) }
	m.ids = idChooser{sink: &m.sink, source: m.options.IDs}
	if m.options.IDField != "" {
		m.ids.source, m.ids.demanded = IDSource(source.IDsFromField(m.options.IDField)), true
	}
	m.meridian = antimeridian.Guard{Sink: &m.sink, Cut: m.options.CutAntimeridian}
	return m
}

func (m *Map) start(open func() error) (*Map, error) {
	if ids := string(m.options.IDs); source.KnownIDs(ids) != ids {
		return nil, fmt.Errorf("%s: %q is not a source of ids; IDField names a property", m.name, ids)
	}
	if err := open(); err != nil {
		m.Close()
		return nil, fmt.Errorf("%s: %w", m.name, err)
	}
	return m, nil
}

var errStopped = errors.New("the receiver wants no more features")

// Features yields the features in the file's order, once, and then any error, which
// names the file, the feature and the cause. Each feature is the receiver's to keep.
// Its properties are a compact JSON object, or empty. It holds one feature at a time.
func (m *Map) Features() iter.Seq2[plumb.Feature, error] {
	return func(yield func(plumb.Feature, error) bool) {
		stopped := false
		err := m.each(func(f plumb.Feature) error {
			if stopped = !yield(f, nil); stopped {
				return errStopped
			}
			return nil
		})
		if err != nil && !stopped {
			yield(plumb.Feature{}, fmt.Errorf("%s: %w", m.name, err))
		}
	}
}

func (m *Map) each(deliver func(plumb.Feature) error) error {
	if m.started {
		return errors.New("the features of an open map can be read only once")
	}
	m.started = true
	m.ids.deliver = deliver
	var position int64
	done := m.input.ctx.Done()
	m.sink.Feature = func(f plumb.Feature) (err error) {
		select {
		case <-done:
			return m.input.ctx.Err()
		default:
		}
		if f.Geometry, err = m.meridian.Pass(f.Geometry, position); err != nil {
			return source.InFeature(position, err)
		}
		position++
		return m.ids.pass(f)
	}
	if err := m.read(); err != nil {
		return err
	}
	m.meridian.Finish()
	m.input.finish()
	return m.ids.finish()
}

// CRS returns the map's coordinate system as a code such as EPSG:4326, as WKT or as
// PROJJSON, or "" if it is unknown. GeoJSON that states none is taken for EPSG:4326
// while all its coordinates could be degrees; stated is then false.
//
// The answer is good once the first feature has been yielded, and final after the last.
func (m *Map) CRS() (system string, stated bool) {
	if m.sink.CRS == "" && m.impliesWGS84 && m.meridian.CouldBeDegrees() {
		return crs.WGS84, false
	}
	return m.sink.CRS, m.sink.CRS != ""
}

// IDs says where the ids came from. It is final after the last feature.
func (m *Map) IDs() IDSource { return m.ids.used() }

// Progress returns how many bytes of the file have been dealt with, and its size, or 0 if that is unknown.
func (m *Map) Progress() (done, total int64) { return m.input.done.Load(), m.input.total.Load() }

// Close releases the file and removes any scratch copy.
func (m *Map) Close() error {
	m.started = true
	return m.input.close()
}
