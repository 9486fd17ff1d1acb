package server

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/server/raster"
)

const (
	// scaleSample is how many values the breaks of a scale are chosen from.
	scaleSample = 20_000
	// fieldSample is how many features show which fields are numeric.
	fieldSample = 1000
	// rememberedColours bounds the features whose colours one picture keeps.
	rememberedColours = 4096
)

// numberOf reads a JSON number, or a text that is one: a map from CSV has only texts.
func numberOf(value []byte) (float64, bool) {
	return decimal.Parse(bytes.TrimSpace(fields.Text(value)))
}

// numericFields returns the fields that hold at least as many numbers as other values in the first features.
func numericFields(ix *plumb.Index, all []string) ([]string, error) {
	surplus, seen := map[string]int{}, 0
	for id, err := range ix.IDs() {
		var properties []byte
		if err == nil {
			properties, err = ix.Properties(id)
		}
		if err != nil {
			return nil, err
		}
		for name, value := range fields.Members(properties) {
			if _, ok := numberOf(value); ok {
				surplus[string(name)]++
			} else if len(fields.Text(value)) > 0 {
				surplus[string(name)]--
			}
		}
		if seen++; seen == fieldSample {
			break
		}
	}
	return orEmpty(slices.DeleteFunc(all, func(name string) bool { return surplus[name] < 0 })), nil
}

// A scale divides the values of a field into classes of about as many features each.
type scale struct {
	Numbers int64     `json:"numbers"` // features that have one
	Missing int64     `json:"missing"`
	Min     *float64  `json:"min"` // null if there are no numbers
	Max     *float64  `json:"max"`
	Breaks  []float64 `json:"breaks"`  // the least value of each class but the first
	Colours []string  `json:"colours"` // of each class
	NoValue string    `json:"missing_colour"`
}

func (c *call) field(p *params, name string) string {
	text, given := p.lookUp(name)
	if !given {
		return ""
	}
	known := c.source.ix.Info().Fields
	at := fields.Find(known, text)
	if at < 0 {
		p.fail("%s: the map has no field %.80q", name, text)
		return ""
	}
	return known[at]
}

func sendScale(c *call) error {
	p := c.params()
	field := c.field(&p, "colour")
	if field == "" {
		p.fail("colour is missing: name a field")
	}
	if p.err != nil {
		return p.err
	}
	ix, err := c.state()
	if err != nil {
		return err
	}
	if err := c.takeTurn(c.server.painters, 1); err != nil {
		return err
	}
	defer c.server.painters.Release(1)
	ctx, cancel := context.WithTimeout(c.request.Context(), c.server.config.Timeout)
	defer cancel()
	s, err := scaleOf(ctx, ix, field)
	if err != nil {
		return err
	}
	return sendJSON(c, http.StatusOK, s)
}

// scaleOf costs one pass over the properties, of which it keeps an even sample.
func scaleOf(ctx context.Context, ix *plumb.Index, field string) (s scale, _ error) {
	var sample []float64
	random, least, most := rand.New(rand.NewPCG(1, 1)), math.Inf(1), math.Inf(-1)
	for id, err := range ix.IDs() {
		var value float64
		var isNumber bool
		if err == nil {
			value, isNumber, err = numberIn(ix, id, field)
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return s, err
		}
		if !isNumber {
			s.Missing++
			continue
		}
		s.Numbers++
		least, most = min(least, value), max(most, value)
		if len(sample) < scaleSample {
			sample = append(sample, value)
		} else if at := random.Int64N(s.Numbers); at < scaleSample {
			sample[at] = value
		}
	}
	s.Breaks, s.Colours, s.NoValue = breaksOf(sample), []string{}, hexOf(raster.NoValue)
	if s.Numbers > 0 {
		s.Min, s.Max = &least, &most
		for class := range len(s.Breaks) + 1 {
			s.Colours = append(s.Colours, hexOf(raster.ClassColour(class, len(s.Breaks)+1)))
		}
	}
	return s, nil
}

func numberIn(ix *plumb.Index, id plumb.ID, field string) (value float64, isNumber bool, err error) {
	properties, err := ix.Properties(id)
	value, isNumber = numberOf(fields.Member(properties, field))
	return value, isNumber, err
}

// breaksOf sorts the values. Equal values share a class, and the classes that are left share the
// rest evenly, so that a count that is mostly zero still has a full scale.
func breaksOf(values []float64) []float64 {
	slices.Sort(values)
	breaks := []float64{}
	for classes := raster.MostClasses; classes > 1 && len(values) > 0; classes-- {
		last := values[max(len(values)/classes-1, 0)]
		for len(values) > 0 && values[0] <= last {
			values = values[1:]
		}
		if len(values) > 0 {
			breaks = append(breaks, shortest(last, values[0]))
		}
	}
	return breaks
}

// shortest returns a number of few digits that is above low and at most high.
func shortest(low, high float64) float64 {
	for digits := range 17 {
		for _, near := range [...]float64{high, low/2 + high/2} {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(near, 'e', digits, 64), 64)
			if low < rounded && rounded <= high {
				return rounded
			}
		}
	}
	return high
}

func hexOf(c raster.Colour) string { return fmt.Sprintf("#%02x%02x%02x", c[0], c[1], c[2]) }

// A colouring says how to colour features by a field. It is comparable, for the cache of pictures.
type colouring struct {
	field   string // empty for colours that only tell features apart
	breaks  [raster.MostClasses - 1]float64
	classes int
}

func (c *call) colouring(p *params) colouring {
	k := colouring{field: c.field(p, "colour"), classes: 1}
	list := p.text("breaks")
	if list == "" {
		return k
	}
	for text := range strings.SplitSeq(list, ",") {
		value := p.number("breaks", text)
		if k.field == "" || k.classes > len(k.breaks) || k.classes > 1 && value <= k.breaks[k.classes-2] {
			p.fail("breaks must be up to %d rising numbers, and needs colour", len(k.breaks))
			break
		}
		k.breaks[k.classes-1] = value
		k.classes++
	}
	return k
}

// painter returns the colour of each feature of one picture.
func (k *colouring) painter(ix *plumb.Index) func(plumb.ID) (raster.Colour, error) {
	if k.field == "" {
		return func(id plumb.ID) (raster.Colour, error) { return raster.ColourOf(id), nil }
	}
	known := map[plumb.ID]raster.Colour{}
	return func(id plumb.ID) (raster.Colour, error) {
		if colour, ok := known[id]; ok {
			return colour, nil
		}
		value, isNumber, err := numberIn(ix, id, k.field)
		colour := raster.NoValue
		if isNumber {
			class, isBreak := slices.BinarySearch(k.breaks[:k.classes-1], value)
			colour = raster.ClassColour(class+base.Bit(isBreak), k.classes)
		}
		if len(known) == rememberedColours {
			clear(known)
		}
		known[id] = colour
		return colour, err
	}
}
