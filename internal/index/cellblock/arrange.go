package cellblock

import (
	"math"
	"slices"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// An arranger divides the live cells of a run into tiles whose bounds cover little, since a point
// costs a read for each bound that it is in. It keeps its memory from one run to the next.
//
// It halves the cells again and again. They are sorted once in each of a few orders. For each
// order it tries every cut that leaves whole tiles on both sides, and it takes the cut with the
// least sum of area times tiles. Neighbours end up together, and so do cells that are much larger
// than their neighbours, which would else stretch many tiles.
//
// Cost: O(n log t) for n cells in t tiles.
type arranger struct {
	items  []item
	lists  [numOrders][]uint32 // of items; each range that is being divided has the same ones in all
	orders int                 // how many lists are in use
	ends   []int               // of the tiles, in lists[0]

	shares       []share
	suffixAreas  []float64
	goesLeft     []uint8
	moved        []uint32
	pairs, spare []extsort.Pair
}

const (
	byX = iota
	byY
	bySize
	numOrders
)

// An item is a cell's rectangle, and how much of a tile it takes.
type item struct {
	rectangle
	cost int32
}

// A rectangle's sides are float32 as integers of the same order, whose least and greatest take
// no branch.
type rectangle struct{ x0, x1, y0, y1 int32 }

var noRectangle = rectangle{math.MaxInt32, math.MinInt32, math.MaxInt32, math.MinInt32}

func orderedInt(v float32) int32 {
	bits := int32(math.Float32bits(v))
	return bits ^ int32(uint32(bits>>31)>>1)
}

func orderedFloat(n int32) float64 {
	return float64(math.Float32frombits(uint32(n ^ int32(uint32(n>>31)>>1))))
}

func (r rectangle) union(o rectangle) rectangle {
	return rectangle{min(r.x0, o.x0), max(r.x1, o.x1), min(r.y0, o.y0), max(r.y1, o.y1)}
}

func (r rectangle) size() (width, height float64) {
	return orderedFloat(r.x1) - orderedFloat(r.x0), orderedFloat(r.y1) - orderedFloat(r.y0)
}

func (r rectangle) paddedArea(padding float64) float64 {
	width, height := r.size()
	return (width + padding) * (height + padding)
}

// tileCost is a cell's share of tileSize. It is never so small that a tile could have too many cells.
func tileCost(cellBytes int) int {
	return max(cellBytes+boxSize+offsetSize, (tileSize-offsetSize)/maxTileCells+1)
}

// add takes the next cell, by its bound and its length.
func (a *arranger) add(z *trapezoid, cellBytes int) {
	lo, hi := z.lo, z.hi
	if z.loSlope < 0 {
		lo += z.loSlope * (z.x1 - z.x0)
	}
	if z.hiSlope > 0 {
		hi += z.hiSlope * (z.x1 - z.x0)
	}
	a.items = append(a.items, item{rectangle{orderedInt(z.x0), orderedInt(z.x1), orderedInt(lo), orderedInt(hi)}, int32(tileCost(cellBytes))})
}

// arrange returns the cells that were added, by their number, and where each tile of them ends.
// If ordered, they stay as they came.
func (a *arranger) arrange(ordered bool) (order []uint32, ends []int) {
	n, cost := len(a.items), 0
	a.lists[0] = slices.Grow(a.lists[0][:0], n)[:n]
	for i := range a.items {
		a.lists[0][i] = uint32(i)
		cost += int(a.items[i].cost)
	}
	a.orders, a.ends = 1, a.ends[:0]
	if !ordered && cost > tileRoom {
		a.sort()
	}
	if n > 0 {
		a.divide(0, n, cost, tilesFor(cost))
	}
	a.items = a.items[:0]
	return a.lists[0], a.ends
}

// tileRoom is the most that the cells of a tile may cost.
const tileRoom = tileSize - offsetSize

// tilesFor leaves a little room in each tile, since shares cannot be exactly even.
func tilesFor(cost int) int {
	if cost <= tileRoom {
		return 1
	}
	return 1 + cost/(tileRoom*24/25)
}

func (a *arranger) sort() {
	n := len(a.items)
	a.orders = numOrders
	a.goesLeft, a.moved = slices.Grow(a.goesLeft[:0], n)[:n], slices.Grow(a.moved[:0], n)[:n]
	a.pairs = slices.Grow(a.pairs[:0], n)[:n]
	for order := range numOrders {
		for i := range a.items {
			a.pairs[i] = extsort.Pair{Key: uint64(int64(orderedInt(a.items[i].key(order))) - math.MinInt32), At: uint64(i)}
		}
		a.spare = extsort.SortPairs(a.pairs, a.spare)
		a.lists[order] = slices.Grow(a.lists[order][:0], n)[:n]
		for i, p := range a.pairs {
			a.lists[order][i] = uint32(p.At)
		}
	}
}

func (it *item) key(order int) float32 {
	switch order {
	case byX:
		return float32(orderedFloat(it.x0) + orderedFloat(it.x1))
	case byY:
		return float32(orderedFloat(it.y0) + orderedFloat(it.y1))
	}
	width, height := it.size()
	return float32(width + height)
}

// A share is about one tile's worth of a list.
type share struct {
	rectangle
	end, cost int // of all the list up to here
}

// A cut divides a range of one list in two.
type cut struct {
	order  int
	at     int // from the start of the range
	cost   int // of the left side
	tiles  int // likewise
	spread float64
}

// divide makes about so many tiles of a range of the lists.
func (a *arranger) divide(from, to, cost, tiles int) {
	if tiles <= 1 && cost <= tileRoom || to-from == 1 {
		a.ends = append(a.ends, to)
		return
	}
	tiles = max(tiles, tilesFor(cost*24/25), 2)
	var best cut
	for order := range a.orders {
		if c := a.bestCut(order, from, to, cost, tiles); order == 0 || c.spread < best.spread {
			best = c
		}
	}
	middle := from + best.at
	if a.orders > 1 {
		a.separate(best.order, from, middle, to)
	}
	a.divide(from, middle, best.cost, best.tiles)
	a.divide(middle, to, cost-best.cost, tiles-best.tiles)
}

// measure fills a.shares with two or more, for a list of two or more items.
func (a *arranger) measure(list []uint32, cost, tiles int) {
	a.shares = a.shares[:0]
	open, sum, goal := noRectangle, 0, cost/tiles
	for i, index := range list {
		it := &a.items[index]
		if 2*sum+int(it.cost) > 2*goal && open != noRectangle {
			a.shares = append(a.shares, share{open, i, sum})
			open, goal = noRectangle, cost*(len(a.shares)+1)/tiles
		}
		open, sum = open.union(it.rectangle), sum+int(it.cost)
	}
	a.shares = append(a.shares, share{open, len(list), sum})
}

func (a *arranger) bestCut(order, from, to, cost, tiles int) cut {
	a.measure(a.lists[order][from:to], cost, tiles)
	shares, all := a.shares, noRectangle
	for i := range shares {
		all = all.union(shares[i].rectangle)
	}
	// Area alone would let scattered small cells make long thin tiles, of which a ray or a
	// window meets many. So each side counts as longer by a part of the distance between cells.
	width, height := all.size()
	padding := (math.Sqrt(width*height/float64(to-from)) + (width+height)/float64(to-from)) / 4
	a.suffixAreas = slices.Grow(a.suffixAreas[:0], len(shares))[:len(shares)]
	for i, right := len(shares)-1, noRectangle; i > 0; i-- {
		right = right.union(shares[i].rectangle)
		a.suffixAreas[i] = right.paddedArea(padding)
	}
	cutAfter := func(i int, spread float64) cut { return cut{order, shares[i].end, shares[i].cost, i + 1, spread} }
	best, left := cutAfter(len(shares)/2-1, math.Inf(1)), noRectangle
	least := len(shares) / 16 // on either side, which keeps the recursion shallow
	for i := 0; i < len(shares)-1-least; i++ {
		left = left.union(shares[i].rectangle)
		spread := left.paddedArea(padding)*float64(shares[i].cost) + a.suffixAreas[i+1]*float64(cost-shares[i].cost)
		if i >= least && spread < best.spread {
			best = cutAfter(i, spread)
		}
	}
	return best
}

// separate moves the items that one list has before middle to the front of the range in the
// other lists too, and keeps each list's order.
func (a *arranger) separate(order, from, middle, to int) {
	for i, index := range a.lists[order][from:to] {
		a.goesLeft[index] = uint8(base.Bit(from+i < middle))
	}
	for other := range a.orders {
		if other == order {
			continue
		}
		list, left, right := a.lists[other][from:to], 0, 0
		for _, index := range list {
			list[left], a.moved[right] = index, index
			left += int(a.goesLeft[index])
			right += 1 - int(a.goesLeft[index])
		}
		copy(list[left:], a.moved[:right])
	}
}
