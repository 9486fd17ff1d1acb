// Package strip divides a batch of points into vertical strips that each fit a core's cache.
package strip

import (
	"math"
	"math/bits"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
)

const (
	// targetSize is the points of a strip: with their lists, about a megabyte.
	targetSize = 1 << 14
	// maxSize limits a strip that the sample misjudged, or whose points share one x.
	maxSize    = 2 * targetSize
	maxStrips  = 1 << 12
	oversample = 32
)

// A Partition keeps its memory from one batch to the next. The zero value is ready.
type Partition struct {
	labels []uint16
	rows   []uint32
	strips [][]uint32
}

// Divide returns the rows of the points in box, strip by strip from the left. They are
// valid until the next call.
func (p *Partition) Divide(points []orb.Point, box orb.Bound, threads int) [][]uint32 {
	threads = max(1, min(threads, len(points)/1024))
	count := 1 << bits.Len(uint(min(max((len(points)-1)/targetSize, 4*(threads-1)-1, 0), maxStrips-1)))
	cuts := chooseCuts(points, box, count)
	p.labels = slices.Grow(p.labels[:0], len(points))[:len(points)]

	// Each thread labels and counts its share, and later deals that share out.
	share := func(thread int) (from, to int) {
		return len(points) * thread / threads, len(points) * (thread + 1) / threads
	}
	places := make([][]uint32, threads)
	base.Parallel(threads, func(thread int) {
		from, to := share(thread)
		places[thread] = make([]uint32, count+1, count+17) // padded, so that threads share no cache line
		label(points[from:to], box, cuts, p.labels[from:to], places[thread])
	})
	p.rows, p.strips = slices.Grow(p.rows[:0], len(points))[:len(points)], p.strips[:0]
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
			rows[own[strip]] = uint32(from + i)
			own[strip]++
		}
	})
	return p.strips
}

// chooseCuts returns the x between strips as an implicit search tree: the root is at 1, and
// the children of i are at 2i and 2i+1.
func chooseCuts(points []orb.Point, box orb.Bound, count int) []float64 {
	var sample []float64
	for i := uint64(0); count > 1 && i < uint64(count*oversample); i++ {
		at, _ := bits.Mul64(i*0x9E3779B97F4A7C15, uint64(len(points))) // evenly spread, with no period
		if p := points[at]; box.Contains(p) && !math.IsNaN(p[0]) {
			sample = append(sample, p[0])
		}
	}
	slices.Sort(sample)
	cuts := make([]float64, count)
	for i := 1; i < count && len(sample) > 0; i++ {
		level := 1 << (bits.Len(uint(i)) - 1)
		cuts[i] = sample[len(sample)*(2*(i-level)+1)/(2*level)]
	}
	return cuts
}

func label(points []orb.Point, box orb.Bound, cuts []float64, labels []uint16, counts []uint32) {
	depth, outside := bits.Len(uint(len(cuts)))-1, len(cuts)
	x0, y0, x1, y1 := box.Min[0], box.Min[1], box.Max[0], box.Max[1]
	for i := range points {
		x, y, node := points[i][0], points[i][1], 1
		for range depth {
			node = 2*node + base.Bit(x >= cuts[node])
		}
		strip := node - outside
		if base.Bit(x >= x0)&base.Bit(x <= x1)&base.Bit(y >= y0)&base.Bit(y <= y1) == 0 {
			strip = outside
		}
		labels[i] = uint16(strip)
		counts[strip]++
	}
}
