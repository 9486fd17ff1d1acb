package ingest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/circle"
)

var errGuessUndone = errors.New("its coordinates are no longitude and latitude, as the centres of the circles before it were taken to be")

// A tally counts the features that have one trait.
type tally struct{ count, first int64 }

func (t *tally) add(position int64) {
	if t.count == 0 {
		t.first = position
	}
	t.count++
}

// subject starts a sentence about those features with a verb, which it is given in both numbers.
func (t tally) subject(singular, plural string) string {
	if t.count == 1 {
		return fmt.Sprintf("feature %d %s", t.first, singular)
	}
	return fmt.Sprintf("%d features, the first of them feature %d, %s", t.count, t.first, plural)
}

// circles turns the Points of one file into circles or, with no field, notices those that seem meant to be.
type circles struct {
	field  string
	warn   func(error)
	makers *circle.Makers

	maker      *circle.Maker // nil until the first circle
	system     string        // of maker
	afterGuess tally         // features since it showed that the circles so far are not in degrees

	fieldSeen bool
	lacking   tally // Points with no radius
	unasked   tally // Points with a property such as radius, when there is no field
	unaskedIn string
}

// pass returns the geometry to store. system is the map's, as far as it is known by now.
func (c *circles) pass(ctx context.Context, f *plumb.Feature, position int64, system string) (orb.Geometry, error) {
	if c.maker != nil && system == "" && c.system != "" { // the file's guess is undone
		c.afterGuess.add(position)
		return f.Geometry, nil
	}
	var centres orb.MultiPoint
	switch g := f.Geometry.(type) {
	case orb.Point:
		centres = orb.MultiPoint{g}
	case orb.MultiPoint:
		centres = g
	}
	if len(centres) == 0 {
		return f.Geometry, nil
	}
	if c.field == "" {
		c.notice(f.Properties, position)
		return f.Geometry, nil
	}
	value := fields.Member(f.Properties, c.field)
	text := bytes.TrimSpace(fields.Text(value))
	c.fieldSeen = c.fieldSeen || value != nil
	if len(text) == 0 {
		c.lacking.add(position)
		return f.Geometry, nil
	}
	radius, ok := decimal.Parse(text)
	if !ok || radius < 0 {
		return nil, fmt.Errorf("its %s is %.40s, and a radius must be a number from 0 up", c.field, value)
	}
	if err := c.prepare(ctx, system, centres[0]); err != nil {
		return nil, err
	}
	return c.round(centres, radius)
}

func (c *circles) notice(properties []byte, position int64) {
	for name, value := range fields.Members(properties) {
		if bytes.Contains(bytes.ToLower(name), []byte("radius")) && len(fields.Text(value)) > 0 {
			c.unasked.add(position)
			c.unaskedIn = cmp.Or(c.unaskedIn, string(name))
			return
		}
	}
}

func (c *circles) prepare(ctx context.Context, system string, centre orb.Point) (err error) {
	if c.maker != nil {
		return nil
	}
	if system == "" && (fitsDegrees(centre.Bound()) || fitsSwapped(centre.Bound())) {
		c.warn(advice.Errorf(advice.NameMapCRS, "the coordinate system is unknown, so each radius is in map units, not in metres"))
	}
	c.system = system
	if c.maker, err = c.makers.For(ctx, system); err == nil && c.maker.Caveat != nil {
		c.warn(c.maker.Caveat)
	}
	return err
}

func (c *circles) round(centres orb.MultiPoint, radius float64) (orb.Geometry, error) {
	var parts orb.MultiPolygon
	for _, centre := range centres {
		g, err := c.maker.Make(centre, radius)
		if err != nil || len(centres) == 1 {
			return g, err
		}
		switch g := g.(type) {
		case orb.Polygon:
			parts = append(parts, g)
		case orb.MultiPolygon:
			parts = append(parts, g...)
		}
	}
	return parts, nil
}

// finish gives the warnings. A field that no Point has is a slip, and so an error.
func (c *circles) finish() error {
	switch {
	case c.afterGuess.count > 0:
		return advice.Errorf(advice.NameMapCRS, "feature %d: %w", c.afterGuess.first, errGuessUndone)
	case c.unasked.count > 0:
		c.warn(advice.Errorf(advice.NameRadiusField, "%s with the property %q, which is not read as a circle: a Point contains nothing",
			c.unasked.subject("is a Point", "are Points"), strings.ToValidUTF8(c.unaskedIn, "?")))
	case c.lacking.count > 0 && !c.fieldSeen:
		return fmt.Errorf("no Point has a field %q to take its radius from", c.field)
	case c.lacking.count > 0:
		c.warn(fmt.Errorf("%s with no %s: a Point contains nothing", c.lacking.subject("is a Point", "are Points"), c.field))
	}
	return nil
}
