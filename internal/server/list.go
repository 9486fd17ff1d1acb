package server

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/join"
)

const (
	defaultPageSize, maxPageSize = 100, 10_000
	// listingBytes is about what a page holds at most: twice its ids, and a path of the catalogue.
	listingBytes = 2 << 20
	// defaultPageWork is how many features a page may look at. One that has not filled by then ends early.
	defaultPageWork = 100_000
)

// A listing asks for the first so many features after an id.
type listing struct {
	after plumb.ID
	limit int
	boxes []orb.Bound // none, one, or the two halves of one that crosses longitude 180

	chosen *plumb.Index // the features that meet the conditions, or nil if there is no condition
	around []*idCursor  // for each box, the features that may hold it whole, with no edge in it
}

func (p *params) listing(degrees bool) listing {
	l := listing{after: plumb.ParseID(p.text("after")), limit: defaultPageSize}
	if text, given := p.lookUp("limit"); given {
		if l.limit, _ = strconv.Atoi(text); l.limit < 1 {
			p.fail("limit is %.40q, and must be a whole number from 1", text)
		}
		l.limit = min(l.limit, maxPageSize)
	}
	if _, given := p.lookUp("bbox"); !given {
		return l
	}
	switch box := p.box(); {
	case box.Min[1] > box.Max[1] || box.Min[0] > box.Max[0] && !degrees:
		p.fail("bbox must have the least x and y first, then the greatest")
	case box.Min[0] > box.Max[0]:
		l.boxes = []orb.Bound{{Min: box.Min, Max: orb.Point{180, box.Max[1]}}, {Min: orb.Point{-180, box.Min[1]}, Max: box.Max}}
	default:
		l.boxes = []orb.Bound{box}
	}
	return l
}

// listFeatures answers with one page of features, as a stream.
func listFeatures(c *call) error {
	p, system := c.params(), c.source.system()
	l := p.listing(system.degrees)
	var q join.Query
	p.options(&q, "where")
	if p.err != nil {
		return p.err
	}
	if err := c.takeTurn(c.server.listings, 1); err != nil {
		return err
	}
	defer c.server.listings.Release(1)
	chosen, err := c.stateWhere(q.Where)
	if err != nil {
		return err
	}
	if len(q.Where) > 0 {
		l.chosen = chosen
	}
	candidates := l.start(c.snapshot)
	defer l.stop()
	c.header["Content-Type"] = geoJSONType
	text := append(c.text, `{"type":"FeatureCollection",`...)
	if member := crs.ToGeoJSON(system.name); member != nil {
		text = append(append(append(text, `"crs":`...), member...), ',')
	}
	text = append(text, `"features":[`...)
	count, looked, last, next := 0, 0, plumb.ID{}, []byte("null")
	for f, err := range candidates {
		if err := cmp.Or(err, c.request.Context().Err()); err != nil {
			return err
		}
		wanted, err := l.wants(f)
		if err != nil {
			return err
		}
		if wanted && count == l.limit || looked == c.server.pageWork {
			next = appendString(nil, c.pageAfter(last))
			break
		}
		if looked++; wanted || looked == c.server.pageWork {
			last = f.ID
		}
		if !wanted {
			continue
		}
		if count > 0 {
			text = append(text, ',')
		}
		count++
		if text, err = c.passOn(geofile.AppendFeature(append(text, '\n'), f)); err != nil {
			return err
		}
	}
	return c.endJSON(append(append(append(text, "\n],\"next\":"...), next...), "}\n"...))
}

func (c *call) pageAfter(id plumb.ID) string {
	query := c.request.URL.Query()
	query.Set("after", id.String())
	return "/v1/features?" + query.Encode()
}

// start returns, in the order of their ids, the features that may be on the page. The caller must call stop.
func (l *listing) start(ix *plumb.Index) iter.Seq2[plumb.Feature, error] {
	if l.boxes == nil {
		return ix.FeaturesAfter(l.after)
	}
	for _, box := range l.boxes {
		l.around = append(l.around, newIDCursor(ix.LocateSeq(box.Min)))
	}
	return func(yield func(plumb.Feature, error) bool) {
		s := boxSearch{*l, ix, func(f plumb.Feature, err error) bool { return yield(f, err) && err == nil }}
		for s.offerSome() {
		}
	}
}

func (l *listing) stop() {
	for _, around := range l.around {
		around.stop()
	}
}

// wants reports whether a feature meets a box and the conditions. The ids must ascend from call to call.
func (l *listing) wants(f plumb.Feature) (bool, error) {
	meets := l.boxes == nil
	for i := 0; i < len(l.boxes) && !meets; i++ {
		isAround, err := l.around[i].has(f.ID)
		if err != nil {
			return false, err
		}
		meets = isAround || hasEdgeIn(f.Geometry, l.boxes[i])
	}
	if !meets {
		return false, nil
	}
	if l.chosen == nil {
		return true, nil
	}
	_, err := l.chosen.Properties(f.ID)
	if errors.Is(err, plumb.ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

// hasEdgeIn reports whether a line or a ring of a geometry meets a box.
func hasEdgeIn(geometry orb.Geometry, box orb.Bound) bool {
	switch g := geometry.(type) {
	case orb.LineString:
		for i := range g {
			if edgeMeets(g[max(i-1, 0)], g[i], box) {
				return true
			}
		}
	case orb.Ring:
		return len(g) > 0 && edgeMeets(g[len(g)-1], g[0], box) || hasEdgeIn(orb.LineString(g), box)
	case orb.MultiLineString:
		return anyEdgeIn(g, box)
	case orb.Polygon:
		return anyEdgeIn(g, box)
	case orb.MultiPolygon:
		return anyEdgeIn(g, box)
	case orb.Collection:
		return anyEdgeIn(g, box)
	}
	return false
}

func anyEdgeIn[Part orb.Geometry](parts []Part, box orb.Bound) bool {
	return slices.ContainsFunc(parts, func(part Part) bool { return hasEdgeIn(part, box) })
}

// edgeMeets is exact. An edge whose bound meets the box misses it only if all four corners lie to one side.
func edgeMeets(a, b orb.Point, box orb.Bound) bool {
	if !box.Intersects(a.Bound().Extend(b)) {
		return false
	}
	sides := 0
	for _, corner := range [...]orb.Point{box.Min, box.Max, box.LeftTop(), box.RightBottom()} {
		sides += exact.Side(a, b, corner)
	}
	return sides != 4 && sides != -4
}
