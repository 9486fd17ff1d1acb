package geofile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"sync"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/csvmap"
	"github.com/plumb/plumb/internal/format/flatgeobuf"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/geopackage"
	"github.com/plumb/plumb/internal/format/geoparquet"
	"github.com/plumb/plumb/internal/format/shapefile"
	"github.com/plumb/plumb/internal/format/textenc"
	"github.com/plumb/plumb/internal/format/unpack"
)

const formatsRead = "GeoJSON, a Shapefile, a GeoPackage, GeoParquet, FlatGeobuf, KML, TopoJSON, Esri JSON"

// open knows a format by its first bytes, and prepares m.read.
func (m *Map) open(c content) error {
	in := bufio.NewReader(c.Reader)
	head, err := in.Peek(len(geopackage.Magic))
	if err != nil && err != io.EOF {
		return err
	}
	c.Reader = in
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case len(head) == 0:
		return fmt.Errorf("%w: it is empty", ErrNotMap)
	case starts("\x1f\x8b"):
		return m.openGzip(c)
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		return m.openZip(c)
	case starts(shapefile.Magic):
		return m.openShapefile(c)
	case starts(geopackage.Magic):
		return m.openGeoPackage(c)
	case starts(geoparquet.Magic):
		return m.openParquet(c)
	case starts(flatgeobuf.Magic):
		return m.openFlatGeobuf(c)
	}
	if err := nameUnread(in, c.gdalName); err != nil {
		return err
	}
	return m.openText(c, in)
}

func (m *Map) openText(c content, in *bufio.Reader) error {
	if m.options.Encoding != "" {
		decoded, err := textenc.NewReader(in, m.options.Encoding, nil)
		if err != nil {
			return err
		}
		in = bufio.NewReader(decoded)
	}
	in = textenc.Unwrap(in)
	start, err := textStart(in)
	switch {
	case err != nil:
		return err
	case len(start) == 0:
		return fmt.Errorf("%w: it has nothing but white space", ErrNotMap)
	case start[0] == '<':
		return m.openXML(c, in)
	case start[0] == '{', start[0] == '\x1e', start[0] == '[' && (len(start) == 1 || start[1] == '{' || start[1] == ']'):
		m.impliesWGS84 = true
		m.read = func() error { return geojson.Read(in, &m.sink) }
		return nil
	}
	if arrived, _ := in.Peek(in.Buffered()); commentThenJSON().Match(arrived) {
		return fmt.Errorf("%w: a comment or a code fence comes before its JSON; JSON allows none, so remove it", ErrNotMap)
	}
	text, err := textenc.NewReader(in, "", m.sink.WarnOfGuess)
	if err != nil {
		return err
	}
	table, err := csvmap.Open(text, &m.sink)
	if errors.Is(err, csvmap.ErrNoGeometry) {
		if what := unreadFormat(c.gdalName); what != "" && unpack.Extension(c.gdalName) != ".tab" { // which may be any table with tabs
			return convertible(what, c.gdalName)
		}
		return fmt.Errorf("%w: it is not %s, or CSV with a column of WKT or WKB", ErrNotMap, formatsRead)
	} else if err != nil {
		return err
	}
	m.read = func() error { return table.Read(&m.sink) }
	return m.readPRJ(c)
}

var commentThenJSON = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\s*((//|#|\x60{3}).*\s+|/\*(?s:.*?)\*/\s*)+(\[\s*)?\{\s*"`)
})

// textStart returns the first two bytes that are not white space, and leaves them to be read.
func textStart(in *bufio.Reader) (start []byte, err error) {
	for seen := 0; len(start) < 2; seen++ {
		if seen == in.Size() && len(start) > 0 {
			break
		} else if seen == in.Size() {
			in.Discard(seen)
			seen = 0
		}
		head, err := in.Peek(seen + 1)
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		if c := head[seen]; c != ' ' && c != '\t' && c != '\r' && c != '\n' {
			start = append(start, c)
		}
	}
	return start, nil
}

func (m *Map) readPRJ(c content) error {
	text, err := c.readBeside(".prj")
	if m.sink.CRS = crs.Normalize(text); m.sink.CRS == "" && strings.TrimSpace(text) != "" {
		m.sink.WarnOnce("the .prj file is not understood, so the coordinate system is unknown")
	}
	return err
}

func (m *Map) openShapefile(c content) (err error) {
	if m.options.Encoding != "" {
		if _, err := textenc.Lookup(m.options.Encoding); err != nil {
			return err
		}
	}
	m.sink.IgnoreLayer()
	if err := m.seekable(&c, false); err != nil {
		return err
	}
	files := shapefile.Files{SHP: c.file, Size: c.size}
	if files.SHX, err = c.openBeside(".shx"); err != nil {
		return err
	}
	if files.DBF, err = c.openBeside(".dbf"); err != nil {
		return err
	}
	if files.CPG, err = c.readBeside(".cpg"); err != nil {
		return err
	}
	m.read = func() error { return shapefile.Read(files, &m.sink) }
	return m.readPRJ(c)
}

func (m *Map) openGeoPackage(c content) error {
	if c.file == nil { // SQLite will see only a copy
		if log, _ := c.readBeside(".gpkg-wal"); log != "" {
			m.sink.WarnOnce("any edits that wait in its .gpkg-wal file are not read; unpack both files to see them")
		}
	}
	if err := m.seekable(&c, true); err != nil {
		return err
	}
	layer, err := geopackage.Open(m.input.ctx, c.file.Name(), &m.sink)
	if errors.Is(err, geopackage.ErrOtherDatabase) {
		return convertible(err.Error(), c.gdalName)
	} else if err != nil {
		return err
	}
	m.input.onClose(layer.Close)
	m.read = func() error { return layer.Read(&m.sink) }
	return nil
}

func (m *Map) openParquet(c content) error {
	if err := m.seekable(&c, false); err != nil {
		return err
	}
	file, err := geoparquet.Open(c.file, c.size, geoparquet.Resources{Memory: m.options.Memory, TempDir: m.options.TempDir}, &m.sink)
	if errors.Is(err, geoparquet.ErrNoGeometry) {
		return fmt.Errorf("%w: %w", ErrNotMap, err)
	} else if err != nil {
		return err
	}
	m.read = file.Read
	return nil
}

func (m *Map) openFlatGeobuf(c content) error {
	m.sink.IgnoreLayer()
	file, err := flatgeobuf.Open(c.Reader, &m.sink)
	if err != nil {
		return err
	}
	m.read = file.Read
	return nil
}
