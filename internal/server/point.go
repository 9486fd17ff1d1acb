package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/join"
)

// locatePoint is the hot path: it reads the query in place and writes its JSON by hand.
func locatePoint(c *call) error {
	p := c.params()
	point := c.point(&p)
	hasOptions := strings.Count(p.query, "&") > 1
	if p.err == nil && !hasOptions && c.locateQuickly(point) {
		return c.send(http.StatusOK, jsonType, c.text)
	}
	c.ids, c.text = c.ids[:0], c.text[:0]
	return c.locateWithOptions(&p, point)
}

// locateQuickly leaves a short answer in c.text, with no snapshot. It reports false if the answer is
// long, if anything fails, or if a commit came meanwhile, which may have mixed two states.
func (c *call) locateQuickly(point plumb.Point) bool {
	ix := c.source.ix
	revision := ix.Revision()
	var err error
	c.ids, err = ix.AppendLocate(c.ids, point)
	text := append(c.text, `{"features":[`...)
	for i, id := range c.ids {
		if err != nil || len(text) > writeChunk {
			return false
		}
		if i > 0 {
			text = append(text, ',')
		}
		text, err = appendMatch(text, ix, id, nil)
	}
	c.text = append(text, "]}\n"...)
	return err == nil && ix.Revision() == revision
}

func (c *call) locateWithOptions(p *params, point plumb.Point) error {
	var q join.Query
	p.options(&q, "one", "nearest", "within", "where", "fields")
	if p.err != nil {
		return p.err
	}
	ix, err := c.stateWhere(q.Where)
	if err != nil {
		return err
	}
	if q.Within != nil {
		return c.sendNeighbors(ix, point, *q.Within, q.Fields)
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
	point, direction := c.point(&p), plumb.Up
	var q join.Query
	p.options(&q, "where", "fields")
	if p.flag("down") {
		direction = plumb.Down
	}
	if p.err != nil {
		return p.err
	}
	ix, err := c.stateWhere(q.Where)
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
	if fields, err = chooseFields(ix, fields); err != nil {
		return err
	}
	text := append(c.text, `{"features":[`...)
	for i, id := range c.ids {
		if text, err = c.passOn(text); err != nil {
			return err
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
	return c.endJSON(append(text, "}\n"...))
}

// sendNeighbors answers with every feature within reach of a point, each with its distance.
func (c *call) sendNeighbors(ix *plumb.Index, point plumb.Point, reach join.Distance, fields []string) (err error) {
	if fields, err = chooseFields(ix, fields); err != nil {
		return err
	}
	within, err := reach.SearchEach(ix, ix.Info(), c.warn)
	if err != nil {
		return badRequest(err)
	}
	text, separator := append(c.text, `{"features":[`...), ""
	for neighbor, err := range within(point) {
		if err == nil {
			text, err = c.passOn(text)
		}
		if err == nil {
			text, err = appendMatch(append(text, separator...), ix, neighbor.ID, fields)
		}
		if err != nil {
			return err
		}
		text = append(text[:len(text)-len("}")], `,"distance":`...)
		text, separator = append(decimal.Append(text, neighbor.Distance), '}'), ","
	}
	return c.endJSON(append(text, "]}\n"...))
}

// stateWhere is state, with only the features that meet the conditions.
func (c *call) stateWhere(conditions []plumb.Condition) (*plumb.Index, error) {
	ix, err := c.state()
	if err == nil {
		ix, err = ix.Where(conditions...)
	}
	if errors.Is(err, plumb.ErrNoField) {
		return nil, badRequest(fmt.Errorf("where: %w", err))
	}
	return ix, err
}

// chooseFields spells the wanted fields as the index does. Nil stays nil, which stands for all.
func chooseFields(ix *plumb.Index, wanted []string) ([]string, error) {
	if len(wanted) == 0 {
		return wanted, nil
	}
	fields, err := join.ChooseFields(ix.Info().Fields, wanted)
	if err != nil {
		return nil, badRequest(err)
	}
	return append([]string{}, fields...), nil
}

// passOn sends the JSON so far if it is long, since a point may have any number of features. It returns what is left.
func (c *call) passOn(text []byte) ([]byte, error) {
	if len(text) <= writeChunk {
		return text, nil
	}
	c.typeAsJSON()
	_, err := c.Write(text)
	return text[:0], err
}

// endJSON sends the rest of an answer of which passOn may have sent some.
func (c *call) endJSON(text []byte) (err error) {
	if c.text = text; c.status != 0 {
		_, err = c.Write(c.text)
		return err
	}
	c.typeAsJSON()
	return c.send(http.StatusOK, nil, c.text)
}

// typeAsJSON gives the answer the type of JSON, unless it has a more exact one.
func (c *call) typeAsJSON() {
	if c.header["Content-Type"] == nil {
		c.header["Content-Type"] = jsonType
	}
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
