package cellblock

import (
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A Buffer holds the changes that wait above a node, in chunks, oldest first. They are
// newer than anything in or under that node. A buffer is never changed in place.
type Buffer []Chunk

// A Chunk is a run of changes, with the weights of its inserts and its tombstones.
type Chunk struct {
	Ref        pager.Ref
	Live, Dead int64
}

// MaxChunks limits the reads that a buffer adds to a query.
const MaxChunks = 3

func (b Buffer) Weigh() (live, dead int64) {
	for _, c := range b {
		live, dead = live+c.Live, dead+c.Dead
	}
	return live, dead
}

// Fits reports whether b would stay within a weight with the changes added.
func (e *Env) Fits(b Buffer, changes []Entry, limit int64) bool {
	live, dead := b.Weigh()
	moreLive, moreDead := Weigh(changes)
	return !e.Unbuffered && live+dead+moreLive+moreDead <= limit
}

// Append adds changes as a chunk, and returns a bound around that chunk's inserts. It rewrites
// the last chunk along with them only if both are within chunkWeight, or there are too many.
func (e *Env) Append(b Buffer, changes []Entry, walls []float64, chunkWeight int64) (Buffer, cell.Bound) {
	live, dead := Weigh(changes)
	if n := len(b); n == MaxChunks || n > 0 && b[n-1].Live+b[n-1].Dead+live+dead <= chunkWeight {
		b, changes = b[:n-1], e.Drain(b[n-1:], changes)
	}
	chunk, bound := e.WriteChunk(changes, walls)
	return append(slices.Clip(b), chunk), bound
}

// WriteChunk stores changes, and returns a bound around their inserts.
func (e *Env) WriteChunk(changes []Entry, walls []float64) (c Chunk, bound cell.Bound) {
	c.Live, c.Dead = Weigh(changes)
	c.Ref, bound = e.Write(changes, Layout{Walls: walls, Sparse: true})
	return c, bound
}

// Drain frees b, and returns its changes merged with newer ones, one for each cell.
func (e *Env) Drain(b Buffer, newer []Entry) []Entry {
	if len(b) == 0 {
		return newer
	}
	live, dead := b.Weigh()
	all := make([]Entry, 0, len(newer)+int((live+dead)/SegmentWeight))
	for _, c := range b {
		all = e.Take(all, c.Ref)
	}
	return Newest(append(all, newer...))
}

// Blocks visits every block of the buffer.
func (b Buffer) Blocks(env *Env, visit func(pager.Ref)) {
	for _, c := range b {
		env.RunBlocks(c.Ref, visit)
	}
}

// Heads visits the heads of the buffer's runs, which a share of all lookups need.
func (b Buffer) Heads(share float64, visit Census) {
	for _, c := range b {
		visit(c.Ref, share)
	}
}

// A Census is told of the small blocks that lookups pass through, each with about the share of
// all lookups that need it. The Ref may name nothing.
type Census func(ref pager.Ref, share float64)

func (b Buffer) Encode(w *wire.Writer) {
	w.Count(len(b))
	for _, c := range b {
		c.Ref.Encode(w)
		w.Size(c.Live)
		w.Size(c.Dead)
	}
}

func DecodeBuffer(r *wire.Reader) (b Buffer) {
	for range r.Count() {
		b = append(b, Chunk{pager.DecodeRef(r), r.Size(), r.Size()})
	}
	return b
}
