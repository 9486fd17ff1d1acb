package points

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/jsonscan"
)

const (
	// maxPathDepth is how deep in nested objects the coordinates may lie.
	maxPathDepth = 4
	// maxRowsWithoutKeys is how many rows may pass before one has shown the coordinates' keys.
	maxRowsWithoutKeys = 1000
	// maxRowDepth limits the nesting of a row's values, and so the stack that reads them.
	maxRowDepth = 10_000
)

var errTooDeep = errors.New("nesting is deeper than the limit of 10000 levels")

// openJSON opens GeoJSON, or objects that are rows: one after another, or in an array.
func (r *Reader) openJSON(text io.Reader) error {
	limits := &jsonscan.Limits{MaxBytes: r.opts.MaxLine, TooLarge: tooLong(r.opts.MaxLine), MaxDepth: maxRowDepth, TooDeep: errTooDeep}
	// Each look at the start of the text reads what the one before has seen, and then reads on.
	var seen bytes.Buffer
	unseen := io.TeeReader(io.LimitReader(text, int64(r.opts.MaxLine)), &seen)
	look := func() *jsonscan.Scanner {
		return new(jsonscan.New(io.MultiReader(bytes.NewReader(seen.Bytes()), unseen), limits))
	}
	whole := io.MultiReader(&seen, text)
	if isMapJSON(look()) {
		return r.openLayer(whole, "")
	}
	path, err := r.findRows(look())
	r.read = func() error {
		s := jsonscan.New(whole, limits)
		return r.readJSON(&s, path)
	}
	return err
}

// isMapJSON reads the first object until its members show what it is. A row may well
// have "type":"Point"; it is GeoJSON only with a member that such a type calls for.
func isMapJSON(s *jsonscan.Scanner) bool {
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
			if string(value) == `"Topology"` {
				return true
			}
		case name == "arcs" && s.Take('['): // of a topology, whose type may come far on
			if s.Peek() == '[' {
				return true
			}
			for j := 0; s.Next(j, ']'); j++ {
				s.SkipValue()
			}
		case name == "features" && s.Peek() == '[':
			s.Pass(1)
			if typed || s.Peek() == '{' {
				return typed || isFeature(s)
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

// isFeature reports whether the object that comes next is a feature of GeoJSON or Esri JSON.
func isFeature(s *jsonscan.Scanner) bool {
	s.Take('{')
	for i := 0; s.NextMember(i); i++ {
		switch string(s.Name()) {
		case "geometry", "properties", "attributes":
			return true
		}
		s.SkipValue()
	}
	return s.Err() != nil
}

// readJSON reads the rows at a path within each text, which may be empty.
func (r *Reader) readJSON(s *jsonscan.Scanner, path []string) error {
	rows := objectRows{Reader: r}
	for s.NextText() {
		if err := rows.readWithin(s, path, 0); err != nil {
			return err
		}
	}
	_, isSyntax := errors.AsType[jsonscan.SyntaxError](s.Err())
	switch {
	case s.Err() == nil && path != nil && !rows.reached:
		return fmt.Errorf("there is no array %q", strings.Join(path, "."))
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
