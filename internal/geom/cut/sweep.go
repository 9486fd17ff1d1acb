package cut

import (
	"math"
	"unsafe"

	"github.com/plumb/plumb/internal/base/heap"
	"github.com/plumb/plumb/internal/base/prefetch"
	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/geom/exact"
)

// crossingWork is what a crossing counts in a sweep's work. A chain that changes its role
// once more at the same x, as where many rings touch, makes no cell and counts 1.
const crossingWork = 256

// maxCrossings is how many a sweep follows before it gives up, or one for each vertex if that is more.
const maxCrossings = 1_000_000

// A chain is a span of the outline during the sweep.
type chain struct {
	span
	minY, maxY   float64
	x0           float64
	cursor       int32 // a vertex at or left of the sweep line
	below, above int32
	bucket       int32 // none while the line does not meet the chain

	// By the even-odd rule every other chain is a floor. An open floor has been under the
	// same chain since x0; from and fromAbove are vertices at or left of x0.
	from, fromAbove int32
	isFloor, isOpen bool

	isDirty   bool   // listed in sweep.dirty
	lookahead uint8  // how many edges the next certificate covers
	stamp     uint32 // names the one live alarm for this chain and the one above
}

// A sweep cuts an outline into the gaps between neighbouring chains, in
// O((n + crossings) log n). It stops only at float64 values of x and constructs no point:
// where chains cross between two of them, the old gaps end at one and the new begin at the next.
//
// Invariant: up to its alarm, each chain is at or under the one above it.
type sweep struct {
	status
	outline   *outline
	emit      func(piece)
	x         float64
	junctions []radix.Pair // x, and a ring's two chains that begin or end there
	spare     []radix.Pair
	alarms    heap.Heap[alarm]
	dirty     []int32 // chains whose neighbour above has changed, or whose alarm rang
	unsorted  []int32
	work      int // it gives up past mostWork
	mostWork  int
	crosses   bool // some change of order was surely no mere touch
}

// run emits the gaps, and reports whether it came to the end.
func (s *sweep) run(o *outline, emit func(piece)) (isWhole bool) {
	if s.start(o, emit); len(s.chains) == 2 && s.isOneGap() {
		return true
	}
	s.findJunctions()
	for rest := s.junctions; len(rest) > 0; {
		s.x = exact.FromOrdered(rest[0].Key)
		if s.alarms.Len() > 0 && s.alarms.Least() < s.x {
			s.x = s.alarms.Least()
		}
		here, key := 0, exact.Ordered(s.x)
		for here < len(rest) && rest[here].Key == key {
			here++
		}
		if len(rest) > 16 {
			s.prefetch(rest[8], rest[16])
		}
		s.advance(rest[:here])
		rest = rest[here:]
		if s.isTangled() {
			s.status = status{}
			return false
		}
	}
	return true
}

// prefetch asks for the vertices of a junction that comes soon, and for the chains of one that comes later.
func (s *sweep) prefetch(soon, later radix.Pair) {
	s.outline.prefetch(s.chains[soon.At>>32].first)
	prefetch.Lines((*byte)(unsafe.Pointer(&s.chains[later.At>>32])), 3)
}

func (s *sweep) start(o *outline, emit func(piece)) {
	s.outline, s.emit, s.work, s.mostWork = o, emit, 0, max(maxCrossings, len(o.vertices))*crossingWork
	s.alarms.Clear()
	s.dirty = s.dirty[:0]
	s.chains = withRoom(s.chains[:0], len(o.chains))
	for _, sp := range o.chains {
		minY, maxY := math.Inf(1), math.Inf(-1)
		for i := sp.first; i <= sp.last; i++ {
			minY, maxY = min(minY, o.vertices[i][1]), max(maxY, o.vertices[i][1])
		}
		s.chains = append(s.chains, chain{})
		c := &s.chains[len(s.chains)-1]
		c.span, c.cursor, c.bucket, c.minY, c.maxY = sp, sp.first, none, minY, maxY
	}
}

// isOneGap is the short way for a ring of two chains, as most small ones are. If they need
// no alarm from end to end, it emits the gap between them.
func (s *sweep) isOneGap() bool {
	s.x = s.outline.vertices[s.chains[0].first][0]
	lower, upper := int32(0), int32(1)
	if s.compare(lower, upper, false) > 0 {
		lower, upper = upper, lower
	}
	floor := &s.chains[lower]
	floor.bucket, floor.above, floor.lookahead = 0, upper, maxLookahead
	s.certify(lower)
	floor.bucket = none
	if s.alarms.Len() > 0 {
		s.alarms.Clear()
		return false
	}
	s.emit(piece{x0: s.x, x1: s.outline.vertices[floor.last][0], floor: floor.span, ceiling: s.chains[upper].span, isArea: true})
	return true
}

func (s *sweep) findJunctions() {
	o := s.outline
	s.junctions = withRoom(s.junctions[:0], len(o.chains))
	first := int32(0)
	for _, end := range o.rings {
		before := end - 1
		for c := first; c < end; c, before = c+2, c+1 {
			s.junctions = append(s.junctions,
				radix.Pair{Key: exact.Ordered(o.vertices[o.chains[c].first][0]), At: uint64(c)<<32 | uint64(before)},
				radix.Pair{Key: exact.Ordered(o.vertices[o.chains[c].last][0]), At: uint64(c)<<32 | uint64(c+1)})
		}
		first = end
	}
	s.spare = radix.Sort(s.junctions, withRoom(s.spare[:0], len(s.junctions)))
}

// advance brings the line to s.x, where the junctions are.
func (s *sweep) advance(junctions []radix.Pair) {
	for s.alarms.Len() > 0 && s.alarms.Least() == s.x {
		if a := s.alarms.Pop(); s.isLive(a) {
			s.touch(a.chain)
		}
	}
	// Arrive: undo the crossings since the float64 before.
	if len(s.dirty) > 0 {
		before := s.work
		s.sort(true)
		if s.crosses = s.crosses || s.work > before; s.isTangled() {
			return
		}
		s.openGaps()
	}
	// Leave: chains end, step past each other, and begin.
	for _, j := range junctions {
		if a, b := int32(j.At>>32), int32(j.At); s.chains[a].bucket != none && !s.isTangled() {
			s.end(a, b)
		}
	}
	s.sort(false)
	for _, j := range junctions {
		if a, b := int32(j.At>>32), int32(j.At); s.outline.vertices[s.chains[a].first][0] == s.x && !s.isTangled() {
			s.begin(a, b)
		}
	}
	if s.isTangled() { // the status is half changed
		return
	}
	s.openGaps()
	for _, c := range s.dirty {
		s.chains[c].isDirty = false
		s.certify(c)
	}
	s.dirty = s.dirty[:0]
}

func (s *sweep) isTangled() bool { return s.work > s.mostWork }

func (s *sweep) touch(c int32) {
	if !s.chains[c].isDirty {
		s.chains[c].isDirty = true
		s.dirty = append(s.dirty, c)
	}
}

// sort swaps neighbours until they are in order just left of s.x, or just right of it.
func (s *sweep) sort(left bool) {
	s.unsorted = append(s.unsorted[:0], s.dirty...)
	for len(s.unsorted) > 0 && !s.isTangled() {
		c := s.unsorted[len(s.unsorted)-1]
		s.unsorted = s.unsorted[:len(s.unsorted)-1]
		lower := &s.chains[c]
		if lower.bucket == none || lower.above == none || s.compare(c, lower.above, left) <= 0 {
			continue
		}
		end := s.x
		if left {
			end = math.Nextafter(s.x, math.Inf(-1))
		}
		upper := &s.chains[lower.above]
		if lower.below != none {
			s.unsorted = append(s.unsorted, lower.below)
		}
		s.unsorted = append(s.unsorted, c)
		s.closeGap(lower.below, end)
		s.closeGap(c, end)
		s.closeGap(lower.above, end)
		lower.isFloor, upper.isFloor = upper.isFloor, lower.isFloor
		s.swap(c)
		s.work += crossingWork
	}
}

// begin inserts two chains of a ring. Chains that pass between them change roles.
func (s *sweep) begin(lower, upper int32) {
	if s.compare(lower, upper, false) > 0 {
		lower, upper = upper, lower
	}
	s.place(lower, s.under(func(c int32) bool { return s.compare(c, lower, false) <= 0 }))
	below := lower
	for c := s.chains[lower].above; c != none && s.compare(c, upper, false) < 0; c = s.chains[c].above {
		s.flip(c)
		below = c
	}
	s.place(upper, below)
}

func (s *sweep) place(c, below int32) {
	s.closeGap(below, s.x)
	s.insert(c, below)
	s.chains[c].isFloor = below == none || !s.chains[below].isFloor
	s.touch(c)
}

// end removes two chains of a ring. Chains that pass between them change roles.
func (s *sweep) end(lower, upper int32) {
	for up, down := lower, lower; up != upper; {
		if down == upper {
			lower, upper = upper, lower
			break
		}
		if up != none {
			up = s.chains[up].above
		}
		if down != none {
			down = s.chains[down].below
		}
	}
	s.closeGap(s.chains[lower].below, s.x)
	s.closeGap(lower, s.x)
	for c := s.chains[lower].above; c != upper; c = s.chains[c].above {
		s.flip(c)
	}
	s.closeGap(upper, s.x)
	s.remove(lower)
	s.remove(upper)
}

func (s *sweep) flip(c int32) {
	if s.work++; !s.chains[c].isDirty {
		s.work += crossingWork - 1
	}
	s.closeGap(c, s.x)
	s.chains[c].isFloor = !s.chains[c].isFloor
}

// closeGap is called before the chain above c changes. It ends their gap at x1, if that is inside.
func (s *sweep) closeGap(c int32, x1 float64) {
	if c == none {
		return
	}
	s.touch(c)
	if floor := &s.chains[c]; floor.isOpen {
		floor.isOpen = false
		s.emit(piece{
			x0: floor.x0, x1: x1, isArea: true,
			floor:   s.outline.narrow(span{floor.from, floor.last}, floor.x0, x1),
			ceiling: s.outline.narrow(span{floor.fromAbove, s.chains[floor.above].last}, floor.x0, x1),
		})
	}
}

func (s *sweep) openGaps() {
	for _, c := range s.dirty {
		if floor := &s.chains[c]; floor.bucket != none && floor.isFloor && !floor.isOpen {
			floor.isOpen, floor.x0 = true, s.x
			floor.from, floor.fromAbove = s.seek(floor), s.seek(&s.chains[floor.above])
		}
	}
}

// seek returns the chain's last vertex left of the line, or its first.
func (s *sweep) seek(c *chain) int32 {
	for c.cursor < c.last && s.outline.vertices[c.cursor+1][0] < s.x {
		c.cursor++
	}
	return c.cursor
}

// edgeStart returns the vertex that starts the chain's edge just left or right of the line.
func (s *sweep) edgeStart(c *chain, left bool) int32 {
	i := s.seek(c)
	for !left && s.outline.vertices[i+1][0] <= s.x {
		i++
	}
	return i
}

func (s *sweep) edge(i int32) exact.Edge {
	return exact.Edge{A: s.outline.vertices[i], B: s.outline.vertices[i+1]}
}

// compare orders two chains by y where they arrive at the line, or by y and slope where
// they leave it.
func (s *sweep) compare(i, j int32, left bool) int {
	a, b := &s.chains[i], &s.chains[j]
	switch {
	case a.maxY < b.minY:
		return -1
	case a.minY > b.maxY:
		return 1
	}
	e, f := s.edge(s.edgeStart(a, left)), s.edge(s.edgeStart(b, left))
	if order := exact.CompareAt(e, f, s.x); order != 0 || left {
		return order
	}
	return exact.CompareSlopes(e, f)
}
