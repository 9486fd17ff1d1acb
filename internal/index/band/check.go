package band

import (
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Check verifies every invariant of the stack, and that belongs holds for all its cells and
// tombstones. It returns the stack's weight, and leaves the first fault in env.
func (s Stack) Check(env *cellblock.Env, belongs func(cell.Cell) bool) (weight int64) {
	n, ref := s.open(env), pager.Ref(s)
	var shape cell.Shape
	for i := 0; i < len(n.bands) && !env.Failed(); i++ {
		b := &n.bands[i]
		env.Require(i < 2 || n.bands[i-1].from < b.from, ref, "the bands are out of order")
		cells := env.CheckRun(b.ref, nil)
		live, dead := cellblock.Weigh(cells)
		env.Require(live == b.weight && live > 0 && dead == 0, b.ref, "a band has the wrong weight, or a tombstone")
		for _, e := range append(cells, env.CheckBuffer(b.buffer, nil, b.bufferLimit())...) {
			env.Require(belongs(e.Cell), ref, "a cell is outside its slab")
			env.Require(n.bandOf(keyOf(e.Cell)) == i, ref, "a cell is in the wrong band")
			if !e.Dead && !env.Failed() {
				e.Cell.Decode(&shape)
				env.Require(b.bound.Encloses(&shape, shape.X0, shape.X1), ref, "a cell sticks out of its band's bound")
			}
		}
	}
	return n.weight()
}
