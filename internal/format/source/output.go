package source

import (
	"io"
	"slices"

	"github.com/paulmach/orb"
)

// An Output gathers text and passes it on in pieces, so that the text of a large
// feature is never held whole. With no writer it only gathers.
type Output struct {
	To   io.Writer
	Text []byte
	Err  error // the first error of To
}

// Add appends s, and passes the text on if there is enough.
func (o *Output) Add(s string) {
	if o.Text = append(o.Text, s...); len(o.Text) >= 64<<10 && o.To != nil {
		o.Flush()
	}
}

// Flush passes all the text on.
func (o *Output) Flush() error {
	if o.Err == nil {
		_, o.Err = o.To.Write(o.Text)
	}
	o.Text = o.Text[:0]
	return o.Err
}

// Standard returns a geometry in a form that files can hold: a Ring or a Bound
// becomes a Polygon, and a collection loses its nil parts. It does not descend.
func Standard(geometry orb.Geometry) orb.Geometry {
	switch g := geometry.(type) {
	case orb.Ring:
		return orb.Polygon{g}
	case orb.Bound:
		return g.ToPolygon()
	case orb.Collection:
		if isNil := func(part orb.Geometry) bool { return part == nil }; slices.ContainsFunc(g, isNil) {
			return slices.DeleteFunc(slices.Clone(g), isNil)
		}
	}
	return geometry
}
