package prioritytree

import (
	"math"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
)

// IsDeep reports whether the tree has more than one level of nodes.
func (l *link) IsDeep() bool { return l.height > 1 }

// Locate shows the batch every run whose bound in a lane holds one of the listed points,
// which lie between x0 and x1.
func (l *link) Locate(b *cellblock.Batch, lane int, list []uint32, x0, x1 float64) {
	l.locate(b, nil, lane, list, x0, x1)
}

// LocateGuided is Locate among disjoint cells, in which each point keeps to the cost of SearchGuided.
func (l *link) LocateGuided(b *cellblock.Batch, f Frame, lane int, list []uint32, x0, x1 float64) {
	l.locate(b, &f, lane, list, x0, x1)
}

// maxSpread is how many nodes of a level the average point of a guided batch may enter.
const maxSpread = 3

// locate is guided if it has a frame.
func (l *link) locate(b *cellblock.Batch, guide *Frame, lane int, list []uint32, x0, x1 float64) {
	bound := l.laneBound(lane)
	if len(list) == 0 || bound.X0 > x1 || bound.X1 < x0 {
		return
	}
	mark := b.Mark()
	list = b.Within(bound, list)
	l.descend(b, guide, lane, list, maxSpread)
	b.Pop(mark)
}

// descend takes points that the link's bound holds through its subtree. As a rule bounds send each
// to one child, and all share the reads. Where bounds would spread the points more than so many
// times over, a guided batch takes them one by one, by the paper's rule.
func (l *link) descend(b *cellblock.Batch, guide *Frame, lane int, list []uint32, spread float64) {
	if len(list) == 0 {
		return
	}
	if l.height == 0 {
		b.Leaf(l.ref, list)
		return
	}
	n := loadNode(&b.Reader, l.ref)
	if n == nil {
		return
	}
	mark := b.Mark()
	defer b.Pop(mark)
	if guide != nil && l.IsDeep() {
		spread *= float64(len(list)) / float64(max(n.countWithin(b, lane, list), len(list)))
		if spread < 1 {
			b.OneByOne(list, func(p *cellblock.Probe) { l.SearchGuided(p, *guide, lane) })
			return
		}
	}
	b.Buffer(l.buffer, list)
	b.Leaf(n.held, list)
	for i := range n.children {
		c, before := &n.children[i], b.Mark()
		c.descend(b, guide, lane, b.Within(c.laneBound(lane), list), spread)
		b.Pop(before)
	}
}

// countWithin sums, over the children, the points that each one's bound holds.
func (n *node) countWithin(b *cellblock.Batch, lane int, list []uint32) (count int) {
	mark := b.Mark()
	for i := range n.children {
		count += len(b.Within(n.children[i].laneBound(lane), list))
		b.Pop(mark)
	}
	return count
}

// SlopeNear returns about that of the cells near a point: the slope of the nearest leaf's bound.
func (l *link) SlopeNear(r *cellblock.Reader, p cell.Point) float64 {
	for l.height > 0 {
		n := loadNode(r, l.ref)
		if n == nil {
			return 0
		}
		nearest, least := l, math.Inf(1)
		for i := range n.children {
			c := &n.children[i]
			if off := math.Abs(c.bound.LoAt(p[0]) + c.bound.HiAt(p[0]) - 2*p[1]); !c.IsEmpty() && off < least {
				nearest, least = &c.link, off
			}
		}
		if nearest == l {
			break
		}
		l = nearest
	}
	return (l.bound.LoSlope + l.bound.HiSlope) / 2
}
