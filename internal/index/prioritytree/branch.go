package prioritytree

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Sizes in blocks.
const (
	maxLeaf   = 2
	maxBuffer = 3
)

// A writer changes trees of one frame, by copying.
type writer struct {
	*cellblock.Env
	Frame
	sawCrossing *bool // see judge.go
}

func newWriter(env *cellblock.Env, f Frame, own *weave) writer {
	f.weave = own
	return writer{env, f, new(bool)}
}

// quota is the weight that a node holds back for one child in one lane.
func (w writer) quota() int64 { return w.Block / int64(w.FanOut*w.lanes()) }

// A branch is a node in memory, being changed.
type branch struct {
	height int
	limbs  []limb
	stored pager.Ref // the held run as it was read, while that is still right
}

// A limb is a child with its held cells.
type limb struct {
	child
	cells []cellblock.Entry
}

// open takes a node out of the file.
func (w writer) open(l link) *branch {
	b := &branch{height: l.height}
	n := cellblock.Open[node](w.Env, l.ref)
	if n == nil {
		return b
	}
	w.Store.Free(l.ref)
	b.stored = n.held
	held := w.Read(nil, n.held)
	for _, c := range n.children {
		own := min(c.held, len(held))
		b.limbs, held = append(b.limbs, limb{c, held[:own:own]}), held[own:]
	}
	return b
}

// heldChanged must be called when a held cell comes or goes.
func (w writer) heldChanged(b *branch) {
	w.Free(b.stored)
	b.stored = pager.Ref{}
}

// close writes a branch as a node, or as several if it has too many children.
func (w writer) close(b *branch) (parts []child) {
	limbs := slices.DeleteFunc(b.limbs, func(l limb) bool { return l.IsEmpty() && len(l.cells) == 0 })
	if len(limbs) <= 2*w.FanOut {
		if len(limbs) == 0 {
			return nil
		}
		return []child{w.writeNode(b.height, limbs, b.stored)}
	}
	w.Count(cellblock.SideNodeSplit)
	w.heldChanged(b)
	for n := len(limbs) / w.FanOut; n > 0; n-- {
		size := len(limbs) / n
		parts, limbs = append(parts, w.writeNode(b.height, limbs[:size], pager.Ref{})), limbs[size:]
	}
	return parts
}

// writeNode writes limbs as one node, and their held cells unless a run has them already.
func (w writer) writeNode(height int, limbs []limb, stored pager.Ref) child {
	n, first := node{held: stored}, make([]cell.Cell, w.lanes())
	var held []cellblock.Entry
	for _, l := range limbs {
		l.held = len(l.cells)
		n.children, held = append(n.children, l.child), append(held, l.cells...)
		for lane, c := range l.first {
			if first[lane] == nil {
				first[lane] = c
			}
		}
	}
	var bound cell.Bound
	if stored.IsZero() {
		n.held, bound = w.Write(held, w.layout())
	} else {
		bound = cell.Union(w.Encoder.Measure(held, w.layout())...)
	}
	l := w.summarize(held, bound, n.children)
	l.ref, l.height = cellblock.Save[node](w.Env, n.encode()), height
	return child{link: l, first: first}
}

// writeLeaf writes cells, which are in order, as a leaf.
func (w writer) writeLeaf(cells []cellblock.Entry) link {
	if len(cells) == 0 {
		return link{}
	}
	ref, bound := w.Write(cells, w.layout())
	w.watch(cells[:len(cells)/2], cells[len(cells)/2:])
	l := w.summarize(cells, bound, nil)
	l.ref = ref
	return l
}

// summarize returns the bounds and weight of the run just encoded, together with children.
func (w writer) summarize(cells []cellblock.Entry, bound cell.Bound, children []child) (l link) {
	l.weight, _ = cellblock.Weigh(cells)
	bounds := []cell.Bound{bound}
	for i := range children {
		l.weight += children[i].weight
		bounds = append(bounds, *children[i].laneBound(-1))
	}
	l.bound = cell.Union(bounds...)
	for lane := 0; w.lanes() > 1 && lane < w.lanes(); lane++ {
		x0, x1 := w.Walls[lane], w.Walls[lane+1]
		bounds = bounds[:0]
		for _, b := range w.Encoder.Bounds() {
			if b.X0 <= x0 && x1 <= b.X1 {
				bounds = append(bounds, b.Clip(x0, x1))
			}
		}
		for i := range children {
			bounds = append(bounds, *children[i].laneBound(lane))
		}
		l.lanes = append(l.lanes, cell.Union(bounds...))
	}
	return l
}

// firsts returns, for each lane, the first of some ordered cells that starts there.
func (w writer) firsts(cells []cellblock.Entry) []cell.Cell {
	first, missing := make([]cell.Cell, w.lanes()), w.lanes()
	for i := 0; i < len(cells) && missing > 0; i++ {
		if lane, _ := w.span(cells[i].Cell); first[lane] == nil {
			first[lane] = slices.Clone(cells[i].Cell)
			missing--
		}
	}
	return first
}

// route deals entries to the limbs whose ranges they are in.
func (w writer) route(limbs []limb, entries []cellblock.Entry) [][]cellblock.Entry {
	piles := make([][]cellblock.Entry, len(limbs))
	if len(limbs) == 1 {
		piles[0] = entries
		return piles
	}
	ranks := make([]uint64, len(limbs)*w.lanes())
	for i, l := range limbs {
		for lane, first := range l.first {
			if first != nil {
				ranks[lane*len(limbs)+i] = w.Rank(first, lane)
			}
		}
	}
	for _, e := range entries {
		lane, _ := w.span(e.Cell)
		rank, i := w.Rank(e.Cell, lane), len(limbs)-1
		for ; i > 0; i-- {
			first, start := limbs[i].first[lane], ranks[lane*len(limbs)+i]
			if first != nil && (start < rank || start == rank && w.Compare(first, e.Cell, lane) <= 0) {
				break
			}
		}
		piles[i] = append(piles[i], e)
	}
	return piles
}

// sorted returns cells in their order, lane by lane.
func (w writer) sorted(cells []cellblock.Entry) []cellblock.Entry {
	order := make([]radix.Pair, len(cells))
	for i, e := range cells {
		lane, _ := w.span(e.Cell)
		order[i] = radix.Pair{Key: uint64(lane)<<exact.RankBits | w.Rank(e.Cell, lane), At: uint64(i)}
	}
	radix.Sort(order, nil)
	out := make([]cellblock.Entry, len(cells))
	for i, start := 0, 0; i < len(order); i++ {
		out[i] = cells[order[i].At]
		if i+1 == len(order) || order[i+1].Key != order[i].Key {
			if lane := int(order[i].Key >> exact.RankBits); i > start {
				slices.SortFunc(out[start:i+1], func(a, b cellblock.Entry) int { return w.Compare(a.Cell, b.Cell, lane) })
			}
			start = i + 1
		}
	}
	return out
}

// inserted returns cells of one lane, which are in order, with others among them. A few others are
// placed by binary search, which spares decoding the rest.
func (w writer) inserted(cells, others []cellblock.Entry) []cellblock.Entry {
	end := len(cells)
	cells = append(cells, others...)
	if 32*len(others) > end {
		return w.sorted(cells)
	}
	for i, e := range slices.Backward(w.sorted(others)) {
		at := sort.Search(end, func(at int) bool { return w.Compare(cells[at].Cell, e.Cell, 0) > 0 })
		copy(cells[at+i+1:], cells[at:end])
		cells[at+i], end = e, at
	}
	return cells
}

// reachUnder returns the farthest reach of a cell under a link.
func (w writer) reachUnder(l *link) float64 {
	b := l.laneBound(-1)
	return w.reach(b.X0, b.X1)
}

// choose marks the farthest-reaching cells until each lane has the weight that it wants,
// leaving those that reach less far than floor. It lowers want by what it marks.
func (w writer) choose(cells []cellblock.Entry, want []int64, floor float64) (chosen []bool) {
	order := make([]radix.Pair, 0, len(cells))
	for i, e := range cells {
		x0, x1 := e.Cell.Range()
		reach := w.reach(x0, x1)
		if reach < floor {
			continue
		}
		if w.lanes() > 1 { // wide cells serve many lanes at once
			first, end := w.layout().Lanes(x0, x1)
			reach = float64(end - first)
		}
		order = append(order, radix.Pair{Key: exact.Ordered(-reach), At: uint64(i)})
	}
	radix.Sort(order, nil)
	chosen = make([]bool, len(cells))
	for _, p := range order {
		if slices.Max(want) <= 0 {
			break
		}
		c := cells[p.At].Cell
		if first, end := w.span(c); slices.Max(want[first:end]) > 0 {
			chosen[p.At] = true
			for lane := first; lane < end; lane++ {
				want[lane] -= cellblock.Weight(c)
			}
		}
	}
	return chosen
}

// divide separates the chosen cells from the rest, which stay in place. Both keep their order.
func divide(cells []cellblock.Entry, chosen []bool) (taken, rest []cellblock.Entry) {
	rest = cells[:0]
	for i, e := range cells {
		if chosen[i] {
			taken = append(taken, e)
		} else {
			rest = append(rest, e)
		}
	}
	return taken, rest
}

// quotas returns the want of a child that has no held cells.
func (w writer) quotas() []int64 { return slices.Repeat([]int64{w.quota()}, w.lanes()) }

// takeFarthest is choose and divide over all cells.
func (w writer) takeFarthest(cells []cellblock.Entry, want []int64) (taken, rest []cellblock.Entry) {
	return divide(cells, w.choose(cells, want, math.Inf(-1)))
}

// lacking returns, for each lane, a quota less the weight of the cells in that lane.
func (w writer) lacking(cells []cellblock.Entry) []int64 {
	want := w.quotas()
	for _, e := range cells {
		for lane, end := w.span(e.Cell); lane < end; lane++ {
			want[lane] -= cellblock.Weight(e.Cell)
		}
	}
	return want
}

// shortfall returns what a limb's held cells lack, or nil if they are as many as the node's
// invariant asks.
func (w writer) shortfall(l *limb) []int64 {
	want, short := w.lacking(l.cells), false
	for lane := range want {
		short = short || 2*want[lane] > w.quota() && !l.laneBound(lane).IsEmpty()
	}
	if !short {
		return nil
	}
	return want
}

// evenParts cuts cells into n parts of about equal weight, leaving out any that are empty.
func evenParts(cells []cellblock.Entry, n int64) (parts [][]cellblock.Entry) {
	left, _ := cellblock.Weigh(cells)
	for ; len(cells) > 0; n-- {
		size, share := 0, left/cmp.Or(n, 1)
		for ; size < len(cells) && share > 0; size++ {
			share, left = share-cellblock.Weight(cells[size].Cell), left-cellblock.Weight(cells[size].Cell)
		}
		parts, cells = append(parts, cells[:size:size]), cells[size:]
	}
	return parts
}
