package geojson

import (
	"bytes"
	"encoding/hex"
	"io"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/esrijson"
	"github.com/plumb/plumb/internal/format/geomtext"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/format/wkt"
)

const (
	surveyBytes = 4 << 20 // how much of a file's start may be held to learn its layout
	surveyRows  = 100     // how many rows with geometry are looked at in one array
	surveyNames = 100     // how many arrays of rows, and columns of one, are listed
)

// A likeness says how much a value looks like the geometry of a map.
type likeness int

const (
	notGeometry  likeness = iota
	nullGeometry          // null, under a usual name for geometry
	pointGeometry
	otherGeometry
)

// A table is a series of objects that have geometry.
type table struct {
	path    []string // of the array that they are in; empty at the top of the file
	columns []column
	rows    int  // how many were seen
	plain   bool // some are features or bare geometries, and so are not rows
}

type column struct {
	name string
	likeness
}

func (t *table) name() string { return strings.Join(t.path, ".") }

func (t *table) add(c column) {
	if i := slices.IndexFunc(t.columns, func(old column) bool { return old.name == c.name }); i >= 0 {
		t.columns[i].likeness = max(t.columns[i].likeness, c.likeness)
	} else if len(t.columns) < surveyNames {
		t.columns = append(t.columns, c)
	}
}

// A survey walks JSON to find where its geometries are. It keeps no values.
type survey struct {
	scanner *jsonscan.Scanner
	depth   int
	// ofFile makes the walk end as soon as it knows the file for GeoJSON or TopoJSON.
	ofFile bool

	top      table
	tables   []*table // those in wrappers
	topology bool
	partial  bool // it ended at surveyBytes
}

// surveyStart looks at the start of in, and returns a reader of all of it. It reads no further
// than the first object unless that leaves the layout in doubt, so as not to hold up a pipe.
func surveyStart(in io.Reader) (*survey, io.Reader) {
	start := recorder{in: in}
	scanner := jsonscan.New(&start, source.JSONLimits)
	s := &survey{scanner: &scanner, ofFile: true}
	for scanner.NextText() {
		if s.value(nil, &s.top); s.top.settled() || len(s.tables) > 0 {
			break
		}
	}
	s.partial = start.seen.Len() >= surveyBytes
	if start.err != nil {
		in = failedReader{start.err}
	}
	return s, io.MultiReader(&start.seen, in)
}

// settled reports whether more rows could not change which column is the geometry.
func (t *table) settled() bool {
	return t.plain || t.rows >= surveyRows || slices.ContainsFunc(t.columns, column.isSure)
}

func (c column) isSure() bool {
	return c.likeness == otherGeometry || c.name == geometryMember || c.likeness == pointGeometry && source.IsGeometryName(c.name)
}

// A recorder passes on and keeps the first surveyBytes of a stream, and keeps its error.
type recorder struct {
	in   io.Reader
	seen bytes.Buffer
	err  error
}

func (r *recorder) Read(p []byte) (int, error) {
	if r.seen.Len() >= surveyBytes || r.err != nil {
		return 0, io.EOF
	}
	var n int
	n, r.err = r.in.Read(p)
	r.seen.Write(p[:n])
	return n, nil
}

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }

// likenessOf judges one JSON value in memory.
func likenessOf(value []byte) likeness {
	scanner := jsonscan.OfText(value, source.JSONLimits)
	return (&survey{scanner: &scanner}).value(nil, nil)
}

// value walks the value at path. If rowOf is not nil, the value may be one of its rows.
func (s *survey) value(path []string, rowOf *table) likeness {
	s.depth++
	defer func() { s.depth-- }()
	switch next := s.scanner.Peek(); {
	case s.depth > base.MaxNesting:
		s.scanner.Fail(source.ErrNesting)
	case next == '{':
		return s.object(path, rowOf)
	case next == '[':
		s.array(path)
	case next == '"':
		return s.text()
	default:
		s.scanner.SkipValue()
	}
	return notGeometry
}

func (s *survey) array(path []string) {
	t, listed := &s.top, true
	if len(path) > 0 {
		t, listed = s.tableAt(path)
	}
	s.scanner.Take('[')
	for i := 0; s.scanner.Next(i, ']'); i++ {
		if s.scanner.Peek() != '{' || t.plain || t.rows >= surveyRows {
			s.scanner.SkipValue()
			continue
		}
		before := len(s.tables)
		s.value(path, t)
		if t.rows == 0 {
			continue
		}
		if s.tables = s.tables[:before]; !listed && before < surveyNames { // arrays within a row are its attributes
			s.tables, listed = append(s.tables, t), true
		}
		if s.ofFile && t.settled() && (len(path) == 0 || t.name() == "features") {
			s.scanner.Stop(io.EOF)
		}
	}
}

func (s *survey) tableAt(path []string) (t *table, listed bool) {
	if i := slices.IndexFunc(s.tables, func(t *table) bool { return slices.Equal(t.path, path) }); i >= 0 {
		return s.tables[i], true
	}
	return &table{path: slices.Clone(path)}, false
}

func (s *survey) object(path []string, rowOf *table) likeness {
	var kind objectType
	var row table
	var hasPositions, hasEsriArray bool
	atTop := s.ofFile && s.depth == 1
	s.scanner.Take('{')
	for i := 0; s.scanner.NextMember(i); i++ {
		switch name, next := string(s.scanner.Name()), s.scanner.Peek(); {
		case name == "type" && next == '"':
			text := fields.Text(s.scanner.Source())
			kind, s.topology = parseType(text), atTop && string(text) == "Topology"
		case atTop && name == "arcs" && next == '[' && len(row.columns) == 0:
			s.scanner.Take('[')
			s.topology = s.scanner.Peek() == '[' || s.scanner.Peek() == ']'
			s.skipRestOfArray()
		case (name == "coordinates" || name == "geometries") && next == '[':
			hasPositions = true
			s.topology = s.ofFile && len(path) == 2 && path[0] == "objects" && s.depth == 3
			s.top.plain = s.top.plain || atTop && kind != typeUnknown && len(row.columns) == 0
			if !s.topology && !(atTop && s.top.plain) {
				s.scanner.SkipValue()
			}
		case (esrijson.IsArray(name) || esrijson.IsCurveArray(name)) && next == '[':
			s.scanner.Take('[')
			hasEsriArray = hasEsriArray || s.scanner.Peek() == '[' && name != "points"
			s.skipRestOfArray()
		default:
			like := s.value(append(path, name), nil)
			if name == geometryMember && next == '{' {
				like = max(like, pointGeometry)
			} else if next == 'n' && source.IsGeometryName(name) {
				like = nullGeometry
			}
			if like != notGeometry {
				row.add(column{name, like})
			}
		}
		if s.topology || atTop && (s.top.plain || kind == typeFeature || kind == typeFeatureCollection) {
			s.top.plain = true
			s.scanner.Stop(io.EOF)
		}
	}
	like := notGeometry
	switch cutShort := s.scanner.Err() != nil; {
	case kind == typeFeature:
		like = row.best().likeness
	case hasPositions && (kind == typePoint || kind == typeMultiPoint):
		like = pointGeometry
	case hasEsriArray, hasPositions && (kind != typeUnknown || cutShort):
		like = otherGeometry
	}
	if rowOf != nil && (like != notGeometry || len(row.columns) > 0) {
		rowOf.rows++
		rowOf.plain = rowOf.plain || kind == typeFeature || len(row.columns) == 0
		for _, c := range row.columns {
			rowOf.add(c)
		}
	}
	return like
}

// skipRestOfArray passes the elements of an array whose bracket has been taken.
func (s *survey) skipRestOfArray() {
	for i := 0; !s.topology && s.scanner.Next(i, ']'); i++ {
		s.scanner.SkipValue()
	}
}

// text judges a string, which may hold WKT, hexadecimal WKB or GeoJSON.
func (s *survey) text() likeness {
	const enough = 256
	arrived := s.scanner.Buffered()
	text := slices.Clone(arrived[1:min(len(arrived), enough)]) // in case the survey ends inside the string
	if whole := s.scanner.Source(); whole != nil {
		text = fields.Text(whole)
	}
	text = geomtext.HexDigits(bytes.TrimSpace(text))
	if kind, ok := wkt.Begins(text); ok && strings.HasSuffix(kind, "POINT") {
		return pointGeometry
	} else if ok {
		return otherGeometry
	}
	if bytes.HasPrefix(text, []byte("{")) && bytes.Contains(text, []byte("coordinates")) {
		return likenessOf(text)
	}
	const pointDigits, longestPointDigits = 42, 82
	switch head, err := hex.AppendDecode(nil, text[:min(len(text)&^1, longestPointDigits)]); {
	case err != nil || len(text) < pointDigits || !wkb.Begins(head):
		return notGeometry
	case len(text) <= longestPointDigits:
		return pointGeometry
	}
	return otherGeometry
}
