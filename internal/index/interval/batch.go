package interval

import (
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/prioritytree"
)

// Locate shows the batch every run that may hold one of the listed points, which lie
// between x0 and x1. It meets each block once.
func (l *link) Locate(b *cellblock.Batch, list []uint32, x0, x1 float64) {
	if len(list) == 0 {
		return
	}
	mark := b.Mark()
	b.Buffer(l.buffer, list)
	switch {
	case l.banded:
		l.stack().Locate(b, list)
	case l.height == 0:
		b.Leaf(l.ref, list)
	default:
		if n := loadNode(&b.Reader, l.ref); n != nil {
			n.locate(b, list, x0, x1)
		}
	}
	b.Pop(mark)
}

func (n *node) locate(b *cellblock.Batch, list []uint32, x0, x1 float64) {
	n.middle.LocateOld(b, list, x0, x1)
	at := n.place(x0, x1)
	list, starts := n.deal(b, list, at)
	piles := func(from, to int) []uint32 { return list[starts[from]:starts[to+1]] }
	for i := at.first - 1; i <= at.last; i++ {
		s, pile := &n.slabs[i], 2*(i-at.first+1)+1 // the slab's own, between those of its walls
		from, to := max(x0, n.edges[i]), min(x1, n.edges[i+1])
		s.parts[upright].Locate(b, 0, piles(pile-1, pile-1), from, to)
		for k, list := range [...][]uint32{left: piles(pile, pile+1), right: piles(pile-1, pile)} {
			if b.Guided {
				s.parts[k].LocateGuided(b, n.frame(i, kind(k)), 0, list, from, to)
			} else {
				s.parts[k].Locate(b, 0, list, from, to)
			}
		}
		if 0 < i && i < len(n.slabs)-1 {
			n.middle.LocateLane(b, n.walls(), i-1, piles(pile-1, pile+1), from, to)
		}
		s.child.Locate(b, piles(pile, pile), from, to)
	}
}

// deal orders points into piles, left to right: an empty one, then those in the first slab
// that they reach, on the next wall, in the next slab, and so on; and an empty one. Pile i
// is from starts[i] to starts[i+1].
func (n *node) deal(b *cellblock.Batch, list []uint32, at place) (dealt, starts []uint32) {
	walls := n.edges[at.first : at.last+1]
	starts = b.List(2*len(walls) + 5)
	clear(starts)
	if len(walls) == 0 {
		starts[2], starts[3] = uint32(len(list)), uint32(len(list))
		return list, starts
	}
	dealt = b.List(len(list))
	mark := b.Mark()
	piles, points := b.List(len(list)), b.Points
	for i, place := range list {
		x, slab := points[place][0], 0
		for _, wall := range walls {
			slab += base.Bit(wall <= x)
		}
		pile := 2*slab + base.Bit(n.edges[at.first-1+slab] != x || slab == 0)
		piles[i] = uint32(pile)
		starts[pile+2]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	for i, place := range list {
		next := &starts[piles[i]+1]
		dealt[*next] = place
		*next++
	}
	b.Pop(mark)
	return dealt, starts
}

// Grain is a [strip.Grain], given a reader. A wall is the best place to cut, unless the structures
// that reach across it are so heavy that reading them once for each strip would cost more than the
// tree. Then the cut follows their cells. Within a leaf it is level, as the bands are.
func (t *Tree) Grain(r *cellblock.Reader, near cell.Point, x0, x1 float64, strips int) (wall float64, isWall bool, slope float64) {
	var shared int64
	heaviest := new(prioritytree.Tree)
	for l := &t.link; l.height > 0; {
		n := loadNode(r, l.ref)
		if n == nil {
			break
		}
		at := n.place(near[0], near[0]).last
		for _, edge := range n.edges[at : at+2] {
			if !isWall && x0 < edge && edge <= x1 {
				wall, isWall = edge, true
			}
		}
		s := &n.slabs[at]
		for _, part := range [...]*prioritytree.Tree{&s.parts[left], &s.parts[right], n.middle.Old()} {
			if part.Reaches(near[0]) {
				shared += part.Weight()
			}
			if part.Reaches(near[0]) && part.Weight() > heaviest.Weight() {
				heaviest = part
			}
		}
		l = &s.child
	}
	if shared > t.weight/int64(strips) {
		return 0, false, heaviest.SlopeNear(r, near)
	}
	return wall, isWall, 0
}
