package ingest

import (
	"cmp"
	"context"
	"sync"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

// PutOptions says how maps go into an existing index.
type PutOptions struct {
	IndexName string // what messages call it
	// Batch is the number of features in each atomic change, or 0 for all in one.
	Batch int64
	// Memory is about how many bytes of features are held outside the index.
	Memory int64
	// Committed, if not nil, is called as each change is durable, with the features so far.
	// The next change waits for it, so it must not wait for the index.
	Committed func(features int64) error
}

// A PutSummary counts the features that are durable.
type PutSummary struct{ Features, Added, Replaced int64 }

// A putter is the state of one Put.
type putter struct {
	ix     *plumb.Index
	maps   *Maps
	before plumb.Info
	queue  *featureQueue

	unnamed *spool
	// noIDs says that no feature will have an id, so that none need wait for the end of its change.
	noIDs bool
	given givenIDs

	position int64 // of the next feature
	moved    int64 // features that have lost their fresh id, in the current change
	summary  PutSummary
}

// Put adds the maps' features to an index, or replaces those with the same ids. Ids come from
// where the index's came, unless the options name a field, and an empty index takes its origin
// from the maps. The summary holds after an error too.
//
// The maps are read on another goroutine, which gives most warnings. No two are given at once.
func (m *Maps) Put(ctx context.Context, ix *plumb.Index, opts PutOptions) (PutSummary, error) {
	p := &putter{ix: ix, maps: m, before: ix.Info()}
	m.beginPut(p.before, opts)
	p.noIDs = m.ids == geofile.Positions && m.options.Reading.IDField == ""
	p.unnamed = newSpool(opts.Memory/8, m.options.Reading.TempDir)
	defer p.unnamed.discard()
	defer p.warnOfRowNumbers() // once the reader has stopped
	p.queue = startQueue(ctx, m, opts.Batch, opts.Memory/2)
	defer p.queue.stop()

	err := p.commitAll(opts.Committed)
	return p.summary, m.placeRefusal(err)
}

func (m *Maps) beginPut(index plumb.Info, opts PutOptions) {
	m.putting, m.index, m.reprojection, m.batch = true, index, reprojectionOf(&index), opts.Batch
	m.origin, m.crsHolder, m.ids = index.Origin, opts.IndexName, idSourceOf(index.Origin)
}

// commitAll makes change after change. Each is gathered while the one before is on its way to the
// disk, but is not written until that one has been reported. So a crash leaves at most one unreported.
func (p *putter) commitAll(committed func(features int64) error) error {
	previous := func() error { return nil } // waits for the change before
	for {
		first, err := p.queue.take() // before the change begins, so that a wait on a pipe holds nothing up
		if err != nil || first.last && len(first.features) == 0 {
			return cmp.Or(previous(), err)
		}
		before, goesOn, done := previous, make(chan bool, 2), make(chan error, 1)
		go func() {
			err := p.commit(first, before, goesOn)
			if err == nil && committed != nil {
				err = committed(p.summary.Features)
			}
			if err != nil {
				p.queue.cancel()
			}
			goesOn <- false // in case it failed sooner
			done <- err
		}()
		previous = sync.OnceValue(func() error { return <-done })
		if !<-goesOn {
			return cmp.Or(before(), previous())
		}
	}
}

// commit makes one change, of a chunk and those after it. Once it has gathered them, and the
// change before has ended well, it tells goesOn whether there is more input.
func (p *putter) commit(first chunk, before func() error, goesOn chan<- bool) error {
	var features, moved int64
	did, err := p.ix.Update(func(b *plumb.Batch) error {
		p.moved = 0
		c := change{batch: b, unnamed: p.unnamed}
		end, err := p.putChunks(c, first)
		if err != nil {
			return err
		}
		if p.before.Features == 0 {
			b.SetOrigin(originOfFirstPut(p.before.Origin, end.origin))
		}
		if err := cmp.Or(c.finish(func(_ int64, id plumb.ID) { p.given.add(id) }), before()); err != nil {
			return err
		}
		features, moved = p.position, p.moved
		goesOn <- !end.last
		return nil
	})
	if err != nil {
		return err
	}
	p.summary.Features = features
	p.summary.Added += did.Added
	p.summary.Replaced += did.Replaced - moved // the batch takes a move for a replacement
	return nil
}

func (p *putter) putChunks(c change, next chunk) (end chunk, err error) {
	for {
		for _, f := range next.features {
			if err := p.put(c, f); err != nil {
				return next, err
			}
			p.position++
		}
		if next.endsBatch {
			return next, nil
		}
		next, err = p.queue.take()
		if err != nil {
			return next, err
		}
	}
}

func (p *putter) put(c change, f plumb.Feature) error {
	if p.noIDs {
		_, err := c.putNow(p.position, f)
		return err
	}
	clashes := p.given.release(f.ID)
	if clashes {
		if err := p.moveAside(c, f.ID); err != nil {
			return err
		}
	} else if err := p.watchNumbering(c.batch, f.ID); err != nil {
		return err
	}
	return c.put(p.position, f)
}

// moveAside keeps a feature that got a fresh id in an earlier change of this Put from being
// replaced by one that merely happens to have that id. It gets another.
func (p *putter) moveAside(c change, id plumb.ID) error {
	earlier, err := c.batch.Feature(id)
	if err != nil {
		return err
	}
	p.moved++
	return c.put(p.position, plumb.Feature{Geometry: earlier.Geometry, Properties: earlier.Properties})
}
