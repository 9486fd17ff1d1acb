package cellblock

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// A point may be in any number of features, and a ray may meet any number at once. An Overflow
// lets a probe keep such an answer in bounded memory, by sorting it through a scratch file.
type Overflow struct {
	Scratch extsort.Scratch
	Memory  int64
}

// maxKept is the most bytes that a probe keeps for the next search, and manyFound the most cells.
const maxKept, manyFound = 64 << 10, 1 << 12

// find adds a copy of a cell to Found, since its tile may be gone before the search ends.
func (p *Probe) find(c cell.Cell) {
	// One feature's curtains are tallied in memory in any case, so to spill those of the first gains nothing.
	if !c.IsCurtain() || len(p.Found) == 0 || c.Owner().Compare(p.Found[0].Owner()) != 0 {
		p.foundWeight += Weight(c)
	}
	if p.Overflow != nil && p.foundWeight > p.Overflow.Memory/2 {
		p.overflow()
		p.foundWeight = Weight(c)
	}
	if cap(p.kept)-len(p.kept) < len(c) { // the earlier ones stay where they are
		p.kept = make([]byte, 0, max(len(c), min(2*cap(p.kept), maxKept), 512))
	}
	p.kept = append(p.kept, c...)
	p.Found = append(p.Found, p.kept[len(p.kept)-len(c):len(p.kept):len(p.kept)])
}

// forgetFound empties the answer.
func (p *Probe) forgetFound() {
	p.Found, p.kept, p.foundWeight = p.Found[:0], p.kept[:0], 0
	if p.spilled != nil {
		p.spilled.Close()
		p.spilled = nil
	}
}

// overflow spills, unless no scratch file can be made. An answer that takes memory is better than none.
func (p *Probe) overflow() {
	if p.spilled == nil && !p.Overflow.Scratch.IsUsable() {
		p.Overflow = nil
		return
	}
	p.spill()
}

// spill moves Found into the sorter, by owner.
func (p *Probe) spill() {
	if p.spilled == nil {
		p.spilled = extsort.New(p.Overflow.Scratch, p.Overflow.Memory, func(_ uint64, a, b []byte) int {
			return cmp.Or(cell.Cell(a).Owner().Compare(cell.Cell(b).Owner()), bytes.Compare(a, b))
		})
	}
	for _, c := range p.Found {
		key := uint64(math.MaxUint64) // texts come after integers
		if owner := c.Owner(); len(owner.Text) == 0 {
			key = uint64(owner.Int) ^ 1<<63
		}
		p.spilled.Add(key, c)
	}
	p.Fail(p.spilled.Err())
	p.Found, p.kept = p.Found[:0], p.kept[:0]
}

// HasOverflowed reports whether Found has only the last of the answer. EachFeature then gives all.
func (p *Probe) HasOverflowed() bool { return p.spilled != nil }

// EachFeature yields one cell for each feature in an answer that has overflowed, in the order of their
// ids, until yield returns false. A cell is valid until the next. It leaves a failure in Err.
func (p *Probe) EachFeature(yield func(cell.Cell) bool) {
	p.spill()
	cursor := p.spilled.Cursor()
	var own []cell.Cell // one feature's, which must be together if they are curtains
	for more := p.Err == nil && cursor.Next(); more; {
		own = append(own[:0], slices.Clone(cursor.Record))
		for more = cursor.Next(); more && own[0].Owner().Compare(cell.Cell(cursor.Record).Owner()) == 0; more = cursor.Next() {
			own = append(own, slices.Clone(cursor.Record))
		}
		if p.Direction == 0 {
			own = cell.Tally(own, p.point, &p.shape)
		}
		if cursor.Err() != nil || len(own) > 0 && !yield(own[0]) {
			break
		}
	}
	p.Fail(cursor.Err())
}
