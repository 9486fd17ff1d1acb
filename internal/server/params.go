package server

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/join"
)

// params reads a query string in place, where url.Values would allocate a map for it.
// It keeps the first fault, so a handler reads all that it needs and then looks at err.
type params struct {
	query string
	err   error
}

func (c *call) params() params { return params{query: c.request.URL.RawQuery} }

func (p *params) fail(format string, args ...any) {
	if p.err == nil {
		p.err = refuse(http.StatusBadRequest, format, args...)
	}
}

func (p *params) lookUp(name string) (value string, given bool) {
	for pair := range strings.SplitSeq(p.query, "&") {
		if key, escaped, _ := strings.Cut(pair, "="); key == name {
			value, err := url.QueryUnescape(escaped)
			if err != nil {
				p.fail("%s: %v", name, err)
			}
			return value, true
		}
	}
	return "", false
}

func (p *params) text(name string) string {
	value, _ := p.lookUp(name)
	return value
}

func (p *params) flag(name string) bool {
	value, given := p.lookUp(name)
	switch value {
	case "", "1", "true":
		return given
	case "0", "false":
	default:
		p.fail("%s is %.40q, and must be true or false", name, value)
	}
	return false
}

func (p *params) number(name, text string) float64 {
	// The + of an exponent that was not escaped arrives as a space.
	value, ok := decimal.Parse([]byte(strings.ReplaceAll(strings.TrimSpace(text), " ", "+")))
	if !ok {
		p.fail("%s is %.40q, and must be a finite number", name, text)
	}
	return value
}

// point reads x and y, or lon and lat. It also says how many of the two went by the latter names.
func (p *params) point() (point plumb.Point, inDegrees int) {
	for i, names := range [...][2]string{{"x", "lon"}, {"y", "lat"}} {
		name := names[0]
		text, given := p.lookUp(name)
		if !given {
			name = names[1]
			text, given = p.lookUp(name)
			inDegrees++
		}
		if !given {
			p.fail("%s is missing; give x and y, or lon and lat", names[0])
		}
		point[i] = p.number(name, text)
	}
	return point, inDegrees
}

// options reads the parameters of these names into a query.
func (p *params) options(q *join.Query, names ...string) {
	for _, name := range names {
		if on := q.Switch(name); on != nil {
			*on = p.flag(name)
			continue
		}
		if text, given := p.lookUp(name); given && !join.Repeats(name) {
			p.set(q, name, text)
		}
	}
	for pair := range strings.SplitSeq(p.query, "&") { // in their order, which is that of the columns
		if name, _, _ := strings.Cut(pair, "="); join.Repeats(name) && slices.Contains(names, name) {
			alone := params{query: pair}
			text := alone.text(name)
			p.err = cmp.Or(p.err, alone.err)
			p.set(q, name, text)
		}
	}
	if err := q.Check(); err != nil {
		p.fail("%v", err)
	}
}

func (p *params) set(q *join.Query, name, text string) {
	err := q.Set(name, text)
	wrong, isChoice := errors.AsType[*join.ChoiceError](err)
	switch {
	case name == "format" && (err != nil || answerTypes[q.Format] == ""):
		p.fail("format is %.40q, and must be csv, tsv, jsonl, json, geojson or geojsonl", text)
	case isChoice:
		p.fail("%s is %.40q, and must be one of %s", name, text, strings.Join(wrong.Words, ", "))
	case err != nil:
		p.fail("%s: %v", name, err)
	}
}
