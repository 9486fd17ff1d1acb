package cut

import (
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
)

// curtains turns the pieces of a tangled polygon's chains into curtains; see [cell.Curtain].
type curtains struct {
	cell.Curtain // of the next; Polygon counts the lines among the parts too
	inUse        bool
	floor        [2]cell.Point
}

// start makes curtains of the outline's pieces from now on.
func (c *curtains) start(o *outline) {
	lowest := math.Inf(1)
	for _, v := range o.vertices {
		lowest = min(lowest, v[1])
	}
	c.inUse, c.Serial, c.floor[0][1], c.floor[1][1] = true, 0, lowest, lowest
}

// hang makes the shape of a line into a curtain, if they are in use.
func (c *curtains) hang(s *cell.Shape) {
	s.IsCurtain = c.inUse
	if c.inUse {
		c.floor[0][0], c.floor[1][0] = s.X0, s.X1
		s.Floor, s.Ceiling, s.Curtain = c.floor[:], s.Floor, c.Curtain
		c.Serial++
	}
}
