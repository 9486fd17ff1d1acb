package cellblock

import (
	"math/bits"
	"slices"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/storage/pager"
)

// isDense reports whether so many points are better served by one read of a run's body than by
// one of each tile that they need. From a local file a tile costs about three times as much alone.
// Over a network it costs nearly as much as the body.
func (b *Batch) isDense(r *Run, points int) bool {
	return 2*points >= r.liveTiles || len(b.Points) > 1 && !b.Store.IsLocal()
}

// sweep makes t live tile i of the run being searched, and reports whether that succeeded.
func (b *Batch) sweep(r *Run, i int, t *tile) bool {
	if r.viewAtHand(i, t) {
		return true
	}
	if b.wantsBody && !b.hasBody && !b.Store.IsLocal() {
		defer b.Store.Claim(r.body)() // so that two threads do not both fetch it
		if r.viewAtHand(i, t) {
			return true
		}
	}
	data := b.readTile(r, i)
	if data != nil {
		r.view(i, data, t)
	}
	return data != nil
}

// readTile returns the bytes of a tile that is not at hand, or nil after a failure.
func (b *Batch) readTile(r *Run, i int) (data []byte) {
	switch {
	case b.Err != nil:
		return nil
	case !b.wantsBody:
		data = b.readInto(r.tileRef(i))
	case b.hasBody:
		data = r.tileIn(b.body, i)
	case b.readInto(r.body) != nil:
		data, b.hasBody = r.tileIn(b.body, i), true
		if !b.Store.IsLocal() { // the other tiles are too dear to fetch again
			for other := range r.liveTiles {
				b.Store.Offer(&r.parts, other, r.tileRef(other), r.tileIn(b.body, other), true)
			}
			return data
		}
	}
	if data != nil {
		b.Store.Offer(&r.parts, i, r.tileRef(i), data, true)
	}
	return data
}

func (b *Batch) readInto(ref pager.Ref) []byte {
	var err error
	b.body, err = b.Store.Read(ref, b.body)
	b.Fail(err)
	return b.body
}

// searchTile takes a range of a cloud through live tile i.
func (b *Batch) searchTile(r *Run, i int, in *cloud, from, to int) {
	if r.flat {
		b.test(r.flatCell(i), in.places[from:to])
		return
	}
	var frame trapezoid
	r.frame(i, &frame)
	for r.sparse && from < to && !r.mayHave(i, frame.spotAt(in.xs[from], in.ys[from])) {
		from++
	}
	var t tile
	if from == to || !b.sweep(r, i, &t) {
		return
	}
	if to-from >= 2*t.cells {
		b.searchByCell(r, &t, &frame, in, from, to)
		return
	}
	for k := from; k < to; k++ {
		for near := t.near(frame.spotAt(in.xs[k], in.ys[k])); near != 0; near &= near - 1 {
			if c := b.cellIn(r, &t, bits.TrailingZeros64(near)); c != nil {
				b.test(c, in.places[k:k+1])
			}
		}
	}
}

// searchByCell serves a tile with several points for each cell. It gathers the points in each
// cell's box, so that the cell is decoded once for them all.
func (b *Batch) searchByCell(r *Run, t *tile, frame *trapezoid, in *cloud, from, to int) {
	const lot, lotSize = maxTileCells, boxSize * maxTileCells
	n := to - from
	xs, ys, places := in.xs[from:to], in.ys[from:to], in.places[from:to]
	size := (n + lot - 1) / lot * lotSize
	b.spots, b.near = slices.Grow(b.spots[:0], size)[:size], slices.Grow(b.near[:0], n)[:n]
	for k := range n {
		frame.spotAt(xs[k], ys[k]).put(b.spots[k/lot*lotSize:], k%lot, lot)
	}
	for place := range t.cells {
		cellBox, count := boxIn(t.boxes, place, t.cells), 0
		for first := 0; first < n; first += lot {
			near := overlapping(b.spots[first/lot*lotSize:], lot, cellBox) & (1<<min(n-first, lot) - 1)
			for ; near != 0; near &= near - 1 {
				b.near[count] = places[first+bits.TrailingZeros64(near)]
				count++
			}
		}
		if count == 0 {
			continue
		}
		if c := b.cellIn(r, t, place); c != nil {
			b.test(c, b.near[:count])
		}
	}
}

// test records which of the points the cell holds.
func (b *Batch) test(c cell.Cell, places []uint32) {
	if c.IsLine() {
		return
	}
	if c.IsCurtain() {
		b.putAside(places)
		return
	}
	inside := b.inside[:0]
	if len(places) <= 2 {
		for _, place := range places {
			if c.Contains(b.Points[place][0], b.Points[place][1], &b.shape) {
				inside = append(inside, place)
			}
		}
	} else {
		c.Decode(&b.shape)
		inside = b.keepInside(slices.Grow(inside, len(places))[:len(places)], places)
	}
	if b.inside = inside; len(inside) > 0 && !b.IsDead(c) {
		b.record(c, inside)
	}
}

// TextPerMatch is how many bytes of text ids take the Room of one match.
const TextPerMatch = 32

// Taken returns how much of Room is.
func (b *Batch) Taken() int { return len(b.Matches) + len(b.Texts)/TextPerMatch }

func (b *Batch) record(c cell.Cell, inside []uint32) {
	if b.Taken()+len(inside) > b.Room {
		if b.MakeRoom == nil {
			b.Fail(ErrTooManyMatches)
			return
		}
		b.MakeRoom()
	}
	owner := c.Owner()
	match := Match{ID: owner.Int}
	if len(owner.Text) > 0 {
		match = Match{TextLen: uint32(len(owner.Text)), ID: int64(len(b.Texts))}
		b.Texts = append(b.Texts, owner.Text...)
	}
	for _, match.Place = range inside {
		b.Matches = append(b.Matches, match)
	}
}

// keepInside fills out with the places whose points the decoded shape holds. For a point
// in general position it takes no branch that depends on the point.
func (b *Batch) keepInside(out, places []uint32) []uint32 {
	s, n := &b.shape, 0
	floor, ceiling := s.Floor, s.Ceiling
	if len(floor) < 2 || len(ceiling) < 2 {
		return slices.DeleteFunc(append(out[:0], places...), func(place uint32) bool { return !s.Contains(b.Points[place]) })
	}
	points := b.Points
	for _, place := range places {
		x, y := points[place][0], points[place][1]
		f, c := 0, 0
		for i := 1; i < len(floor)-1; i++ {
			f += base.Bit(floor[i][0] <= x)
		}
		for i := 1; i < len(ceiling)-1; i++ {
			c += base.Bit(ceiling[i][0] <= x)
		}
		p, q, u, v := &floor[f], &floor[f+1], &ceiling[c], &ceiling[c+1]
		over, sure := exact.QuickTurn(q[0]-p[0], q[1]-p[1], x-p[0], y-p[1])
		under, alsoSure := exact.QuickTurn(v[0]-u[0], v[1]-u[1], x-u[0], y-u[1])
		out[n] = place
		if sure && alsoSure && x != s.X0 && x != s.X1 && x != p[0] && x != u[0] {
			n += base.Bit(over > 0) & base.Bit(under < 0) & base.Bit(s.X0 < x) & base.Bit(x < s.X1)
		} else {
			n += base.Bit(s.Contains(cell.Point{x, y}))
		}
	}
	return out[:n]
}
