package points

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/table"
)

const (
	// maxPathDepth is how deep in nested objects the coordinates may lie.
	maxPathDepth = 4
	// maxRowsWithoutKeys is how many rows may pass before one has shown the coordinates' keys.
	maxRowsWithoutKeys = 1000
	// maxRowDepth limits the nesting of a row's values, and so the stack that reads them.
	maxRowDepth = 10_000
)

var errTooDeep = fmt.Errorf("nesting is deeper than the limit of %d levels", maxRowDepth)

// openJSON opens GeoJSON, or objects that are rows: one after another, or in an array.
func (r *Reader) openJSON(text io.Reader) error {
	limits := &jsonscan.Limits{MaxBytes: r.opts.MaxLine, TooLarge: tooLong(r.opts.MaxLine), MaxDepth: maxRowDepth, TooDeep: errTooDeep}
	var seen bytes.Buffer
	start := jsonscan.New(io.TeeReader(io.LimitReader(text, int64(r.opts.MaxLine)), &seen), limits)
	geo := isGeoJSON(&start)
	whole := io.MultiReader(&seen, text)
	if geo {
		return r.openLayer(whole, "")
	}
	r.read = func() error {
		s := jsonscan.New(whole, limits)
		return r.readJSON(&s)
	}
	return nil
}

// isGeoJSON reads the first object until its members show what it is. A row may well
// have "type":"Point"; it is GeoJSON only with a member that such a type calls for.
func isGeoJSON(s *jsonscan.Scanner) bool {
	s.NextText()
	s.Take('[')
	if !s.Take('{') {
		return false
	}
	var typed, shaped bool
	for i := 0; !(typed && shaped) && s.NextMember(i); i++ {
		switch name := string(s.Name()); {
		case name == "type":
			value := s.Source()
			typed = typed || geojson.IsType(string(fields.Text(value)))
		case name == "features" && s.Peek() == '[':
			s.Pass(1)
			if typed || s.Peek() == '{' {
				return true
			}
			for j := 0; s.Next(j, ']'); j++ {
				s.SkipValue()
			}
			shaped = true
		default:
			s.SkipValue()
			shaped = shaped || name == "geometry" || name == "coordinates" || name == "geometries"
		}
	}
	return typed && shaped && s.Err() == nil
}

func (r *Reader) readJSON(s *jsonscan.Scanner) error {
	rows := objectRows{Reader: r}
	for s.NextText() {
		if err := rows.readText(s); err != nil {
			return err
		}
	}
	_, isSyntax := errors.AsType[jsonscan.SyntaxError](s.Err())
	switch {
	case s.Err() == nil:
		return rows.finish()
	case isSyntax && r.guessed: // in Shift JIS, GBK and Big5, a character may end in a backslash's byte
		return advice.Errorf(advice.NamePointsEncoding, "row %d: %w; the text is not UTF-8", r.rows(), s.Err())
	}
	return fmt.Errorf("row %d: %w", r.rows(), s.Err())
}

// readText reads one row, or an array of them. A fault of the JSON is left in s.
func (o *objectRows) readText(s *jsonscan.Scanner) error {
	if !s.Take('[') {
		return o.readValue(s)
	}
	for i := 0; s.Next(i, ']'); i++ {
		if err := o.readValue(s); err != nil {
			return err
		}
	}
	return nil
}

func (o *objectRows) readValue(s *jsonscan.Scanner) error {
	switch value := s.Source(); {
	case value == nil:
	case value[0] == '{':
		return o.read(value)
	default:
		s.Stop(fmt.Errorf("%s is not a JSON object", excerpt(value)))
	}
	return nil
}

// objectRows finds the point in each of a series of JSON objects.
type objectRows struct {
	*Reader
	coordinates
	paths      [2][]string // to x and y; nil until a row has shown them
	names      []string    // of the first row, for a message
	numbers    numbers     // for coordinates in strings
	plain      numbers     // for JSON's own, whatever Options.Decimal says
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
			if len(names) == table.MaxColumns {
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
