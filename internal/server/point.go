package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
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
	c.text = c.text[:0]
	return c.locateWithOptions(&p, point)
}

// locateQuickly leaves a short answer in c.text, with no snapshot. It reports false if the answer is
// long, if anything fails, or if a commit came meanwhile, which may have mixed two states.
func (c *call) locateQuickly(point plumb.Point) bool {
	ix := c.source.ix
	revision := ix.Revision()
	text, separator := append(c.text, `{"features":[`...), ""
	for id, err := range ix.LocateSeq(point) {
		if err == nil {
			text, err = appendMatch(append(text, separator...), ix, id, nil)
		}
		if separator = ","; err != nil || len(text) > writeChunk {
			return false
		}
	}
	c.text = append(text, "]}\n"...)
	return ix.Revision() == revision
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
	ids, distance := ix.LocateSeq(point), 0.0
	if q.One {
		ids = only(ix.LocateOne(point))
	}
	if q.Nearest == nil {
		return c.sendMatches(ix, ids, q.Fields, "", nil)
	}
	nearest, err := q.Nearest.Search(ix, ix.Info(), c.warn)
	if err != nil {
		return badRequest(err)
	}
	return c.sendMatches(ix, func(yield func(plumb.ID, error) bool) {
		isOutside := true
		for id, err := range ids {
			if isOutside = false; !yield(id, err) {
				return
			}
		}
		if isOutside {
			found, err := nearest(point)
			distance = found.Distance
			only(found.ID, err)(yield)
		}
	}, q.Fields, "distance", &distance)
}

// only yields an error, or else an id that is not zero.
func only(id plumb.ID, err error) iter.Seq2[plumb.ID, error] {
	return func(yield func(plumb.ID, error) bool) {
		if err != nil || !id.IsZero() {
			yield(id, err)
		}
	}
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
	var y float64
	return c.sendMatches(ix, func(yield func(plumb.ID, error) bool) {
		for part, err := range ix.ShootSeq(point, direction) {
			if y = part.Y; err != nil {
				yield(plumb.ID{}, err)
			}
			for _, id := range part.IDs {
				if !yield(id, nil) {
					return
				}
			}
		}
	}, q.Fields, "y", &y)
}

// sendMatches answers with some features and, if it has a name, one number, which it reads after
// them. That is null where there is no feature.
func (c *call) sendMatches(ix *plumb.Index, ids iter.Seq2[plumb.ID, error], fields []string, name string, value *float64) (err error) {
	if fields, err = chooseFields(ix, fields); err != nil {
		return err
	}
	text, separator := append(c.text, `{"features":[`...), ""
	for id, err := range ids {
		if err == nil {
			text, err = c.passOn(text)
		}
		if err == nil {
			text, err = appendMatch(append(text, separator...), ix, id, fields)
		}
		if separator = ","; err != nil {
			return err
		}
	}
	if text = append(text, ']'); name != "" {
		if text = append(append(append(text, `,"`...), name...), `":`...); separator == "" {
			text = append(text, "null"...)
		} else {
			text = decimal.Append(text, *value)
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
	text = append(appendID(append(text, `{"id":`...), id), `,"properties":`...)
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

func appendID(text []byte, id plumb.ID) []byte {
	if n, ok := id.Int(); ok {
		return strconv.AppendInt(text, n, 10)
	}
	return appendString(text, id.String())
}

func appendString(text []byte, s string) []byte {
	text, _ = jsontext.AppendQuote(text, s) // it fails only to say that it replaced bad UTF-8
	return text
}
