package cellblock

import (
	"bytes"
	"cmp"
	"errors"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Batch is one search for the areas that hold each of many points. The trees pass down
// lists of places in Points, so that a block is met once for all the points that need it.
// It keeps its memory from one search to the next, and the zero value is ready.
type Batch struct {
	// Probe serves for single points, under the same tombstones.
	Probe
	Points []cell.Point
	// Matches is the answer, in no order. A pair may be in it more than once.
	Matches []Match
	// Room is how many matches there may be. More fail the search, unless MakeRoom is set,
	// which must then empty Matches and Texts.
	Room     int
	MakeRoom func()
	// Texts holds the text ids of the matches.
	Texts []byte

	lists  []uint32 // a stack of lists
	clouds [maxDepth + 1]cloud
	inside []uint32

	tangled   []uint32 // the points that have met a curtain
	isTangled []bool   // by place

	spots []byte   // boxes of the points in a tile, as columns of maxTileCells
	near  []uint32 // the points in the box of a cell

	own      Run // a run that was read past the cache
	ownBytes []byte
	// body is that of the run being searched, if hasBody. It is read whole if wantsBody.
	body               []byte
	wantsBody, hasBody bool
}

var ErrTooManyMatches = errors.New("the batch has too many matches")

// A Match is a point in a feature. If TextLen is 0, ID is the feature's id, else where its text starts.
type Match struct {
	Place, TextLen uint32
	ID             int64
}

// Owner returns the feature, given the Texts of the match's batch.
func (m Match) Owner(texts []byte) cell.Owner {
	if m.TextLen == 0 {
		return cell.Owner{Int: m.ID}
	}
	return cell.Owner{Text: texts[m.ID:][:m.TextLen]}
}

// CompareOwner orders two matches of one batch by their ids.
func (m Match) CompareOwner(other Match, texts []byte) int {
	if m.TextLen == 0 || other.TextLen == 0 {
		return cmp.Or(cmp.Compare(m.TextLen, other.TextLen), cmp.Compare(m.ID, other.ID))
	}
	return bytes.Compare(texts[m.ID:][:m.TextLen], texts[other.ID:][:other.TextLen])
}

// Start begins a search for points, which must be finite, and returns the list of them all.
// Earlier matches are kept.
func (b *Batch) Start(store *pager.Store, points []cell.Point) []uint32 {
	b.start(store)
	b.Points, b.lists = points, b.lists[:0]
	all := b.List(len(points))
	for i := range all {
		all[i] = uint32(i)
	}
	return all
}

// List returns room for a list, until Pop is called with an earlier Mark.
func (b *Batch) List(n int) []uint32 {
	at := len(b.lists)
	if cap(b.lists) < at+n { // lists in use stay where they are
		b.lists = make([]uint32, at, 2*(at+n))
	}
	b.lists = b.lists[:at+n]
	return b.lists[at:]
}

// A Mark is a state of a batch's lists and shadows.
type Mark struct{ lists, shadows int }

func (b *Batch) Mark() Mark { return Mark{len(b.lists), b.Shadows()} }

func (b *Batch) Pop(m Mark) {
	b.lists = b.lists[:m.lists]
	b.Unshadow(m.shadows)
}

// Within returns a new list of the points that a bound holds.
func (b *Batch) Within(bound *cell.Bound, list []uint32) []uint32 {
	out, n := b.List(len(list)), 0
	x0, x1, lo, loSlope, hi, hiSlope := bound.X0, bound.X1, bound.Lo, bound.LoSlope, bound.Hi, bound.HiSlope
	points := b.Points
	for _, place := range list {
		x, y := points[place][0], points[place][1]
		out[n] = place
		n += base.Bit(x >= x0) & base.Bit(x <= x1) & base.Bit(!(y < lo+loSlope*(x-x0))) & base.Bit(!(y > hi+hiSlope*(x-x0)))
	}
	b.lists = b.lists[:len(b.lists)-len(list)+n]
	return out[:n]
}

// Between returns a new list of the points with a y from lo to hi.
func (b *Batch) Between(lo, hi float64, list []uint32) []uint32 {
	out, n, points := b.List(len(list)), 0, b.Points
	for _, place := range list {
		y := points[place][1]
		out[n] = place
		n += base.Bit(!(y < lo)) & base.Bit(!(y > hi))
	}
	b.lists = b.lists[:len(b.lists)-len(list)+n]
	return out[:n]
}

// Buffer searches the inserts of a buffer, and leaves its tombstones as shadows.
func (b *Batch) Buffer(buffer Buffer, list []uint32) {
	for i := len(buffer) - 1; i >= 0; i-- {
		if buffer[i].Live == 0 {
			b.shadowChunk(buffer[i].Ref)
		} else {
			b.Search(b.Run(buffer[i].Ref), list)
		}
	}
}

// maxKeptHead is the size up to which a batch caches a run's head, whatever that displaces.
const maxKeptHead = 16 << 10

// Leaf searches a run that has no tombstones. If it is all one large block, that need not stay in the cache.
func (b *Batch) Leaf(ref pager.Ref, list []uint32) {
	if ref.Len <= maxKeptHead {
		b.Search(b.Run(ref), list)
		return
	}
	if b.Err != nil {
		return
	}
	r, err := pager.Sweep(b.Store, ref, &b.own, &b.ownBytes)
	if b.Fail(err); err == nil {
		b.Search(r, list)
	}
}

// Search examines the live cells of a run, which may be nil, then leaves its tombstones as shadows.
func (b *Batch) Search(r *Run, list []uint32) {
	if r == nil {
		return
	}
	if r.live > 0 {
		for depth := range r.depth + 1 {
			if c := &b.clouds[depth]; len(c.xs) < len(list)+groupWidth {
				n := len(b.Points) + groupWidth
				*c = cloud{make([]float32, n), make([]float32, n), make([]uint32, n)}
			}
		}
		top, points := &b.clouds[0], b.Points
		xs, ys := top.xs[:len(list)], top.ys[:len(list)]
		for i, place := range list {
			xs[i], ys[i] = float32(points[place][0]-r.originX), float32(points[place][1]-r.originY)
		}
		copy(top.places, list)
		b.wantsBody, b.hasBody = b.isDense(r, len(list)), false
		b.descend(r, 0, 0, len(list))
	}
	b.Shadow(r)
}

// fewPoints is how many points are better taken one by one against eight bounds, than
// eight at a time against each bound.
const fewPoints = 3

// descend takes the n points of a level's cloud through one group of that level.
func (b *Batch) descend(r *Run, depth, group, n int) {
	in, out := &b.clouds[depth], &b.clouds[depth+1]
	if n <= fewPoints {
		for k := range n {
			for _, i := range r.candidates(depth, uint32(group), stretch{in.xs[k], in.ys[k], in.ys[k]}, &b.queue) {
				b.searchTile(r, int(i), in, k, k+1)
			}
		}
		return
	}
	for i := group * groupWidth; i < min((group+1)*groupWidth, int(r.levels[depth].bounds)) && b.Err == nil; i++ {
		switch kept := filter(r.boundAt(depth, i), in, n, out); {
		case kept == 0:
		case depth+1 < r.depth:
			b.descend(r, depth+1, i, kept)
		default:
			b.searchTile(r, i, out, 0, kept)
		}
	}
}

// OneByOne has search find each of the listed points with a probe, in a part of the index.
func (b *Batch) OneByOne(list []uint32, search func(*Probe)) {
	for i := range list {
		b.probeOne(list[i:i+1], search, true)
	}
}

// Complete ends the search. A point among curtains is in a thousand that tell nothing alone, so it
// gets a search of its own, which must take in the whole index.
func (b *Batch) Complete(search func(*Probe)) {
	b.Unshadow(0)
	for i, place := range b.tangled {
		b.isTangled[place] = false
		b.probeOne(b.tangled[i:i+1], search, false)
	}
	b.tangled = b.tangled[:0]
}

// probeOne searches for the one point of a list. In only a part of the index, curtains cannot be tallied.
func (b *Batch) probeOne(point []uint32, search func(*Probe), isPartial bool) {
	b.aim(b.Points[point[0]][0], b.Points[point[0]][1])
	search(&b.Probe)
	b.runErrands()
	if isPartial && b.hasCurtains {
		b.putAside(point)
		b.forgetFound()
	}
	b.Finish()
	if b.HasOverflowed() {
		b.EachFeature(func(c cell.Cell) bool {
			b.record(c, point)
			return b.Err == nil
		})
	}
	for _, c := range b.Found {
		b.record(c, point)
	}
	b.Release()
}

// putAside leaves some points to Complete.
func (b *Batch) putAside(places []uint32) {
	if len(b.isTangled) < len(b.Points) { // none has been put aside yet
		b.isTangled = make([]bool, len(b.Points))
	}
	for _, place := range places {
		if !b.isTangled[place] {
			b.isTangled[place], b.tangled = true, append(b.tangled, place)
		}
	}
}
