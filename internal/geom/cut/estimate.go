package cut

import (
	"math"
	"slices"

	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/geom/exact"
)

// estimateArea returns about what a polygon fills, as a rule within a part in a hundred. The true area
// takes a step for each crossing. This divides x into strips, and measures along one line through each.
//
// Cost: O(n) for each of at least 64 strips, and of as many more as take about half a second.
func (o *outline) estimateArea() (area float64) {
	const leastStrips, mostStrips, steps = 64, 1 << 13, 1 << 24
	walls := o.stripWalls(min(max(steps/len(o.chains), leastStrips), mostStrips))
	cursors := make([]int32, len(o.chains)) // a vertex at or left of the line
	for i, s := range o.chains {
		cursors[i] = s.first
	}
	var heights, spare []radix.Pair
	for i := range len(walls) - 1 {
		// The line's place in its strip has no period, so no regular pattern can hide from it.
		_, share := math.Modf(float64(i)*math.Phi + 0.5)
		x := walls[i]*(1-share) + walls[i+1]*share
		heights = o.appendHeights(heights[:0], cursors, x)
		spare = radix.Sort(heights, spare)
		filled := 0.0
		for j := 0; j+1 < len(heights); j += 2 {
			filled += exact.FromOrdered(heights[j+1].Key) - exact.FromOrdered(heights[j].Key)
		}
		if filled > 0 {
			area += filled * (walls[i+1] - walls[i])
		}
	}
	return area
}

// stripWalls returns about so many, in order. Half are spread evenly and half go by the vertices, so
// that a strip is narrow and has few vertices even if one of them lies far off.
func (o *outline) stripWalls(count int) (walls []float64) {
	xs := make([]float64, len(o.vertices))
	for i, v := range o.vertices {
		xs[i] = v[0]
	}
	slices.Sort(xs)
	for i, half := 0, count/2; i <= half; i++ {
		share := float64(i) / float64(half)
		walls = append(walls, xs[0]*(1-share)+xs[len(xs)-1]*share, xs[int(share*float64(len(xs)-1))])
	}
	slices.Sort(walls)
	return slices.Compact(walls)
}

// appendHeights appends, as keys, the y of each chain just right of x. It moves the cursors up to x.
func (o *outline) appendHeights(heights []radix.Pair, cursors []int32, x float64) []radix.Pair {
	for i, s := range o.chains {
		if x < o.vertices[s.first][0] || x >= o.vertices[s.last][0] {
			continue
		}
		at := &cursors[i]
		for o.vertices[*at+1][0] <= x {
			*at++
		}
		y, _ := exact.Edge{A: o.vertices[*at], B: o.vertices[*at+1]}.Estimate(x)
		heights = append(heights, radix.Pair{Key: exact.Ordered(y)})
	}
	return heights
}
