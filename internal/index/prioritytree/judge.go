package prioritytree

import (
	"slices"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Every tree starts in the paper's order. If a writer sees cells cross, the order is
// judged on a sample of the whole tree, and the tree is built again if a weave would be far better.
// That costs a pass and at most a sort, so it waits for a share of the tree to have been inserted.

const (
	// tries is how many cells are tested for crossings at a time.
	tries = 6
	// sampleSize is about how many cells are judged, and groupSize how many of them share a bound.
	sampleSize, groupSize = 4096, 8
	// leastGain is how many times smaller the bounds must get.
	leastGain = 2
	// headroom is a weave's square over the range of its cells, for the sake of those that come later.
	headroom = 16
)

// watch tries a few of some cells against a few of their neighbours in the order, and notes if any cross.
func (w writer) watch(cells, neighbours []cellblock.Entry) {
	if w.Disjoint || *w.sawCrossing {
		return
	}
	var room [2][tries]cell.Bound
	others := someBounds(room[0][:0], neighbours)
	for _, own := range someBounds(room[1][:0], cells) {
		*w.sawCrossing = *w.sawCrossing || slices.ContainsFunc(others, func(other cell.Bound) bool { return own.Crosses(&other) })
	}
}

// someBounds appends those of a few inserts.
func someBounds(bounds []cell.Bound, entries []cellblock.Entry) []cell.Bound {
	var shape cell.Shape
	for i := range min(tries, len(entries)) {
		if e := entries[base.Spread(i, len(entries))]; !e.Dead {
			e.Cell.Decode(&shape)
			bounds = append(bounds, shape.Bound())
		}
	}
	return bounds
}

// isDueForJudging reports whether enough inserts have come to pay for it. Cells always cross in a
// tree that has a weave, so there that says little.
func (t *Tree) isDueForJudging() bool {
	if t.weave != nil {
		return 2*t.unjudged >= t.weight
	}
	return 16*t.unjudged >= t.weight
}

// A specimen is what is kept of a cell in the sample.
type specimen struct {
	bound cell.Bound
	chord line
	rank  uint64 // in the present order
}

// judge returns the tree, in a new weave if that is much better than the order that it has.
func (w writer) judge(t Tree) Tree {
	t.unjudged = 0
	sample := w.sample(&t)
	if len(sample) < 2*groupSize {
		return t
	}
	fitted := fitWeave(sample)
	present := areaInOrder(sample, func(s *specimen) uint64 { return s.rank })
	woven := areaInOrder(sample, func(s *specimen) uint64 { return fitted.placeOf(s.chord) })
	if !(leastGain*woven < present) {
		return t
	}
	w.Count(cellblock.Weave)
	w.weave = fitted
	// The sort of a build may still hold most of the memory.
	return w.rebuild(t, max(w.SortMemory/8, 2*w.Block))
}

// sample picks cells by their checksums, so that no pattern in the order can mislead it.
func (w writer) sample(t *Tree) (sample []specimen) {
	var shape cell.Shape
	w.scan(t, func(c cell.Cell) {
		chance := float64(sampleSize*cellblock.Weight(c)) / float64(t.weight)
		if float64(pager.Checksum(c)) >= chance*0x1p32 || len(sample) == 2*sampleSize {
			return
		}
		c.Decode(&shape)
		s := specimen{bound: shape.Bound().Clip(w.layout().Reach(shape.X0, shape.X1)), chord: chordOf(c)}
		if w.lanes() == 1 {
			s.rank = w.Rank(c, 0)
		} else { // the lanes' orders were merged, but the tree has just been built, so a scan is nearly in that order
			s.rank = uint64(len(sample))
		}
		sample = append(sample, s)
	})
	return sample
}

// fitWeave puts the two x at the ends of a typical cell, and the square around nearly all lines.
// Long cells count for more, since they make most of a bound's area.
func fitWeave(sample []specimen) *weave {
	var meanWidth float64
	for i := range sample {
		meanWidth += (sample[i].bound.X1 - sample[i].bound.X0) / float64(len(sample))
	}
	v := new(weave)
	for i := range sample {
		b := &sample[i].bound
		share := (b.X1 - b.X0) / meanWidth / float64(len(sample))
		v.xs[0], v.xs[1] = v.xs[0]+share*b.X0, v.xs[1]+share*b.X1
	}
	var middles [2]float64
	heights := make([]float64, len(sample))
	for end, x := range v.xs {
		for i := range sample {
			heights[i] = sample[i].chord.at(x)
		}
		slices.Sort(heights)
		outliers := len(heights) / 64
		low, high := heights[outliers], heights[len(heights)-1-outliers]
		middles[end], v.side = low/2+high/2, max(v.side, headroom*(high-low))
	}
	// The cells lie within one sixteenth of each side, so that the curve does not come back to them often.
	for end, middle := range middles {
		v.bottoms[end] = middle - v.side*(headroom/2-0.5)/headroom
	}
	return v
}

// areaInOrder sums the bounds of groups of neighbours in some order. It is in proportion to the
// groups that a search at a random point would enter.
func areaInOrder(sample []specimen, key func(*specimen) uint64) (area float64) {
	order := make([]radix.Pair, len(sample))
	for i := range sample {
		order[i] = radix.Pair{Key: key(&sample[i]), At: uint64(i)}
	}
	radix.Sort(order, nil)
	var bounds []cell.Bound
	for group := range slices.Chunk(order, groupSize) {
		bounds = bounds[:0]
		for _, p := range group {
			bounds = append(bounds, sample[p.At].bound)
		}
		union := cell.Union(bounds...)
		area += union.Area()
	}
	return area
}
