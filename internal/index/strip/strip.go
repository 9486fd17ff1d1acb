// Package strip divides a batch of points into strips that each fit a core's cache, and that
// share few blocks of the index. A block that two strips need may be read twice.
package strip

import (
	"math/bits"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
)

const (
	// targetSize is the points of a strip: with their lists, about a megabyte.
	targetSize = 1 << 14
	// maxSize limits a strip that the sample misjudged, or whose points cannot be told apart.
	maxSize   = 2 * targetSize
	maxStrips = 1 << 12
)

// A Partition keeps its memory from one batch to the next. The zero value is ready.
type Partition struct {
	labels []uint16
	rows   []uint32
	strips [][]uint32
}

// Divide returns those of the given rows whose points are in box, strip by strip. Neighbouring
// strips follow each other. They are valid until the next call.
func (p *Partition) Divide(points []orb.Point, given []uint32, box orb.Bound, grain Grain, threads int) [][]uint32 {
	threads = max(1, min(threads, len(given)/1024))
	cuts := chooseCuts(points, given, box, grain, 1<<bits.Len(uint(min(max((len(given)-1)/targetSize, 4*(threads-1)-1, 0), maxStrips-1))))
	count := len(cuts)
	p.labels = slices.Grow(p.labels[:0], len(given))[:len(given)]

	// Each thread labels and counts its share, and later deals that share out.
	share := func(thread int) (from, to int) {
		return len(given) * thread / threads, len(given) * (thread + 1) / threads
	}
	places := make([][]uint32, threads)
	base.Parallel(threads, func(thread int) {
		from, to := share(thread)
		places[thread] = make([]uint32, count+1, count+17) // padded, so that threads share no cache line
		label(points, given[from:to], box, cuts, p.labels[from:to], places[thread])
	})
	p.rows, p.strips = slices.Grow(p.rows[:0], len(given))[:len(given)], p.strips[:0]
	at := uint32(0)
	for strip := range count + 1 { // the last is of the points outside
		start := at
		for _, own := range places {
			own[strip], at = at, at+own[strip]
		}
		if strip < count {
			p.strips = slices.AppendSeq(p.strips, slices.Chunk(p.rows[start:at], maxSize))
		}
	}
	base.Parallel(threads, func(thread int) {
		from, to := share(thread)
		rows, own := p.rows, places[thread]
		for i, strip := range p.labels[from:to] {
			rows[own[strip]] = given[from+i]
			own[strip]++
		}
	})
	return p.strips
}

func label(points []orb.Point, rows []uint32, box orb.Bound, cuts []cut, labels []uint16, counts []uint32) {
	depth, outside := bits.Len(uint(len(cuts)))-1, len(cuts)
	x0, y0, x1, y1 := box.Min[0], box.Min[1], box.Max[0], box.Max[1]
	for i, row := range rows {
		x, y, node := points[row][0], points[row][1], 1
		for range depth {
			node = 2*node + cuts[node].side(x, y)
		}
		strip := node - outside
		if base.Bit(x >= x0)&base.Bit(x <= x1)&base.Bit(y >= y0)&base.Bit(y <= y1) == 0 {
			strip = outside
		}
		labels[i] = uint16(strip)
		counts[strip]++
	}
}
