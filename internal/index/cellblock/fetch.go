package cellblock

import (
	"github.com/plumb/plumb/internal/geom/cell"
)

// A fetcher is where a search puts the tiles that it reads. Most are used once and never enter
// the cache, so a miss allocates nothing.
type fetcher struct {
	// One of each kind may be in use at a time.
	searched, guides, tombstones tileBuffer

	recent [4]runReads // the last few runs that the search has read from
	next   int         // the one to replace
	used   bool
}

// A tileBuffer holds the last tile that was read into it.
type tileBuffer struct {
	run  *Run
	tile int
	data []byte
}

// runReads counts the tiles of a run that a search has read one by one. Once they are many, it
// reads the body whole. So no search of a run costs more than a few reads beyond its blocks.
type runReads struct {
	run   *Run
	tiles int
	body  []byte
}

// patience is how many tiles of a run a search reads one by one.
func patience(r *Run) int { return min(max(r.allTiles/8, 4), 16) }

// forget drops the fetcher's hold on runs.
func (f *fetcher) forget() {
	if f.used {
		f.searched.run, f.guides.run, f.tombstones.run, f.used = nil, nil, nil, false
		clear(f.recent[:])
	}
}

func (f *fetcher) readsOf(run *Run) *runReads {
	for i := range f.recent {
		if f.recent[i].run == run {
			return &f.recent[i]
		}
	}
	f.next = (f.next + 1) % len(f.recent)
	f.recent[f.next] = runReads{run: run}
	return &f.recent[f.next]
}

// open makes t tile i of a run, and reports whether that succeeded. It is valid until the buffer
// is used again.
func (r *Reader) open(run *Run, i int, buffer *tileBuffer, t *tile) bool {
	if r.Trace != nil && !run.body.IsZero() {
		r.Trace.read(run.tileRef(i))
	}
	if run.viewAtHand(i, t) {
		return true
	}
	data := buffer.data
	if buffer.run != run || buffer.tile != i {
		data = r.read(run, i, buffer)
	}
	if data != nil {
		run.view(i, data, t)
	}
	return data != nil
}

// read returns the bytes of a tile that is not at hand, or nil after a failure.
func (r *Reader) read(run *Run, i int, buffer *tileBuffer) (data []byte) {
	if r.Err != nil {
		return nil
	}
	r.used = true
	reads, ref := r.readsOf(run), run.tileRef(i)
	var err error
	switch {
	case reads.body != nil:
	case reads.tiles < patience(run):
		reads.tiles++
		data, err = r.Store.Read(ref, buffer.data)
		buffer.run, buffer.tile, buffer.data = run, i, data
	default:
		reads.body, err = r.Store.Read(run.body, nil)
	}
	if err != nil {
		r.Fail(err)
		return nil
	}
	if reads.body != nil {
		data = run.tileIn(reads.body, i)
	}
	r.Store.Offer(&run.parts, i, ref, data, r.IsSweep || reads.body != nil)
	return data
}

// cellIn returns a cell of a run's tile, or nil after a failure.
func (r *Reader) cellIn(run *Run, t *tile, place int) cell.Cell {
	c := t.cell(place)
	if c == nil {
		r.Fail(run.malformed())
	}
	return c
}

// cellOf returns the ith cell of a run, or nil after a failure. Tombstones follow the live cells.
func (r *Reader) cellOf(run *Run, i int, buffer *tileBuffer) cell.Cell {
	var t tile
	index, place := run.tileOf(i)
	if !r.open(run, index, buffer, &t) {
		return nil
	}
	return r.cellIn(run, &t, place)
}
