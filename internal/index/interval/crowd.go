package interval

import (
	"slices"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
)

// A crowd watches a sweep from the left for slender cells whose boxes lie many deep, as those of
// long diagonal strips do. It keeps a sample of the boxes that the sweep is still within.
type crowd struct {
	boxes   []cell.Bound
	unseen  int64 // about the weight of the slender cells since the depth was measured
	count   uint32
	decoded cell.Shape
}

const (
	// One cell in so many is sampled.
	sampleRate = 8
	// maxDepth is how many boxes may hold one point of a leaf. They fit in a tile or two.
	maxDepth = 32
	// soundings is the number of points at which the depth is measured.
	soundings = 32
)

// add takes the next cell into the sample or not, with no period.
func (c *crowd) add(next cell.Cell, weight int64) {
	if c.count++; c.count*0x9E3779B9 > 1<<32/sampleRate {
		return
	}
	next.Decode(&c.decoded)
	if isSlender, box := c.decoded.IsSlender(); isSlender {
		c.boxes, c.unseen = append(c.boxes, box), c.unseen+sampleRate*weight
	}
}

func (c *crowd) reset() { c.boxes, c.unseen = c.boxes[:0], 0 }

// isTooDeep reports whether the boxes at x lie over maxDepth deep, on average. It measures only after
// some weight of slender cells has been added, or more if the sample is large: O(1) time for each.
func (c *crowd) isTooDeep(x float64, least int64) bool {
	if c.unseen < max(least, int64(len(c.boxes))*sampleRate*8) {
		return false
	}
	c.unseen = 0
	c.boxes = slices.DeleteFunc(c.boxes, func(b cell.Bound) bool { return b.X1 < x })
	points, others := min(soundings, len(c.boxes)), 0
	for i := range points {
		own := &c.boxes[i*len(c.boxes)/points]
		y := own.Lo/2 + own.Hi/2
		for j := range c.boxes {
			others += base.Bit(c.boxes[j].Lo <= y) & base.Bit(y <= c.boxes[j].Hi)
		}
		others--
	}
	return others*sampleRate > maxDepth*points
}
