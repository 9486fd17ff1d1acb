package grid

import (
	"math/bits"
	"slices"
)

const (
	// fewPartial is how many pieces may cover a square in part, without its being divided.
	fewPartial = 16
	// leastBits is the size under which a square's steps would be finer than its units.
	leastBits = 8
	// maxDivision is the most bits of each coordinate that one division takes.
	maxDivision = 6
	// A piece is placed in every square that it meets. These limit how many times that may be on
	// average: in one division, and in all of a patch.
	maxCopies, maxCopiesInAll = 6, 16
	// maxDoubt is how many tests of sketches an area's average point may seem to need, before it is divided.
	maxDoubt = 32
)

// A placement puts a piece in one of the smaller squares.
type placement struct{ piece, part int32 }

// build makes the patch of an area from the cells taken, and reports whether it is worth keeping.
// Long thin cells, such as strips, meet so many squares that it is not.
func (b *builder) build(area square) bool {
	b.area = area
	b.from, b.to = b.frame.around(0, area.x, area.lastX())
	list := b.sorted(area)
	if b.doubt(area, list) > maxDoubt {
		return false
	}
	b.room = maxCopiesInAll*len(list) + 1024
	b.root = b.fill(area, list)
	return 8*b.lost <= len(b.entries)/entrySize && len(b.sketches) <= maxSketchBytes
}

// doubt returns how many boxes of floors and ceilings the average point of a square is in.
func (b *builder) doubt(s square, list []int32) (sum float64) {
	share := func(from, to, start uint32) float64 {
		return max(float64(min(to, start+(1<<s.bits-1)))-float64(max(from, start)), 0) / float64(int64(1)<<s.bits)
	}
	for _, i := range list {
		p := &b.pieces[i]
		sum += share(p.left, p.right, s.x) * (share(p.bottom, p.floorTop, s.y) + share(p.ceilingBottom, p.top, s.y))
	}
	return sum
}

func (p *piece) fillsHeight(s square) bool {
	return p.floorTop < s.y && p.ceilingBottom > s.lastY() && !p.isCurtain
}

func (p *piece) covers(s square) bool { return p.left < s.x && p.right > s.lastX() && p.fillsHeight(s) }

// fill returns the slot for a square, given a list of the pieces that meet it.
func (b *builder) fill(s square, list []int32) slot {
	list, partial := b.merge(s, list)
	if by := b.chooseDivision(s, list, partial); by > 0 {
		return b.divide(s, by, list)
	}
	if len(list) > maxEntries || b.hasCurtains && slices.ContainsFunc(list, func(i int32) bool { return b.pieces[i].isCurtain }) {
		b.lost += len(list)
		return crowded
	}
	if len(list) == 0 {
		return 0
	}
	start := len(b.entries)
	b.entries = append(b.entries, make([]byte, entrySize*len(list))...)
	for place, i := range list {
		putEntry(b.entries[start:], place, len(list), &b.pieces[i], s, b.sketchOf(&b.pieces[i], s))
	}
	return newSlot(start/entrySize, len(list))
}

// merge works in place, and counts the pieces that are left and do not cover the square.
func (b *builder) merge(s square, list []int32) (kept []int32, partial int) {
	kept = list[:0]
	for len(list) > 0 {
		n, first := 1, len(kept)
		for n < len(list) && b.pieces[list[n]].owner == b.pieces[list[0]].owner {
			n++
		}
		if n == 1 {
			kept = append(kept, list[0])
		} else {
			kept = b.mergeFeature(kept, s, list[:n])
		}
		if !b.pieces[kept[first]].covers(s) {
			partial += len(kept) - first
		}
		list = list[n:]
	}
	return kept, partial
}

// mergeFeature appends the pieces of one feature, with those joined that stand side by side and
// fill the square's height. If they cover the square, it appends only them.
func (b *builder) mergeFeature(kept []int32, s square, own []int32) []int32 {
	first, open, isOwnCopy := len(kept), none, false
	for _, i := range own {
		p := b.pieces[i]
		switch {
		case !p.fillsHeight(s):
			kept = append(kept, i)
			continue
		case open == none || p.x0 < b.pieces[kept[open]].x0 || p.x0 > b.pieces[kept[open]].x1:
			open, isOwnCopy, kept = len(kept), false, append(kept, i)
		case p.x1 > b.pieces[kept[open]].x1:
			if !isOwnCopy { // other squares may have the piece too
				b.pieces = append(b.pieces, b.pieces[kept[open]])
				kept[open], isOwnCopy = int32(len(b.pieces)-1), true
			}
			span := &b.pieces[kept[open]]
			span.x1, span.right, span.isSpan = p.x1, p.right, true
		}
		if b.pieces[kept[open]].covers(s) {
			return append(kept[:first], kept[open])
		}
	}
	return kept
}

// chooseDivision returns the bits of each coordinate by which to divide a square, or 0 to leave it whole.
func (b *builder) chooseDivision(s square, list []int32, partial int) (by uint) {
	if partial <= fewPartial || s.bits <= leastBits {
		return 0
	}
	for by = min(uint(bits.Len(uint(partial))-2)/2, maxDivision, s.bits-leastBits); by > 0; by-- {
		copies := 0
		for _, i := range list {
			copies += b.pieces[i].columns(s, by).count() * b.pieces[i].rows(s, by).count()
		}
		if copies <= min(maxCopies*len(list), b.room) {
			break
		}
	}
	return by
}

// A reach is a range of the columns or rows of a divided square.
type reach struct{ first, last int }

func (r reach) count() int { return r.last - r.first + 1 }

// reachOf is for a range of units, along a side of the square that begins at start.
func reachOf(from, to, start uint32, s square, by uint) reach {
	last, bits := start+(1<<(s.bits&63)-1), (s.bits-by)&31
	if to < start || from > last {
		return reach{0, -1}
	}
	return reach{int((max(from, start) - start) >> bits), int((min(to, last) - start) >> bits)}
}

func (p *piece) columns(s square, by uint) reach { return reachOf(p.left, p.right, s.x, s, by) }
func (p *piece) rows(s square, by uint) reach    { return reachOf(p.bottom, p.top, s.y, s, by) }

// divide deals the pieces to the smaller squares, and fills those.
func (b *builder) divide(s square, by uint, list []int32) slot {
	piecesMark, listsMark := len(b.pieces), len(b.lists)
	b.place(s, by, list)
	parts, start := 1<<(2*by), len(b.slots)
	b.slots, b.room = append(b.slots, make([]slot, parts)...), b.room-len(b.placements)
	b.lists = append(b.lists, make([]int32, parts+1+len(b.placements))...)
	ends, dealt := b.lists[listsMark:][:parts+1], b.lists[listsMark+parts+1:]
	for _, p := range b.placements {
		ends[p.part+1]++
	}
	for i := range parts {
		ends[i+1] += ends[i]
	}
	for _, p := range b.placements {
		dealt[ends[p.part]] = p.piece
		ends[p.part]++
	}
	for i, from := 0, int32(0); i < parts; i, from = i+1, ends[i] {
		if from < ends[i] {
			filled := b.fill(s.part(by, i), dealt[from:ends[i]])
			b.slots[start+i] = filled
		}
	}
	b.pieces, b.lists = b.pieces[:piecesMark], b.lists[:listsMark]
	return newSlot(start, divided|int(by))
}

// place lists each piece once for every smaller square that it meets. A piece that runs through
// several columns is measured anew in each, where its edges span fewer rows.
func (b *builder) place(s square, by uint, list []int32) {
	b.placements = b.placements[:0]
	for _, i := range list {
		across := b.pieces[i].columns(s, by)
		isWide := b.pieces[i].right-b.pieces[i].left > 2<<(s.bits-by) && !b.pieces[i].fillsHeight(s)
		for column := across.first; column <= across.last; column++ {
			if isWide {
				part := s.part(by, column)
				from, to := b.frame.around(0, part.x, part.lastX())
				b.pieces = append(b.pieces, b.pieces[i])
				i = int32(len(b.pieces) - 1)
				b.measure(&b.pieces[i], from, to)
			}
			up := b.pieces[i].rows(s, by)
			for row := up.first; row <= up.last; row++ {
				b.placements = append(b.placements, placement{i, int32(row<<(by&7) | column)})
			}
		}
	}
}
