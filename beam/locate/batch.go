package locate

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/plumb/plumb"
)

var (
	pointCount   = beam.NewCounter("plumb", "points")
	matchedCount = beam.NewCounter("plumb", "matched")
	pairCount    = beam.NewCounter("plumb", "pairs")
	badCount     = beam.NewCounter("plumb", "bad")
)

// A lookup is what a worker is told of the transform.
type lookup struct {
	Index           indexKey
	Properties, One bool
	Batch           int
}

// A batch gathers points, and answers them together. It reuses its memory.
type batch struct {
	points  []Point
	places  []plumb.Point
	matches plumb.Matches
	ids     []plumb.ID // of all points
	ends    []int      // of each point's ids

	properties propertyCache
}

func (b *batch) add(ctx context.Context, l *lookup, p Point, emit func(Tagged)) error {
	b.points, b.places = append(b.points, p), append(b.places, plumb.Point{p.X, p.Y})
	if len(b.points) < l.Batch {
		return nil
	}
	return b.flush(ctx, l, emit)
}

func (b *batch) reset() {
	clear(b.points)
	b.points, b.places, b.ids, b.ends = b.points[:0], b.places[:0], b.ids[:0], b.ends[:0]
}

func (b *batch) flush(ctx context.Context, l *lookup, emit func(Tagged)) error {
	if len(b.points) == 0 {
		return nil
	}
	defer b.reset()
	ix, err := l.Index.open(ctx)
	if err != nil {
		return err
	}
	if err := b.locate(ix, l.One); err != nil {
		return err
	}
	if l.Properties {
		if err := b.properties.load(ix, b.ids, l.Index.Memory/4); err != nil {
			return err
		}
	}
	start, matched := 0, int64(0)
	for i, end := range b.ends {
		tagged := Tagged{Point: b.points[i]}
		for _, id := range b.ids[start:end] {
			tagged.Features = append(tagged.Features, Feature{id.String(), b.properties.byID[id]})
		}
		emit(tagged)
		start, matched = end, matched+int64(min(end-start, 1))
	}
	pointCount.Inc(ctx, int64(len(b.points)))
	matchedCount.Inc(ctx, matched)
	pairCount.Inc(ctx, int64(len(b.ids)))
	return nil
}

func (b *batch) locate(ix *plumb.Index, one bool) error {
	if err := ix.LocateBatch(b.places, &b.matches); err != nil {
		return err
	}
	for row := range b.places {
		start := len(b.ids)
		if b.ids = b.matches.Append(b.ids, row); one && len(b.ids) > start+1 {
			smallest, err := ix.Smallest(b.ids[start:])
			if err != nil {
				return err
			}
			b.ids = append(b.ids[:start], smallest)
		}
		b.ends = append(b.ends, len(b.ids))
	}
	return nil
}
