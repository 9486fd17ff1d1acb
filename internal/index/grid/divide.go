package grid

import (
	"math/bits"
	"slices"
)

const (
	// fewPartial is how many pieces may cover a square in part, without its being divided.
	fewPartial = 8
	// leastBits is the size under which a square's steps would be finer than its units.
	leastBits = 7
	// maxDivision is the most bits of each coordinate that one division takes.
	maxDivision = 6
	// A piece is placed in every square that it meets. These limit how many times that may be on
	// average: in one division, and in all of a patch.
	maxCopies, maxCopiesInAll = 6, 16
)

// A placed piece is in one of the smaller squares.
type placed struct {
	piece
	part int32
}

// build makes the patch of an area from the cells taken, and reports whether it is worth keeping.
// Long thin cells, such as strips, meet so many squares that it is not.
func (b *builder) build(area square) bool {
	pieces := b.sorted(area)
	b.room = maxCopiesInAll*len(pieces) + 1024
	b.slots[0] = b.fill(area, pieces)
	return b.lost <= len(b.entries) && len(b.records) <= maxRecordBytes
}

func (p *piece) fillsHeight(s square) bool { return p.floorTop < s.y && p.ceilingBottom > s.lastY() }

func (p *piece) covers(s square) bool { return p.fillsHeight(s) && p.left < s.x && p.right > s.lastX() }

// fill returns the slot for a square, given the pieces that meet it.
func (b *builder) fill(s square, pieces []piece) slot {
	pieces, partial := b.merge(s, pieces)
	if by := b.chooseDivision(s, pieces, partial); by > 0 {
		return b.divide(s, by, pieces)
	}
	hasCurtain := slices.ContainsFunc(pieces, func(p piece) bool { return b.sources[p.source].isCurtain })
	if len(pieces) > maxEntries || hasCurtain {
		b.lost += len(pieces)
		return crowded
	}
	if len(pieces) == 0 {
		return 0
	}
	start := len(b.entries)
	for i := range pieces {
		b.entries = append(b.entries, newEntry(&pieces[i], s, b.recordOf(&pieces[i], s)))
	}
	return newSlot(start, len(pieces))
}

// merge joins the pieces of a feature that stand side by side and fill the square's height. If they
// cover the square, its other pieces go. It works in place, and counts those that are left and do
// not cover the square.
func (b *builder) merge(s square, pieces []piece) (kept []piece, partial int) {
	n := 0
	for i := 0; i < len(pieces); {
		owner, first, open := pieces[i].owner, n, none
		for ; i < len(pieces) && pieces[i].owner == owner; i++ {
			p := &pieces[i]
			fills := p.fillsHeight(s) && !b.sources[p.source].isCurtain
			switch {
			case open != none && pieces[open].covers(s):
			case fills && open != none && pieces[open].x0 <= p.x0 && p.x0 <= pieces[open].x1:
				pieces[open].extend(p)
			default:
				if fills {
					open = n
				}
				pieces[n] = *p
				n++
			}
		}
		if open != none && pieces[open].covers(s) {
			pieces[first], n = pieces[open], first+1
		} else {
			partial += n - first
		}
	}
	return pieces[:n], partial
}

func (p *piece) extend(next *piece) {
	if next.x1 > p.x1 {
		p.x1, p.right, p.isSpan = next.x1, next.right, true
	}
}

// chooseDivision returns the bits of each coordinate by which to divide a square, or 0 to leave it whole.
func (b *builder) chooseDivision(s square, pieces []piece, partial int) (by uint) {
	if partial <= fewPartial || s.bits <= leastBits {
		return 0
	}
	for by = min(uint(bits.Len(uint(partial))-1)/2, maxDivision, s.bits-leastBits); by > 0; by-- {
		copies := 0
		for i := range pieces {
			columns, rows := pieces[i].columns(s, by), pieces[i].rows(s, by)
			copies += (columns.last - columns.first + 1) * (rows.last - rows.first + 1)
		}
		// Halving is no gain if each piece is in all four parts.
		if copies <= min(maxCopies*len(pieces), b.room) && (by > 1 || len(pieces) <= 4*maxEntries || 4*copies < 13*len(pieces)) {
			break
		}
	}
	return by
}

// A reach is a range of the columns or rows of a divided square.
type reach struct{ first, last int }

func reachOf(from, to, start uint32, s square, by uint) reach {
	last := start + (1<<s.bits - 1)
	if to < start || from > last {
		return reach{0, -1}
	}
	return reach{int((max(from, start) - start) >> (s.bits - by)), int((min(to, last) - start) >> (s.bits - by))}
}

func (p *piece) columns(s square, by uint) reach { return reachOf(p.left, p.right, s.x, s, by) }
func (p *piece) rows(s square, by uint) reach    { return reachOf(p.bottom, p.top, s.y, s, by) }

// divide deals the pieces to the smaller squares, and fills those.
func (b *builder) divide(s square, by uint, pieces []piece) slot {
	b.place(s, by, pieces)
	parts, start := 1<<(2*by), len(b.slots)
	b.slots, b.room = append(b.slots, make([]slot, parts)...), b.room-len(b.placed)

	piecesMark, endsMark := len(b.pieces), len(b.ends)
	b.pieces = slices.Grow(b.pieces, len(b.placed))[:piecesMark+len(b.placed)]
	b.ends = append(b.ends, make([]int32, parts+1)...)
	dealt, ends := b.pieces[piecesMark:], b.ends[endsMark:]
	for i := range b.placed {
		ends[b.placed[i].part+1]++
	}
	for i := range parts {
		ends[i+1] += ends[i]
	}
	for i := range b.placed {
		next := &ends[b.placed[i].part]
		dealt[*next] = b.placed[i].piece
		*next++
	}
	for i, from := 0, int32(0); i < parts; i, from = i+1, ends[i] {
		if from < ends[i] {
			filled := b.fill(s.part(by, i), dealt[from:ends[i]])
			b.slots[start+i] = filled
		}
	}
	b.pieces, b.ends = b.pieces[:piecesMark], b.ends[:endsMark]
	return newSlot(start, divided|int(by))
}

// place lists each piece once for every smaller square that it meets. A piece that runs through
// some columns is measured anew in each, where its edges span fewer rows.
func (b *builder) place(s square, by uint, pieces []piece) {
	var columns [1 << maxDivision]struct{ from, to float64 }
	for i := range 1 << by {
		part := s.part(by, i)
		columns[i].from, columns[i].to = b.frame.around(0, part.x, part.lastX())
	}
	b.placed = b.placed[:0]
	for _, p := range pieces {
		across := p.columns(s, by)
		isWide := p.right-p.left > 1<<(s.bits-by) && !p.fillsHeight(s)
		for column := across.first; column <= across.last; column++ {
			if isWide {
				b.measure(&p, columns[column].from, columns[column].to)
			}
			up := p.rows(s, by)
			for row := up.first; row <= up.last; row++ {
				b.placed = append(b.placed, placed{p, int32(row<<by | column)})
			}
		}
	}
}
