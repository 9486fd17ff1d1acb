package locate

import (
	"math"
	"slices"
	"sort"

	"github.com/plumb/plumb"
)

// finesse is how many subtrees a slab should have at least, so that slabs come out near equal.
const finesse = 4

// placeWalls returns the x between slabs, in order. They are walls of the interval tree, whose
// subtrees of one depth hold about the same number of bytes: so slabs share only the nodes above.
//
// Cost: one lookup for each node above the depth that is fine enough; O(slabs) in all.
func placeWalls(ix *plumb.Index, slabs int) ([]float64, error) {
	if slabs <= 1 {
		return nil, nil
	}
	info := ix.Info()
	var walls []float64
	for depth := 0; depth < info.Height && (len(walls)+1)/finesse < slabs; depth++ {
		edges := slices.Concat([]float64{info.Bounds.Min[0]}, walls, []float64{info.Bounds.Max[0]})
		for i := 1; i < len(edges); i++ {
			// Any y leads through the same nodes. At the map's edge it leads to few other blocks.
			way, err := ix.Explain(plumb.Point{edges[i-1]/2 + edges[i]/2, info.Bounds.Min[1]})
			if err != nil {
				return nil, err
			}
			for _, step := range way.Steps {
				if step.Depth == depth {
					walls = append(walls, step.Walls...)
				}
			}
		}
		slices.Sort(walls)
		walls = slices.Compact(walls)
	}
	if len(walls) < slabs {
		return walls, nil
	}
	chosen := make([]float64, slabs-1)
	for i := range chosen {
		chosen[i] = walls[(i+1)*(len(walls)+1)/slabs-1]
	}
	return chosen, nil
}

func slabOf(walls []float64, x float64) int {
	return sort.Search(len(walls), func(i int) bool { return x < walls[i] })
}

// slabKeyFn gives each point the key of its group.
type slabKeyFn struct {
	Walls  []float64
	Spread int
}

// ProcessElement depends on the point alone, so a bundle that is run again gets the same keys.
func (fn *slabKeyFn) ProcessElement(p Point) (int64, Point) {
	hash := (math.Float64bits(p.X) + 3*math.Float64bits(p.Y) + uint64(p.Row)) * 0x9E3779B97F4A7C15 >> 32
	return int64(slabOf(fn.Walls, p.X))*int64(fn.Spread) + int64(hash%uint64(fn.Spread)), p
}
