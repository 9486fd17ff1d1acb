package band

import (
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Apply returns the stack with changes made, of which no two have the same cell, and its weight.
// It frees the blocks that it replaces.
//
// Cost: O(1) I/Os for each band, and amortized O(1/B) for each change.
func (s Stack) Apply(env *cellblock.Env, changes []cellblock.Entry) (Stack, int64) {
	old := s.open(env)
	env.Store.Free(pager.Ref(s))
	if len(old.bands) == 0 {
		old = &node{built: old.built, bands: make([]band, 1)}
	}
	piles := cellblock.Deal(changes, len(old.bands), func(c cell.Cell) int { return old.bandOf(keyOf(c)) })
	n := node{built: old.built}
	for i, b := range old.bands {
		n.bands = append(n.bands, b.push(env, piles[i])...)
	}
	return n.write(env)
}

// IsOutgrown reports whether the stack has changed so much since it was built that its leaf
// should be laid out anew. That takes changes in proportion to its weight, which pay for the work.
func (s Stack) IsOutgrown(env *cellblock.Env) bool {
	n := s.open(env)
	weight := n.weight()
	return weight > 2*n.built || 4*weight < n.built || int64(len(n.bands)) > 4+4*weight/usualWeight(env.Shape)
}

// bufferLimit is the weight of changes that may wait above a band: about a quarter of its own.
// More would make rewriting it cheaper, and send more queries to a second tile.
//
// Changes that are spread evenly would fill all buffers at the same moment, and one commit would
// rewrite the whole map. So the share goes by the run's checksum, from an eighth to three eighths.
func (b *band) bufferLimit() int64 { return b.weight * int64(32+b.ref.Sum%64) / 256 }

// push adds changes to a band: to its buffer while they fit. It returns what takes the band's
// place, which is nothing if it is now empty and several if it has split.
func (b band) push(env *cellblock.Env, changes []cellblock.Entry) []band {
	switch {
	case len(changes) == 0 || env.Failed():
	case env.Fits(b.buffer, changes, b.bufferLimit()):
		var added cell.Bound
		b.buffer, added = env.Append(b.buffer, changes, nil, b.bufferLimit()/2)
		if !added.IsEmpty() {
			b.bound = cell.Union(b.bound, added)
		}
	default:
		return b.flush(env, changes)
	}
	return []band{b}
}

// flush rewrites a band with its buffer and the newer changes.
func (b band) flush(env *cellblock.Env, changes []cellblock.Entry) []band {
	env.Count(cellblock.BandFlush)
	changes = env.Drain(b.buffer, changes)
	cells, fresh := cellblock.Settle(env.TakeBriefly(b.ref, len(changes)), changes)
	cells = append(cells, slices.DeleteFunc(fresh, func(e cellblock.Entry) bool { return e.Dead })...)
	weight, _ := cellblock.Weigh(cells)
	switch {
	case weight == 0:
		return nil
	case weight <= maxWeight(env.Shape):
		return []band{writeBand(env, b.from, cells)}
	}
	env.Count(cellblock.BandSplit)
	builder := NewBuilder(env, env.SortMemory/2)
	defer builder.Close()
	for _, e := range cells {
		builder.Add(e.Cell)
	}
	parts := builder.bands()
	if len(parts) > 0 {
		parts[0].from = b.from
	}
	return parts
}
