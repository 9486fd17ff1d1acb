package points

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
)

// A wrapper is a JSON object whose rows are an array within it, as in {"data":{"stations":[...]}}.

const (
	// outermostLayer is the name of the wrapper itself, as a layer.
	outermostLayer = "."
	// maxWrapperDepth limits the objects and arrays round the rows.
	maxWrapperDepth = 16
	// triedElements is how many objects of an array are looked at for a point.
	triedElements = 100
	// maxArrays is how many arrays of points a message lists.
	maxArrays = 20
)

// findRows looks at the first object of a text, and returns the path to its rows, or nil
// if it is itself a row. It waits for more only if that object has both a point and rows.
func (r *Reader) findRows(s *jsonscan.Scanner) ([]string, error) {
	if r.opts.Layer == outermostLayer {
		return nil, nil
	}
	s.NextText()
	inArray := s.Take('[')
	if s.Peek() != '{' {
		return nil, nil
	}
	probe := wrapperProbe{Scanner: s, opts: &r.opts}
	hasPoint := probe.hasPoint(probe.appendOutline(nil, nil, 0))
	var layers []string
	for _, path := range probe.found {
		layers = append(layers, strings.Join(path, "."))
	}
	if r.opts.Layer != "" && (len(layers) > 0 || !hasPoint) {
		if i := slices.Index(layers, r.opts.Layer); i >= 0 {
			return probe.found[i], nil
		}
		return strings.Split(r.opts.Layer, "."), nil // it may lie past what was looked at
	}
	if len(layers) == 0 || hasPoint && (inArray || s.NextText()) {
		return nil, nil
	}
	if _, err := source.ChooseLayer(layers, ""); err != nil {
		return nil, aboutPoints(err)
	}
	if hasPoint {
		r.warn(advice.Errorf(advice.ChoosePointsLayer, "the rows are read from the array %q, though the object round it, %q, has a point too", layers[0], outermostLayer))
	}
	return probe.found[0], nil
}

// A wrapperProbe finds the arrays whose objects have points.
type wrapperProbe struct {
	*jsonscan.Scanner
	opts  *Options
	found [][]string
}

func (p *wrapperProbe) hasPoint(object []byte) bool {
	if p.Err() != nil { // it was cut short
		return false
	}
	_, _, err := flatten(object).findPoint(p.opts)
	return err != errNoCoordinates
}

// appendOutline appends the value that comes next, with its arrays of objects emptied.
func (p *wrapperProbe) appendOutline(dst []byte, path []string, depth int) []byte {
	switch {
	case depth == maxWrapperDepth:
		p.SkipValue()
		return append(dst, "null"...)
	case p.Take('{'):
		dst = append(dst, '{')
		for i := 0; p.NextMember(i); i++ {
			name := string(p.Name())
			dst = source.AppendKey(dst, append(source.AppendString(nil, []byte(name)), ':'))
			dst = p.appendOutline(dst, append(slices.Clip(path), name), depth+1)
		}
		return append(dst, '}')
	case p.Take('['):
		return append(p.appendElements(append(dst, '['), path, depth+1), ']')
	}
	return p.AppendValue(dst)
}

func (p *wrapperProbe) appendElements(dst []byte, path []string, depth int) []byte {
	isPath := func(other []string) bool { return slices.Equal(other, path) }
	for i := 0; p.Next(i, ']'); i++ {
		switch {
		case i >= triedElements || len(p.found) >= maxArrays || slices.ContainsFunc(p.found, isPath):
			p.SkipValue()
		case p.Peek() == '{':
			before := len(p.found)
			if p.hasPoint(p.appendOutline(nil, path, depth)) {
				p.found = append(p.found[:before], path) // any arrays within are part of its rows
			}
		case dst[len(dst)-1] == '[':
			dst = p.appendOutline(dst, path, depth)
		default:
			dst = p.appendOutline(append(dst, ','), path, depth)
		}
	}
	return dst
}

// readWithin reads the rows at a path within the value that comes next, through any arrays on
// the way. A fault of the JSON is left in s.
func (o *objectRows) readWithin(s *jsonscan.Scanner, path []string, depth int) (err error) {
	switch {
	case depth > maxWrapperDepth:
		s.Fail(fmt.Errorf("the rows are nested deeper than the limit of %d levels", maxWrapperDepth))
	case len(path) == 0 && (depth == 0 || s.Peek() != 'n'):
		o.reached = true
		return o.readText(s)
	case s.Take('['):
		for i := 0; err == nil && s.Next(i, ']'); i++ {
			err = o.readWithin(s, path, depth+1)
		}
	case s.Take('{'):
		for i := 0; err == nil && s.NextMember(i); i++ {
			if string(s.Name()) == path[0] {
				err = o.readWithin(s, path[1:], depth+1)
			} else {
				o.passBeside(s)
			}
		}
	default:
		s.SkipValue()
	}
	return err
}

// passBeside passes a member beside the rows. It warns of one that has rows too, which
// findRows has missed if the text before it is long.
func (o *objectRows) passBeside(s *jsonscan.Scanner) {
	if o.opts.Layer != "" || o.warnedOfArray || s.Peek() != '[' {
		s.SkipValue()
		return
	}
	name := string(s.Name())
	s.Take('[')
	for i := 0; s.Next(i, ']'); i++ {
		if i > 0 || s.Peek() != '{' {
			s.SkipValue()
			continue
		}
		if first := s.Source(); (&wrapperProbe{Scanner: s, opts: &o.opts}).hasPoint(first) {
			o.warnedOfArray = true
			o.warn(advice.Errorf(advice.ChoosePointsLayer, "the array %q has points too, and is not read", name))
		}
	}
}
