package cellblock

import (
	"encoding/binary"
	"math"
)

// A stretch is the part of a vertical line from lo to hi, in a run's frame.
type stretch struct{ x, lo, hi float32 }

// passes tests the bound whose first column starts lane. NaN, from an overflow, passes.
func passes(lane []byte, s stretch) bool {
	value := func(column int) float32 {
		return math.Float32frombits(binary.LittleEndian.Uint32(lane[column*columnSize:]))
	}
	x0 := value(0)
	if !(x0 <= s.x && s.x <= value(1)) {
		return false
	}
	run := s.x - x0
	return !(s.hi < value(2)+float32(value(3)*run)) && !(s.lo > value(4)+float32(value(5)*run))
}

// scanGo tests all bounds of the listed groups of a level, and lists in out those that
// pass. out has room for eight for each group.
func scanGo(level []byte, groups, out []uint32, s stretch) int {
	n := 0
	for _, g := range groups {
		for lane := range uint32(lanes) {
			if passes(level[g*groupSize+4*lane:], s) {
				out[n] = g*lanes + lane
				n++
			}
		}
	}
	return n
}

// A cloud is points in a run's frame, by column, each with its place in the batch.
// Every column has room for eight more than the points.
type cloud struct {
	xs, ys []float32
	places []uint32
}

// filterGo copies to out those of the first n points that one bound passes.
func filterGo(lane []byte, in *cloud, n int, out *cloud) int {
	kept := 0
	for i := range n {
		if x, y := in.xs[i], in.ys[i]; passes(lane, stretch{x, y, y}) {
			out.xs[kept], out.ys[kept], out.places[kept] = x, y, in.places[i]
			kept++
		}
	}
	return kept
}

// candidates returns, in order, the live cells under one group whose bounds pass the stretch.
// It uses queue for its work and its result, and may grow it.
func (r *Run) candidates(depth int, group uint32, s stretch, queue *[]uint32) []uint32 {
	if need := 2*r.live + 4*lanes; len(*queue) < need {
		*queue = make([]uint32, 2*need)
	}
	found := (*queue)[:1]
	found[0] = group
	for ; depth < r.depth && len(found) > 0; depth++ {
		found = r.scanLevel(depth, found, found[len(found):cap(found)], s)
	}
	return found
}

// scanLevel lists in out the bounds that pass, of some groups of a level.
func (r *Run) scanLevel(depth int, groups, out []uint32, s stretch) []uint32 {
	level := r.levels[depth]
	n := scan(r.data[level.at:], groups, out, s)
	for n > 0 && out[n-1] >= level.bounds { // only a forged run lets an unused lane pass
		n--
	}
	return out[:n]
}
