package server

import (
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

// choice returns which of a few words a parameter is, if it is given and is one of them.
func (p *params) choice(name string, words []string) (which int, given bool) {
	value, given := p.lookUp(name)
	if which = slices.Index(words, strings.ToLower(value)); given && which < 0 {
		p.fail("%s is %.40q, and must be one of %s", name, value, strings.Join(words, ", "))
	}
	return which, which >= 0
}

func (p *params) number(name, text string) float64 {
	// The + of an exponent that was not escaped arrives as a space.
	value, ok := decimal.Parse([]byte(strings.ReplaceAll(strings.TrimSpace(text), " ", "+")))
	if !ok {
		p.fail("%s is %.40q, and must be a finite number", name, text)
	}
	return value
}

// point reads x and y, or lon and lat.
func (p *params) point(src *source) (point plumb.Point) {
	for i, names := range [...][2]string{{"x", "lon"}, {"y", "lat"}} {
		name := names[0]
		text, given := p.lookUp(name)
		if !given {
			name = names[1]
			if text, given = p.lookUp(name); !given {
				p.fail("%s is missing; give x and y, or lon and lat", names[0])
			} else if src.projected {
				p.fail("the map is projected, so it has no lon and lat; give x and y in its own coordinates")
			}
		}
		point[i] = p.number(name, text)
	}
	return point
}

// fields returns nil for all properties, and an empty list for none.
func (p *params) fields() []string {
	list, given := p.lookUp("fields")
	if !given {
		return nil
	}
	return append([]string{}, strings.FieldsFunc(list, func(r rune) bool { return r == ',' })...)
}

func (p *params) nearest() *join.Distance {
	text, given := p.lookUp("nearest")
	if !given {
		return nil
	}
	within, err := join.ParseDistance(text)
	if err != nil {
		p.fail("nearest: %v", err)
	}
	return &within
}
