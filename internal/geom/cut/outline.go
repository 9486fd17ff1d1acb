package cut

import (
	"slices"
	"unsafe"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/prefetch"
	"github.com/plumb/plumb/internal/geom/cell"
)

// An outline is one polygon or line as chains that never run leftwards, laid end to end.
// Recipes name vertices by their place here, so the layout is part of the file format.
// It uses comparisons only, and comes out the same on every processor.
type outline struct {
	vertices []cell.Point
	chains   []span // each ring's in its order, starting with one that ran rightwards
	rings    []int32
	upright  []span // rings and lines that lie on one x
}

// A span is a run of vertices.
type span struct{ first, last int32 }

func (s span) len() int { return int(s.last-s.first) + 1 }

// reset empties the outline. For a large part it also makes room, since growing by steps
// would leave several times as much garbage.
func (o *outline) reset(path []cell.Point, rings []orb.Ring) {
	o.vertices, o.chains, o.rings, o.upright = o.vertices[:0], o.chains[:0], o.rings[:0], o.upright[:0]
	vertices := len(path)
	for _, ring := range rings {
		vertices += len(ring)
	}
	if 2*vertices+2*len(rings) <= cap(o.vertices) && vertices <= cap(o.chains) || vertices < 1<<12 {
		return
	}
	chains := countChains(path)
	for _, ring := range rings {
		chains += countChains(ring) + 1
	}
	o.vertices, o.chains, o.rings = withRoom(o.vertices, vertices+chains), withRoom(o.chains, chains), withRoom(o.rings, len(rings))
}

// countChains is about how many a path makes.
func countChains(path []cell.Point) int {
	chains := 1
	for i := 2; i < len(path); i++ {
		chains += base.Bit(path[i][0] < path[i-1][0]) ^ base.Bit(path[i-1][0] < path[i-2][0])
	}
	return chains
}

func (o *outline) at(s span) []cell.Point { return o.vertices[s.first : s.last+1] }

// prefetch asks for a few vertices ahead of their use.
func (o *outline) prefetch(first int32) {
	prefetch.Lines((*byte)(unsafe.Pointer(&o.vertices[first])), 2)
}

// addRing adds a closed ring. rings then ends with the number of chains so far.
func (o *outline) addRing(ring []cell.Point) {
	n := len(ring)
	if n == 0 {
		return
	}
	// Start at a leftmost vertex from which the ring moves right.
	start := -1
	for i, p := range ring {
		next := i + 1
		if next == n {
			next = 0
		}
		if ring[next][0] > p[0] && (start < 0 || p[0] < ring[start][0]) {
			start = i
		}
	}
	if start < 0 {
		o.addPath(ring, nil)
		return
	}
	o.addPath(ring[start:], ring[:start+1])
	o.rings = append(o.rings, int32(len(o.chains)))
}

// addPath adds the path through head and then tail. A vertical edge stays with the chain
// before it.
func (o *outline) addPath(head, tail []cell.Point) {
	if len(head) == 0 {
		return
	}
	first, heading := len(o.vertices), 0
	last := head[0]
	o.vertices = append(o.vertices, last)
	for _, part := range [2][]cell.Point{head[1:], tail} {
		for _, p := range part {
			turn := -1
			switch {
			case p[0] > last[0]:
				turn = 1
			case p[0] == last[0]:
				if p[1] != last[1] {
					o.addStep(first, p)
					last = p
				}
				continue
			}
			if turn == -heading {
				o.endChain(first, heading)
				first = len(o.vertices)
				o.vertices = append(o.vertices, last)
			}
			o.vertices = append(o.vertices, p)
			last, heading = p, turn
		}
	}
	o.endChain(first, heading)
}

// addStep extends the chain that starts at first by a vertical edge. It keeps four
// vertices on one x at most: where the chain arrives, its extremes, and where it leaves.
func (o *outline) addStep(first int, p cell.Point) {
	o.vertices = append(o.vertices, p)
	from := len(o.vertices) - 1
	for from > first && o.vertices[from-1][0] == p[0] {
		from--
	}
	arrival, lo, hi := o.vertices[from], p[1], p[1]
	for _, v := range o.vertices[from:] {
		lo, hi = min(lo, v[1]), max(hi, v[1])
	}
	o.vertices = o.vertices[:from+1]
	for _, y := range [2]float64{lo, hi} {
		if y != arrival[1] && y != p[1] {
			o.vertices = append(o.vertices, cell.Point{p[0], y})
		}
	}
	o.vertices = append(o.vertices, p)
}

func (o *outline) endChain(first, heading int) {
	s := span{int32(first), int32(len(o.vertices) - 1)}
	if heading == 0 {
		o.upright = append(o.upright, s)
		return
	}
	if heading < 0 {
		slices.Reverse(o.at(s))
	}
	o.chains = append(o.chains, s)
}
