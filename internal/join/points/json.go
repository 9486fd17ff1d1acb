package points

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
)

const (
	// maxPathDepth is how deep in nested objects the coordinates may lie.
	maxPathDepth = 4
	// maxRowsWithoutKeys is how many rows may pass before one has shown the coordinates' keys.
	maxRowsWithoutKeys = 1000
)

var geoJSONTypes = []string{"FeatureCollection", "Feature", "Point", "MultiPoint",
	"LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection"}

// openJSON opens GeoJSON, or objects that are rows: one after another, or in an array.
func (r *Reader) openJSON(text *bufio.Reader) error {
	var seen bytes.Buffer
	geo := isGeoJSON(standardJSON(io.TeeReader(io.LimitReader(text, int64(r.opts.MaxLine)), &seen)))
	whole := io.MultiReader(&seen, text)
	if geo {
		return r.openLayer(whole, "")
	}
	r.read = func() error { return r.readJSON(standardJSON(whole)) }
	return nil
}

func newDecoder(in io.Reader) *jsontext.Decoder {
	return jsontext.NewDecoder(in, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
}

// isGeoJSON reads the first object until its members show what it is. A row may well
// have "type":"Point"; it is GeoJSON only with a member that such a type calls for.
func isGeoJSON(in io.Reader) bool {
	d := newDecoder(in)
	if d.PeekKind() == '[' {
		d.ReadToken()
	}
	if open, err := d.ReadToken(); err != nil || open.Kind() != '{' {
		return false
	}
	var typed, shaped bool
	for d.PeekKind() == '"' {
		token, err := d.ReadToken()
		if err != nil {
			return false
		}
		name := token.String()
		if name == "features" && d.PeekKind() == '[' {
			if d.ReadToken(); typed || d.PeekKind() == '{' {
				return true
			}
			for d.PeekKind() != ']' && d.SkipValue() == nil {
			}
			d.ReadToken()
			shaped = true
			continue
		}
		value, err := d.ReadValue()
		if err != nil {
			return false
		}
		typed = typed || name == "type" && slices.Contains(geoJSONTypes, string(fields.Text(value)))
		shaped = shaped || name == "geometry" || name == "coordinates" || name == "geometries"
		if typed && shaped {
			return true
		}
	}
	return false
}

func (r *Reader) readJSON(text io.Reader) error {
	in := &rationed{text: text, limit: r.opts.MaxLine}
	d, rows := newDecoder(in), objectRows{Reader: r}
	for {
		in.rowStart = d.InputOffset()
		var object jsontext.Value
		var err error
		if kind := d.PeekKind(); kind == '[' && d.StackDepth() == 0 || kind == ']' {
			_, err = d.ReadToken()
		} else if object, err = d.ReadValue(); err == nil && kind != '{' {
			err = fmt.Errorf("%s is not a JSON object", excerpt(object))
		}
		switch {
		case err == io.EOF:
			return rows.finish()
		case err != nil && r.guessed && in.err == nil: // in Shift JIS, GBK and Big5, a character may end in a backslash's byte
			return fmt.Errorf("row %d: %w; the text is not UTF-8, so name its code page with --encoding", r.rows(), in.explain(err))
		case err != nil:
			return fmt.Errorf("row %d: %w", r.rows(), in.explain(err))
		case len(object) > r.opts.MaxLine:
			return fmt.Errorf("row %d: %w", r.rows(), tooLong(r.opts.MaxLine))
		case object != nil:
			if err := rows.read(object); err != nil {
				return err
			}
		}
	}
}

// rationed keeps a decoder from buffering a row of any length.
type rationed struct {
	text           io.Reader
	limit          int
	read, rowStart int64
	err            error
}

func (in *rationed) Read(p []byte) (n int, err error) {
	if in.read-in.rowStart > int64(in.limit) {
		err = tooLong(in.limit)
	} else {
		n, err = in.text.Read(p)
	}
	if in.read += int64(n); err != nil && err != io.EOF {
		in.err = err
	}
	return n, err
}

func (in *rationed) explain(err error) error {
	var syntax *jsontext.SyntacticError
	switch {
	case in.err != nil:
		return in.err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the JSON is cut off")
	case errors.As(err, &syntax):
		return fmt.Errorf("bad JSON at byte %d: %w", syntax.ByteOffset, syntax.Err)
	}
	return err
}

// objectRows finds the point in each of a series of JSON objects.
type objectRows struct {
	*Reader
	coordinates
	paths      [2][]string // to x and y; nil until a row has shown them
	names      []string    // of the first row, for a message
	numbers    numbers     // for coordinates in strings
	plain      numbers     // for JSON's own, whatever --decimal says
	geometries geometries
}

func (o *objectRows) read(object []byte) error {
	if o.paths[0] == nil {
		if err := o.findPaths(object); err != nil {
			return err
		}
	}
	x, y := member(object, o.paths[0]), member(object, o.paths[1])
	p, err := o.point(x, y)
	if err != nil {
		return fmt.Errorf("row %d: %w", o.rows(), err)
	}
	if math.IsNaN(p[0]) {
		o.noteUnreadable(0, o.coordinates, fields.Text(x), fields.Text(y))
	}
	return o.add(p, object, false)
}

func (o *objectRows) point(x, y []byte) (plumb.Point, error) {
	switch {
	case x == nil || y == nil:
		return nowhere, nil
	case o.isGeometry():
		return o.geometries.inJSON(x), nil
	case x[0] != '"' && y[0] != '"':
		return o.plain.point(x, y)
	}
	x, y = fields.Text(x), fields.Text(y)
	o.numbers.learn(x)
	o.numbers.learn(y)
	return o.numbers.point(x, y)
}

func (o *objectRows) findPaths(object []byte) error {
	var names []string
	var paths [][]string
	var walk func(object []byte, prefix string, path []string)
	walk = func(object []byte, prefix string, path []string) {
		for key, value := range fields.Members(object) {
			if len(names) == MaxColumns {
				return
			}
			name, path := prefix+string(key), append(slices.Clip(path), string(key))
			names, paths = append(names, name), append(paths, path)
			if value[0] == '{' && len(path) < maxPathDepth {
				walk(value, name+".", path)
			}
		}
	}
	walk(object, "", nil)
	found, err := findCoordinates(names, o.opts.X, o.opts.Y)
	switch {
	case err == nil:
		o.coordinates, o.paths, o.numbers = found, [2][]string{paths[found.x], paths[found.y]}, o.newNumbers(found)
		return nil
	case err != errNoCoordinates:
		return err
	case len(o.names) == 0:
		o.names, o.y = names, 1
	}
	if o.rows() >= maxRowsWithoutKeys {
		return o.finish()
	}
	return nil
}

func (o *objectRows) finish() error {
	if o.paths[0] == nil && o.rows() > 0 {
		return noCoordinates(o.names, &o.opts)
	}
	return nil
}

// member returns the JSON value at the end of a path through nested objects, or nil.
// Of two members with one name it takes the later, which is the one that an answer shows.
func member(value []byte, path []string) (found []byte) {
	if len(path) == 0 || len(value) == 0 || value[0] != '{' {
		return nil
	}
	for name, inner := range fields.Members(value) {
		if string(name) == path[0] {
			found = inner
		}
	}
	if len(path) > 1 {
		return member(found, path[1:])
	}
	return found
}
