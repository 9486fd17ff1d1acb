package grid

import (
	"math"
	"sync/atomic"
	"unsafe"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
)

// A Teacher is one state of the index.
type Teacher interface {
	Sequence() int64
	Bounds() orb.Bound
	// Weigh returns a box's load. It may stop once the tiles have more than most bytes.
	Weigh(box cell.Bound, most int64) (cellblock.Load, error)
	// Explore visits every cell that meets a box.
	Explore(box cell.Bound, visit func(cell.Cell, *cell.Shape)) error
}

// Lookups pay for patches. Each that the grid cannot answer adds credit to its area, and an area's
// price is the bytes of its cells. So a short job makes few patches or none, and making them adds
// no more than a constant to the cost of a lookup.
const (
	// SingleCredit is that of a single lookup: about the tile that it reads. By the time that an area
	// has earned its patch, its lookups have read about as much as the patch does.
	SingleCredit = 3 << 10
	// BatchCredit is that of a point in a batch, which costs and saves far less.
	BatchCredit = 16

	// firstPrice is that of finding out the real one.
	firstPrice = 16 << 10
	// maxWeight keeps the making of a patch to a millisecond or two.
	maxWeight = 256 << 10
	// builderBytes is about the builder's memory for each byte of cells.
	builderBytes = 20
	// patience is how much unmet credit it takes, for each byte of a sheet, to start a new one.
	patience = 256
)

// maxWeight is that of an area with a patch. The builder gets a quarter of the budget at most.
func (g *Grid) maxWeight() int64 { return min(g.budget/4/builderBytes, maxWeight) }

// Teach gives credit for lookups at a point that Find did not know. It may take a few milliseconds
// to make a patch, but never waits for another goroutine to make one.
func (g *Grid) Teach(x, y float64, credit int32, t Teacher) {
	s := g.sheet.Load()
	if s == nil {
		g.startSheet(t.Bounds())
		return
	}
	ux, uy, isInFrame := s.unit(0, x), s.unit(1, y), s.holds(0, x) && s.holds(1, y)
	a, bits := s.areaAt(ux, uy)
	if p := a.patch.Load(); p != nil && isInFrame {
		if found, _ := p.slotAt(ux, uy, bits); found != spoilt || p.since > t.Sequence() {
			return
		}
	}
	if !isInFrame || s.isFull.Load() {
		if s.unmet.Add(int64(credit)) > patience*(s.bytes.Load()+firstPrice) {
			g.sheet.CompareAndSwap(s, nil)
		}
		return
	}
	if a.credit.Add(credit) < max(a.price.Load(), firstPrice) || !g.learning.TryLock() {
		return
	}
	defer g.learning.Unlock()
	if a.below.Load() == nil {
		g.improve(s, a, squareAt(ux, uy, bits), t)
	}
}

func (g *Grid) startSheet(box orb.Bound) {
	if f, ok := newFrame(box); ok && g.maxWeight() >= 16<<10 {
		g.mu.Lock() // so that a commit either finds the sheet, or is too early for its patches
		defer g.mu.Unlock()
		g.sheet.CompareAndSwap(nil, &sheet{frame: f})
	}
}

// improve divides an area that is too heavy for a patch, or gives it one if it has earned that.
func (g *Grid) improve(s *sheet, a *area, at square, t Teacher) {
	x0, x1 := s.around(0, at.x, at.lastX())
	y0, y1 := s.around(1, at.y, at.lastY())
	box := cell.Box(x0, y0, x1, y1)
	load, err := t.Weigh(box, g.maxWeight())
	isHeavy, weight := load.Tiles > g.maxWeight(), load.Cells+load.Tiles/16
	// Where patches keep failing, the next ones cost more.
	price := weight * (1 + 16*s.wasted/(s.useful+4*g.maxWeight()))
	switch {
	case err != nil || isHeavy && at.bits < leastBits+areaBits:
		a.giveUp()
	case isHeavy:
		g.divideArea(s, a)
	case int64(a.credit.Load()) < min(price, maxPrice):
		a.price.Store(int32(min(price, maxPrice)))
	case g.makePatch(s, a, at, box, t):
		s.useful += weight
		a.credit.Store(0)
		a.price.Store(int32(weight))
	default:
		s.wasted += load.Tiles
		a.giveUp()
	}
}

const maxPrice = math.MaxInt32 / 2

func (a *area) giveUp() {
	a.credit.Store(0)
	a.price.Store(maxPrice)
}

func (g *Grid) divideArea(s *sheet, a *area) {
	below := new([1 << (2 * areaBits)]area)
	g.mu.Lock()
	defer g.mu.Unlock()
	a.below.Store(below)
	s.garbage += a.patch.Swap(nil).size() // a reader that has it is in a state for which it is still right
	g.charge(s, int64(unsafe.Sizeof(*below)))
}

func (g *Grid) makePatch(s *sheet, a *area, at square, box cell.Bound, t Teacher) bool {
	b := &g.builder
	b.start(&s.frame)
	if t.Explore(box, b.take) != nil || !b.build(at) {
		return false
	}
	before := s.arena.size
	p := &patch{since: t.Sequence(), texts: b.texts}
	p.root.Store(uint32(b.root))
	p.slots = allocate[atomic.Uint32](&s.arena, len(b.slots), g.budget)
	copy(unsafe.Slice((*slot)(unsafe.Pointer(unsafe.SliceData(p.slots))), len(p.slots)), b.slots) // no one can see them yet
	// The sketches follow the lists, and loads that go past either's end stay in the same memory.
	memory := allocate[byte](&s.arena, len(b.entries)+len(b.sketches)+padding, g.budget)
	p.lists, p.sketches = memory, memory[copy(memory, b.entries):]
	copy(p.sketches, b.sketches)
	g.charge(s, s.arena.size-before+p.sizeOnHeap())
	g.install(s, a, at, p)
	return true
}

// charge counts more memory. A sheet that is mostly garbage is dropped.
func (g *Grid) charge(s *sheet, bytes int64) {
	total := s.bytes.Add(bytes)
	s.isFull.Store(total+maxChunk(g.budget)+builderBytes*g.maxWeight() > g.budget)
	if 2*s.garbage > total+min(g.budget/4, 16<<20) {
		g.sheet.CompareAndSwap(s, nil)
	}
}

func (p *patch) sizeOnHeap() int64 {
	size := int(unsafe.Sizeof(*p))
	for _, text := range p.texts {
		size += len(text) + 48
	}
	return int64(size)
}

// size is that of a patch, which may be nil.
func (p *patch) size() int64 {
	if p == nil {
		return 0
	}
	return int64(4*len(p.slots)+len(p.lists)) + p.sizeOnHeap()
}
