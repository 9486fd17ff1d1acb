package cellblock

import (
	"math"
	"slices"

	"github.com/plumb/plumb/internal/base"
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
	all          rectangle // around the shares
	suffixAreas  []float64
	goesLeft     []uint8
	moved        []uint32
	keyed, spare []uint64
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
	a.keyed, a.spare = slices.Grow(a.keyed[:0], n)[:n], slices.Grow(a.spare[:0], n)[:n]
	for order := range numOrders {
		for i := range a.items {
			a.keyed[i] = uint64(uint32(orderedInt(a.items[i].key(order)))^1<<31)<<32 | uint64(i)
		}
		sortByHighBytes(a.keyed, a.spare, keyBytes[order])
		a.lists[order] = slices.Grow(a.lists[order][:0], n)[:n]
		for i, word := range a.keyed {
			a.lists[order][i] = uint32(word)
		}
	}
}

// keyBytes is how many of a key's matter, for each order. Sizes need only be roughly in order.
var keyBytes = [numOrders]int{byX: 4, byY: 4, bySize: 2}

// sortByHighBytes sorts by an even number of them, a byte at a time, with no branch on the data.
func sortByHighBytes(words, spare []uint64, bytes int) {
	var counts [4][256]uint32
	for _, word := range words {
		counts[0][uint8(word>>32)]++
		counts[1][uint8(word>>40)]++
		counts[2][uint8(word>>48)]++
		counts[3][uint8(word>>56)]++
	}
	for digit := 4 - bytes; digit < 4; digit++ {
		starts, shift, sum := &counts[digit], uint(32+8*digit)&63, uint32(0)
		for i, count := range starts {
			starts[i], sum = sum, sum+count
		}
		for _, word := range words {
			start := &starts[uint8(word>>shift)]
			spare[*start] = word
			*start++
		}
		words, spare = spare, words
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
		if order == bySize && !a.hasLargeCell(to, tiles) {
			break
		}
		if c := a.bestCut(order, from, to, cost, tiles); order == 0 || c.spread < best.spread {
			best = c
		}
	}
	middle := from + best.at
	if a.orders > 1 && (tiles > 2 || best.order != 0 || max(best.cost, cost-best.cost) > tileRoom) { // two tiles need only the first list
		a.separate(best.order, from, middle, to)
	}
	a.divide(from, middle, best.cost, best.tiles)
	a.divide(middle, to, cost-best.cost, tiles-best.tiles)
}

// hasLargeCell reports whether a range, which has just been measured, has a cell about as large as
// a tile. If not, a cut by size cannot be the best.
func (a *arranger) hasLargeCell(to, tiles int) bool {
	width, height := a.all.size()
	largest := float64(a.items[a.lists[bySize][to-1]].key(bySize))
	return !(largest*largest*float64(tiles) < width*height)
}

// measure fills a.shares with two or more, for a list of two or more items.
func (a *arranger) measure(list []uint32, cost, tiles int) {
	a.shares = a.shares[:0]
	items := a.items
	for at, sum := 0, 0; at < len(list); {
		first := &items[list[at]]
		x0, x1, y0, y1, twiceGoal := first.x0, first.x1, first.y0, first.y1, 2*(cost*(len(a.shares)+1)/tiles)
		for at, sum = at+1, sum+int(first.cost); at < len(list); at++ {
			it := &items[list[at]]
			if 2*sum+int(it.cost) > twiceGoal {
				break
			}
			x0, x1, y0, y1, sum = min(x0, it.x0), max(x1, it.x1), min(y0, it.y0), max(y1, it.y1), sum+int(it.cost)
		}
		a.shares = append(a.shares, share{rectangle{x0, x1, y0, y1}, at, sum})
	}
}

func (a *arranger) bestCut(order, from, to, cost, tiles int) cut {
	a.measure(a.lists[order][from:to], cost, tiles)
	shares, all := a.shares, noRectangle
	for i := range shares {
		all = all.union(shares[i].rectangle)
	}
	// Area alone would let scattered small cells make long thin tiles, of which a ray or a
	// window meets many. So each side counts as longer by a part of the distance between cells.
	a.all = all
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
	goesLeft, moved := a.goesLeft, a.moved
	for i, index := range a.lists[order][from:to] {
		goesLeft[index] = uint8(base.Bit(from+i < middle))
	}
	for other := range a.orders {
		if other == order {
			continue
		}
		list, left := a.lists[other][from:to], 0
		for i, index := range list {
			list[left], moved[i-left] = index, index
			left += int(goesLeft[index])
		}
		copy(list[left:], moved)
	}
}
