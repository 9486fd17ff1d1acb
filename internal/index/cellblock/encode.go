package cellblock

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/pager"
)

// An Encoder makes runs. It keeps its memory from one to the next, and the zero value is ready.
type Encoder struct {
	run        Run // the one being made; its data is the head
	body       []byte
	live, dead []cell.Cell
	bounds     []cell.Bound // of the live cells, in the order given

	arranger     arranger
	shape        cell.Shape
	members      []cell.Bound
	tileBounds   []cell.Bound
	sums, spare  []radix.Pair // of the tombstones
	deadEnds     []int
	tileContents []cell.Cell
}

// Measure returns a bound for each live entry, valid until the encoder's next call.
func (e *Encoder) Measure(entries []Entry, layout Layout) []cell.Bound {
	e.bounds = slices.Grow(e.bounds[:0], len(entries))
	for _, entry := range entries {
		if entry.Dead {
			continue
		}
		entry.Cell.Decode(&e.shape)
		bound := e.shape.SnugBound()
		if layout.Walls != nil {
			bound = bound.Clip(layout.Reach(bound.X0, bound.X1))
		}
		e.bounds = append(e.bounds, bound)
	}
	return e.bounds
}

// Bounds returns those of the live cells that were last measured or encoded.
func (e *Encoder) Bounds() []cell.Bound { return e.bounds }

// InMemory returns a run of its own that is in no file.
func (e *Encoder) InMemory(entries []Entry) *Run {
	e.encode(entries, Layout{})
	r := new(Run)
	r.Decode(e.whole(make([]byte, 0, len(e.run.data)+len(e.body))))
	if cap(e.body) > 1<<20 { // the largest run in memory is seldom made, and its tools are larger still
		*e = Encoder{}
	}
	return r
}

// whole appends the last run to dst as one block.
func (e *Encoder) whole(dst []byte) []byte {
	e.run.data[flagsAt] |= flagWhole
	return append(append(dst, e.run.data...), e.body...)
}

// head returns that of the last run, given where its body was written.
func (e *Encoder) head(body pager.Ref) []byte {
	e.run.put(bodySumAt, int(body.Sum))
	binary.LittleEndian.PutUint64(e.run.data[bodyAt:], uint64(body.Off))
	return e.run.data
}

// encode makes a head and a body, and returns a bound around the live cells.
func (e *Encoder) encode(entries []Entry, layout Layout) cell.Bound {
	dead, size := 0, 0
	for _, entry := range entries {
		dead, size = dead+base.Bit(entry.Dead), size+len(entry.Cell)+boxSize+offsetSize
	}
	e.live, e.dead = slices.Grow(e.live[:0], len(entries)-dead), slices.Grow(e.dead[:0], dead)
	e.arranger.items = slices.Grow(e.arranger.items, len(entries)-dead)
	for _, entry := range entries {
		if entry.Dead {
			e.dead = append(e.dead, entry.Cell)
		} else {
			e.live = append(e.live, entry.Cell)
		}
	}
	e.Measure(entries, layout)
	r := &e.run
	*r = Run{boundTree: boundTree{data: r.data}, live: len(e.live), dead: len(e.dead), sparse: layout.Sparse}
	e.chooseOrigin()
	for i, c := range e.live {
		z := r.trapezoidOf(&e.bounds[i])
		e.arranger.add(&z, len(c))
	}
	order, liveEnds := e.arranger.arrange(layout.Ordered)
	e.sortTombstones()
	r.liveTiles, r.allTiles = len(liveEnds), len(liveEnds)+len(e.deadEnds)
	e.startHead()

	e.body, e.tileBounds = slices.Grow(e.body[:0], size+offsetSize*r.allTiles), slices.Grow(e.tileBounds[:0], r.liveTiles)
	from := 0
	for i, to := range liveEnds {
		e.addLiveTile(i, order[from:to])
		from = to
	}
	from = 0
	for i, to := range e.deadEnds {
		e.addDeadTile(r.liveTiles+i, from, to)
		from = to
	}
	// The cells would keep their blocks alive.
	clear(e.live)
	clear(e.dead)
	clear(e.tileContents[:cap(e.tileContents)])
	return r.fill(e.tileBounds)
}

// chooseOrigin puts it amid the cells, so that float32 keeps small ones far from zero apart. It
// takes the least tall of a few about the middle, since a tall cell's corner may be far from all others.
func (e *Encoder) chooseOrigin() {
	least := math.Inf(1)
	for i := len(e.bounds) / 2; i < min(len(e.bounds)/2+8, len(e.bounds)); i++ {
		if b := &e.bounds[i]; b.Hi-b.Lo < least && math.Abs(b.X0)+math.Abs(b.Lo) <= math.MaxFloat64 {
			e.run.originX, e.run.originY, least = b.X0, b.Lo, b.Hi-b.Lo
		}
	}
}

// sortTombstones orders them by checksum, and finds where their tiles end.
func (e *Encoder) sortTombstones() {
	e.sums, e.deadEnds = slices.Grow(e.sums[:0], len(e.dead)), e.deadEnds[:0]
	for i, c := range e.dead {
		e.sums = append(e.sums, radix.Pair{Key: uint64(pager.Checksum(c)), At: uint64(i)})
	}
	e.spare = radix.Sort(e.sums, e.spare)
	filled := 0
	for i, p := range e.sums {
		cost := tileCost(len(e.dead[p.At]))
		if filled > 0 && filled+cost > tileRoom {
			e.deadEnds, filled = append(e.deadEnds, i), 0
		}
		filled += cost
	}
	if filled > 0 {
		e.deadEnds = append(e.deadEnds, len(e.sums))
	}
}

func (e *Encoder) startHead() {
	r := &e.run
	size := r.layOut()
	r.data = slices.Grow(r.data[:0], size)[:size]
	clear(r.data)
	flags := flagTiled
	if r.sparse {
		flags |= flagSparse
	}
	r.put(liveAt, r.live)
	r.put(deadAt, r.dead)
	r.put(liveTilesAt, r.liveTiles)
	r.put(deadTilesAt, r.allTiles-r.liveTiles)
	r.put(flagsAt, flags)
	binary.LittleEndian.PutUint64(r.data[originAt:], math.Float64bits(r.originX))
	binary.LittleEndian.PutUint64(r.data[originAt+8:], math.Float64bits(r.originY))
}

func (r *Run) put(at, v int) { binary.LittleEndian.PutUint32(r.data[at:at+4], uint32(v)) }

// addLiveTile makes tile i of the live cells with the given numbers.
func (e *Encoder) addLiveTile(i int, numbers []uint32) {
	r := &e.run
	e.members, e.tileContents = e.members[:0], e.tileContents[:0]
	for _, n := range numbers {
		e.members, e.tileContents = append(e.members, e.bounds[n]), append(e.tileContents, e.live[n])
	}
	bound := cell.Union(e.members...)
	e.tileBounds = append(e.tileBounds, bound)
	start, first := r.tileStart(i)
	e.body = append(e.body, make([]byte, r.boxBytes(i, len(numbers)))...)
	boxes := e.body[start:]
	if r.sparse {
		boxes = r.data[r.boxes+boxSize*first:]
	}
	frame := r.trapezoidOf(&bound)
	for place := range e.members {
		member := r.trapezoidOf(&e.members[place])
		frame.boxOfCell(&member).put(boxes, place, len(numbers))
	}
	e.endTile(i)
}

// addDeadTile makes tile i of a range of the sorted tombstones.
func (e *Encoder) addDeadTile(i, from, to int) {
	e.tileContents = e.tileContents[:0]
	for place := from; place < to; place++ {
		e.run.put(e.run.sums+4*place, int(e.sums[place].Key))
		e.tileContents = append(e.tileContents, e.dead[e.sums[place].At])
	}
	e.endTile(i)
}

// endTile appends the offsets and the cells of tile i, and enters it in the head.
func (e *Encoder) endTile(i int) {
	r, cells := &e.run, e.tileContents
	offset := offsetSize * (len(cells) + 1)
	for _, c := range cells {
		e.body = binary.LittleEndian.AppendUint16(e.body, uint16(offset))
		offset += len(c)
	}
	e.body = binary.LittleEndian.AppendUint16(e.body, uint16(offset))
	for _, c := range cells {
		e.body = append(e.body, c...)
	}
	start, first := r.tileStart(i)
	entry := r.tiles + tileEntrySize*i
	r.put(entry+8, int(pager.Checksum(e.body[start:])))
	r.put(entry+tileEntrySize, len(e.body))
	r.put(entry+tileEntrySize+4, first+len(cells))
}
