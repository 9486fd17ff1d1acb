package interval

import (
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// sortedCells are cells in the order of their left ends, each once. They must be closed.
type sortedCells struct {
	*extsort.Sorter
	env    *cellblock.Env
	weight int64 // with any that were added twice
}

func newSortedCells(env *cellblock.Env, budget int64) *sortedCells {
	return &sortedCells{Sorter: extsort.New(env.Scratch, budget, extsort.ByBytes), env: env}
}

// add copies a cell in.
func (s *sortedCells) add(c cell.Cell) {
	x0, _ := c.Range()
	s.Add(exact.Ordered(x0), c)
	s.weight += cellblock.Weight(c)
}

// plan places the walls between leaves.
func (s *sortedCells) plan() *planner {
	p := newPlanner(s.env.Shape, s.weight)
	s.env.Fail(s.Each(func(_ uint64, c []byte) error {
		p.add(c)
		return nil
	}))
	return p
}

// A planner sweeps over cells from the left, and ends a leaf with a wall at the first of these:
//
//   - The wall is cheap. The cells within the leaf nearly fill a block, and weigh keptPerCrossing
//     times those that the wall would cross. The leaf is then about that many cells wide.
//   - The cells that start in the leaf come near the most that it may hold.
//   - Three blocks of slender cells start in it, and their boxes lie many deep. A leaf
//     would search them badly, where the structures at a wall have them in their true order.
type planner struct {
	shape cellblock.Shape
	walls []float64
	// before[2i] is the weight of the cells that start left of leaf i, and before[2i+1] of
	// those that start left of the wall that ends it.
	before []int64
	total  int64
	middle float64 // where half of the weight has started

	expected int64 // about what total will be
	most     int64 // the weight that may start in one leaf
	previous float64

	last      float64 // the last wall
	started   int64   // weight of the cells that start after it
	contained int64   // of those, the ones known to have ended
	running   []ending
	crowd     crowd
	nextCount int64 // the weight started at which to count again
}

const keptPerCrossing = 32

type ending struct {
	x1     float64
	weight int64
}

func newPlanner(s cellblock.Shape, expected int64) *planner {
	p := &planner{shape: s, expected: expected, most: maxLeaf(s) * 3 / 4, last: math.Inf(-1), nextCount: s.Block * 3 / 4, before: []int64{0}}
	if !s.Plain && expected > p.most { // even shares, so that a full leaf splits in halves
		p.most = expected/(expected/p.most+1) + 1
	}
	return p
}

func (p *planner) add(c cell.Cell) {
	x0, x1 := c.Range()
	if p.isLeafFull(x0) {
		p.walls, p.before = append(p.walls, x0), append(p.before, p.total, p.total)
		p.last, p.started, p.contained, p.running, p.nextCount = x0, 0, 0, p.running[:0], p.shape.Block*3/4
		p.crowd.reset()
	}
	if 2*p.total <= p.expected {
		p.middle = x0
	}
	weight := cellblock.Weight(c)
	p.total, p.previous = p.total+weight, x0
	if x0 == p.last {
		p.before[len(p.before)-1] = p.total
		return
	}
	p.started += weight
	if !p.shape.Plain {
		p.crowd.add(c, weight)
	}
	p.running = append(p.running, ending{x1, weight})
}

// isLeafFull reports whether a wall should stand at x, where the next cell starts.
func (p *planner) isLeafFull(x float64) bool {
	switch left := p.expected - p.total; {
	case p.crowd.isTooDeep(x, 3*p.shape.Block):
		return true
	case !p.shape.Plain && left < p.started/4 && p.started+left < maxLeaf(p.shape): // the rest would be a poor leaf
		return false
	case p.started >= p.most:
		return true
	case p.started < p.nextCount || x == p.previous: // a gap in the map is between two x
		return false
	}
	running := p.running[:0]
	for _, e := range p.running {
		if e.x1 < x {
			p.contained += e.weight
		} else {
			running = append(running, e)
		}
	}
	crossing := p.started - p.contained
	p.running, p.nextCount = running, p.started+max(p.shape.Block/8, crossing/4)
	return p.contained >= p.shape.Block*3/4 && (p.shape.Plain || p.contained >= keptPerCrossing*crossing)
}
