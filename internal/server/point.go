package server

import (
	"bytes"
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/join"
)

// locatePoint is the hot path: it reads the query in place and writes its JSON by hand.
func locatePoint(c *call) error {
	p := c.params()
	point := p.point(c.source)
	var q join.Query
	p.options(&q, "one", "nearest", "fields")
	if p.err != nil {
		return p.err
	}
	ix, err := c.state()
	if err != nil {
		return err
	}
	if c.ids, err = ix.AppendLocate(c.ids, point); err != nil {
		return err
	}
	if q.One && len(c.ids) > 1 {
		if c.ids[0], err = ix.Smallest(c.ids); err != nil {
			return err
		}
		c.ids = c.ids[:1]
	}
	if q.Nearest == nil {
		return c.sendMatches(ix, q.Fields, "", 0)
	}
	nearest, err := q.Nearest.Search(ix, ix.Info(), c.warn)
	if err != nil {
		return badRequest(err)
	}
	var found plumb.Neighbor
	if len(c.ids) == 0 {
		if found, err = nearest(point); err != nil {
			return err
		} else if !found.ID.IsZero() {
			c.ids = append(c.ids, found.ID)
		}
	}
	return c.sendMatches(ix, q.Fields, "distance", found.Distance)
}

func shoot(c *call) error {
	p := c.params()
	point, direction := p.point(c.source), plumb.Up
	var q join.Query
	p.options(&q, "fields")
	if p.flag("down") {
		direction = plumb.Down
	}
	if p.err != nil {
		return p.err
	}
	ix, err := c.state()
	if err != nil {
		return err
	}
	hit, err := ix.Shoot(point, direction)
	if err != nil {
		return err
	}
	c.ids = append(c.ids, hit.IDs...)
	return c.sendMatches(ix, q.Fields, "y", hit.Y)
}

// sendMatches answers with the features in c.ids and, if it has a name, one number,
// which is null where there is no feature.
func (c *call) sendMatches(ix *plumb.Index, fields []string, name string, value float64) (err error) {
	if len(fields) > 0 {
		if fields, err = join.ChooseFields(ix.Info().Fields, fields); err != nil {
			return badRequest(err)
		}
		fields = append([]string{}, fields...)
	}
	text := append(c.text, `{"features":[`...)
	for i, id := range c.ids {
		if len(text) > writeChunk { // a point may be in any number of features
			c.header["Content-Type"] = jsonType
			if _, err := c.Write(text); err != nil {
				return err
			}
			text = text[:0]
		}
		if i > 0 {
			text = append(text, ',')
		}
		if text, err = appendMatch(text, ix, id, fields); err != nil {
			return err
		}
	}
	if text = append(text, ']'); name != "" {
		if text = append(append(append(text, `,"`...), name...), `":`...); len(c.ids) == 0 {
			text = append(text, "null"...)
		} else {
			text = decimal.Append(text, value)
		}
	}
	if c.text = append(text, "}\n"...); c.status != 0 {
		_, err = c.Write(c.text)
		return err
	}
	return c.send(http.StatusOK, jsonType, c.text)
}

// appendMatch appends a feature's id and the named properties, or all if fields is nil.
func appendMatch(text []byte, ix *plumb.Index, id plumb.ID, fields []string) (_ []byte, err error) {
	text = append(text, `{"id":`...)
	if n, ok := id.Int(); ok {
		text = strconv.AppendInt(text, n, 10)
	} else {
		text = appendString(text, id.String())
	}
	text = append(text, `,"properties":`...)
	var properties json.RawMessage
	if fields == nil || len(fields) > 0 {
		if properties, err = ix.Properties(id, fields...); err != nil {
			return nil, err
		}
	}
	if bytes.IndexByte(properties, '{') < 0 { // none, or null
		return append(text, "{}}"...), nil
	}
	return append(append(text, properties...), '}'), nil
}

func appendString(text []byte, s string) []byte {
	text, _ = jsontext.AppendQuote(text, s) // it fails only to say that it replaced bad UTF-8
	return text
}
