package ingest

import (
	"cmp"
	"context"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
)

// chunkBytes is the size at which a chunk is passed on, and the unit of the queue's room.
const chunkBytes = 128 << 10

// maxSlots keeps the index busy. The reader is the faster, so a longer queue would only be full, and
// give the collector more to go through.
const maxSlots = 8

// A chunk is some features on their way from the reader to the index.
type chunk struct {
	features []plumb.Feature
	slots    int // of the queue's room, that it holds

	endsBatch, last bool
	origin          plumb.Origin // if it ends a batch
	err             error
}

// A featureQueue lets the next features be parsed while a batch commits, and bounds their bytes.
type featureQueue struct {
	ctx    context.Context
	cancel context.CancelFunc
	chunks chan chunk
	room   chan struct{} // holds a token for each slot in use
}

// startQueue begins to read the maps, ending a batch after every so many features, or only at
// the end if that is 0. The caller must call stop.
func startQueue(ctx context.Context, maps *Maps, batch, bytes int64) *featureQueue {
	slots := min(max(bytes/chunkBytes, 2), maxSlots)
	q := &featureQueue{chunks: make(chan chunk, slots), room: make(chan struct{}, slots)}
	q.ctx, q.cancel = context.WithCancel(ctx)
	go q.fill(maps, batch)
	return q
}

func (q *featureQueue) fill(maps *Maps, batch int64) {
	defer close(q.chunks)
	var c chunk
	var count int64
	bytes := 0
	for f, err := range maps.features(q.ctx) {
		if err != nil {
			c.err = err
			break
		}
		c.features = append(c.features, f)
		count++
		bytes += featureBytes(f)
		c.endsBatch = batch > 0 && count%batch == 0
		if c.endsBatch {
			c.origin, c.err = maps.originSoFar()
		}
		if c.endsBatch || bytes >= chunkBytes {
			sent := q.send(c, bytes)
			if !sent || c.err != nil {
				return
			}
			c, bytes = chunk{features: make([]plumb.Feature, 0, len(c.features)*9/8)}, 0
		}
	}
	c.endsBatch, c.last, c.origin = true, true, maps.origin
	q.send(c, bytes)
}

// send waits for room, and reports false if the queue was stopped meanwhile.
func (q *featureQueue) send(c chunk, bytes int) bool {
	c.slots = min(max(bytes/chunkBytes, 1), cap(q.room))
	for range c.slots {
		select {
		case q.room <- struct{}{}:
		case <-q.ctx.Done():
			return false
		}
	}
	q.chunks <- c
	return true
}

func (q *featureQueue) take() (chunk, error) {
	c := <-q.chunks // closed without a last chunk only when the context is done
	for range c.slots {
		<-q.room
	}
	return c, cmp.Or(q.ctx.Err(), c.err)
}

// stop returns when the reader has closed its map.
func (q *featureQueue) stop() {
	q.cancel()
	for range q.chunks {
	}
}

// featureBytes is about how much memory a feature holds.
func featureBytes(f plumb.Feature) int {
	bytes := 128 + len(f.Properties) + geometryBytes(f.Geometry)
	if _, isInt := f.ID.Int(); !isInt {
		bytes += len(f.ID.String())
	}
	return bytes
}

func geometryBytes(geometry orb.Geometry) int {
	const point, slice = 16, 24
	switch g := geometry.(type) {
	case orb.MultiPoint:
		return slice + point*len(g)
	case orb.LineString:
		return slice + point*len(g)
	case orb.Ring:
		return slice + point*len(g)
	case orb.MultiLineString:
		return partsBytes(g)
	case orb.Polygon:
		return partsBytes(g)
	case orb.MultiPolygon:
		return partsBytes(g)
	case orb.Collection:
		return partsBytes(g)
	}
	return point
}

func partsBytes[Part orb.Geometry](parts []Part) (bytes int) {
	for _, part := range parts {
		bytes += geometryBytes(part)
	}
	return bytes
}
