package cellblock

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Layout says how a run is to be searched.
type Layout struct {
	// Walls, if given, divide x into lanes, and a cell is bounded only where it is in them.
	// With more than one lane, it is in those that it spans.
	Walls []float64
	// Ordered keeps the live cells in the order given. Else near ones are put together.
	Ordered bool
}

// Lanes returns the lanes that a range of x is in: from first, up to but not including end.
func (l Layout) Lanes(x0, x1 float64) (first, end int) {
	if len(l.Walls) == 2 {
		return 0, 1
	}
	for first < len(l.Walls)-1 && l.Walls[first] < x0 {
		first++
	}
	for end = first; end < len(l.Walls)-1 && l.Walls[end+1] <= x1; {
		end++
	}
	return first, end
}

// Reach returns the range of x in which a cell with the given range must be found.
func (l Layout) Reach(x0, x1 float64) (from, to float64) {
	if l.Walls == nil {
		return x0, x1
	}
	first, end := l.Lanes(x0, x1)
	return max(x0, l.Walls[first]), min(x1, l.Walls[end])
}

// An Encoder keeps its memory from one run to the next. The zero value is ready.
type Encoder struct {
	shape        cell.Shape
	bounds       []cell.Bound // of the live cells, in the order given
	level        []cell.Bound
	live, dead   []cell.Cell
	order, spare []extsort.Pair
	data         []byte
}

// Bounds returns those of the live cells of the last run.
func (e *Encoder) Bounds() []cell.Bound { return e.bounds }

// Encode returns a run, which is valid until the next call, and a bound around its live cells.
func (e *Encoder) Encode(entries []Entry, layout Layout) ([]byte, cell.Bound) {
	e.bounds, e.live, e.dead, e.order = e.bounds[:0], e.live[:0], e.dead[:0], e.order[:0]
	size := 0
	for _, entry := range entries {
		if size += len(entry.Cell); entry.Dead {
			e.dead = append(e.dead, entry.Cell)
			continue
		}
		entry.Cell.Decode(&e.shape)
		bound := e.shape.Bound()
		if layout.Walls != nil {
			bound = bound.Clip(layout.Reach(bound.X0, bound.X1))
		}
		e.order = append(e.order, extsort.Pair{At: uint64(len(e.live))})
		e.live, e.bounds = append(e.live, entry.Cell), append(e.bounds, bound)
	}
	if !layout.Ordered && len(e.live) > lanes {
		e.arrange()
	}
	r := Run{live: len(e.live), dead: len(e.dead)}
	if r.dead > 0 {
		r.slots = 1 << bits.Len(uint(r.dead+r.dead/2))
	}
	start := r.layOut()
	r.data = slices.Grow(e.data[:0], start+size)[:start]
	clear(r.data)
	r.put(0, uint32(r.live))
	r.put(4, uint32(r.dead))
	r.put(8, uint32(r.slots))
	all := e.putBounds(&r)
	e.putCells(&r)
	clear(e.live) // they would keep their blocks alive
	clear(e.dead)
	e.data = r.data
	return r.data, all
}

// InMemory returns a run of its own that is in no file.
func (e *Encoder) InMemory(entries []Entry) *Run {
	e.data = nil
	data, _ := e.Encode(entries, Layout{})
	e.data = nil
	r := new(Run)
	r.Decode(data)
	return r
}

func (r *Run) put(at int, v uint32) { binary.LittleEndian.PutUint32(r.data[at:at+4], v) }

func (e *Encoder) putCells(r *Run) {
	at := r.offsets
	add := func(c cell.Cell) {
		r.put(at, uint32(len(r.data)))
		r.data, at = append(r.data, c...), at+4
	}
	for _, p := range e.order {
		add(e.live[p.At])
	}
	for i, c := range e.dead {
		add(c)
		sum := pager.Checksum(c)
		slot := int(sum) & (r.slots - 1)
		for r.uint32(r.table+4*slot) != 0 {
			slot = (slot + 1) & (r.slots - 1)
		}
		r.put(r.table+4*slot, sum&^slotIndexMask|uint32(i+1))
	}
	add(nil)
}

func (e *Encoder) putBounds(r *Run) cell.Bound {
	if r.live == 0 {
		return cell.Empty
	}
	level := e.level[:0]
	for _, p := range e.order {
		level = append(level, e.bounds[p.At])
	}
	e.level = level
	// The origin is amid the cells, so that float32 keeps small ones far from zero apart.
	if middle := level[len(level)/2]; math.Abs(middle.X0)+math.Abs(middle.Lo) <= math.MaxFloat64 {
		r.originX, r.originY = middle.X0, middle.Lo
	}
	binary.LittleEndian.PutUint64(r.data[16:], math.Float64bits(r.originX))
	binary.LittleEndian.PutUint64(r.data[24:], math.Float64bits(r.originY))
	for depth := r.depth - 1; depth >= 0; depth-- {
		groups := (len(level) + lanes - 1) / lanes
		for g := range groups {
			members := level[g*lanes : min(len(level), (g+1)*lanes)]
			r.putGroup((*[groupSize]byte)(r.data[int(r.levels[depth].at)+g*groupSize:]), members)
			level[g] = cell.Union(members...)
		}
		level = level[:groups]
	}
	return level[0]
}

func (r *Run) putGroup(group *[groupSize]byte, members []cell.Bound) {
	for lane := range lanes {
		x0, x1 := float32(math.Inf(1)), float32(math.Inf(-1)) // an unused lane admits no x
		var lo, loSlope, hi, hiSlope float32
		if lane < len(members) {
			b := &members[lane]
			x0, x1 = float32(b.X0-r.originX), float32(b.X1-r.originX)
			span := math.Abs(float64(x0)) + math.Abs(float64(x1))
			lo, loSlope = lowerLine(b.Lo-r.originY, b.LoSlope, span)
			hi, hiSlope = lowerLine(r.originY-b.Hi, -b.HiSlope, span)
		}
		for column, v := range [...]float32{x0, x1, lo, loSlope, -hi, -hiSlope} {
			binary.LittleEndian.PutUint32(group[column*columnSize+4*lane:], math.Float32bits(v))
		}
	}
}

// lowerLine rounds a lower line to float32, and lowers it by twice the eight roundings
// of 2^-24 that storing and testing it can make, and by any underflow. If the test could
// overflow, the line lets everything pass.
func lowerLine(y, slope, span float64) (float32, float32) {
	magnitude := math.Abs(y) + math.Abs(slope)*span
	if !(magnitude < 0x1p120 && math.Abs(slope) < 0x1p120) {
		return float32(math.Inf(-1)), 0
	}
	return float32(y - 0x1p-20*magnitude - 0x1p-120*(1+math.Abs(slope)+span)), float32(slope)
}

// arrange orders the cells in vertical strips, each bottom to top. There are as many
// strips as give a group of eight about the proportions of one cell.
func (e *Encoder) arrange() {
	var widths, heights float64
	x0, y0, x1, y1 := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for i := range e.bounds {
		b := &e.bounds[i]
		width := b.X1 - b.X0
		y := (b.Lo + b.Hi + (b.LoSlope+b.HiSlope)*width/2) / 2
		e.order[i].Key = exact.Ordered(y)
		widths, heights = widths+width, heights+b.Hi-b.Lo+(b.HiSlope-b.LoSlope)*width/2
		x0, y0, x1, y1 = min(x0, b.X0), min(y0, y), max(x1, b.X1), max(y1, y)
	}
	groups := float64(len(e.order)) / lanes
	// How many cells a horizontal line meets, and a vertical one; no fewer than one each.
	across, along := 1+min(heights/(y1-y0), groups*lanes), 1+widths/(x1-x0)
	strips := math.Round(min(math.Sqrt(groups*across/along), groups))
	if !(strips > 1) {
		e.spare = extsort.SortPairs(e.order, e.spare)
		return
	}
	ys := make([]uint64, len(e.order))
	for i := range e.order {
		ys[i], e.order[i].Key = e.order[i].Key, exact.Ordered(e.bounds[i].X0/2+e.bounds[i].X1/2)
	}
	e.spare = extsort.SortPairs(e.order, e.spare)
	size := lanes * int(math.Ceil(groups/strips))
	if size > lanes*lanes/2 { // whole groups of groups
		size = (size + lanes*lanes/2) / (lanes * lanes) * (lanes * lanes)
	}
	for strip := range slices.Chunk(e.order, size) {
		for i := range strip {
			strip[i].Key = ys[strip[i].At]
		}
		e.spare = extsort.SortPairs(strip, e.spare)
	}
}
