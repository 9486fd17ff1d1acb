package plumb

import (
	"cmp"
	"math/bits"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/condition"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/index/grid"
	"github.com/plumb/plumb/internal/index/verdict"
)

// A filter is the conditions of a view, and what it has learned of the state that it last met.
type filter struct {
	onProperties, onID []condition.Test
	latest             atomic.Pointer[verdicts]
}

// admits applies the conditions. A nil filter admits every feature.
func (f *filter) admits(id cell.Owner, properties []byte) bool {
	if f == nil {
		return true
	}
	for i := range f.onProperties {
		if !f.onProperties[i].Holds(properties) {
			return false
		}
	}
	for i := range f.onID {
		var digits [20]byte
		if len(id.Text) > 0 && !f.onID[i].HoldsForText(id.Text) ||
			len(id.Text) == 0 && !f.onID[i].HoldsForNumber(strconv.AppendInt(digits[:0], id.Int, 10)) {
			return false
		}
	}
	return true
}

// admitsLabel is admits for a feature's record on the shelf of properties.
func (f *filter) admitsLabel(state *engine.State, r *catalog.Record) (bool, error) {
	label, err := r.Load(state.Store())
	if err != nil {
		return false, err
	}
	if len(label) < areaSize {
		_, _, err = parseLabel(idOf(r.Key.ID()), label)
		return false, err
	}
	return f.admits(r.Key.ID(), label[areaSize:]), nil
}

// admitsRecord applies the index's filter, if it has one, to a record of either shelf that a scan has met.
func (q *query) admitsRecord(r *catalog.Record) (bool, error) {
	switch {
	case q.ix.filter == nil:
		return true, nil
	case r.Key.Shelf() == catalog.Properties:
		return q.ix.filter.admitsLabel(q.state, r)
	}
	return q.verdicts().lookUp(r.Key.ID(), q.sweep)
}

// verdicts says which features of one state a filter admits. It looks each up until that has
// cost about as much as a sweep of the whole catalogue, and then it sweeps. So a few questions
// read a few pages, and many cost a bit of memory each.
type verdicts struct {
	filter *filter
	state  *engine.State
	memory int64
	// readsAhead says that the index may use a second thread.
	readsAhead bool

	asked    atomic.Int64
	sweeping sync.Mutex // held while swept is made
	swept    atomic.Pointer[verdict.Set]

	extract extract
}

// lookupCost is about how many features a sweep tests in the time of one lookup.
const lookupCost = 8

// verdicts returns those of the query's state, or nil if the index has no filter.
func (q *query) verdicts() *verdicts {
	f := q.ix.filter
	if f == nil {
		return nil
	}
	v := f.latest.Load()
	if v == nil || v.state != q.state {
		v = &verdicts{filter: f, state: q.state, memory: q.ix.db.Memory / 16, readsAhead: q.ix.threads > 1}
		f.latest.Store(v)
	}
	return v
}

// isWorthASweep weighs lookups by their time and, where the cache is too small to spare them that, by
// the page that each reads.
func (v *verdicts) isWorthASweep(lookups int64) bool {
	db, size := v.state.DB(), v.state.Store().Size()
	return lookups*lookupCost > v.state.Features || size > db.Memory/2 && lookups*int64(catalog.PageSize(db.Shape)) > size
}

// expect is told of questions to come. v may be nil.
// It returns the swept set, or nil if it is too soon for one.
func (v *verdicts) expect(questions int) (*verdict.Set, error) {
	if v == nil {
		return nil, nil
	}
	if set := v.swept.Load(); set != nil || !v.isWorthASweep(v.asked.Add(int64(questions))) {
		return set, nil
	}
	v.sweeping.Lock()
	defer v.sweeping.Unlock()
	if set := v.swept.Load(); set != nil {
		return set, nil
	}
	set := verdict.NewSet(v.memory)
	v.extract.start()
	var failure error
	scan := v.state.ScanRecords
	if v.readsAhead {
		scan = v.state.ScanRecordsAhead
	}
	err := scan(catalog.Properties, func(r catalog.Record) bool {
		var admitted bool
		admitted, failure = v.filter.admitsLabel(v.state, &r)
		if admitted {
			v.extract.note(r.Key.ID(), v.memory)
		}
		if admitted && !set.Add(r.Key.ID()) {
			v.extract.giveUp()
			return false
		}
		return failure == nil
	})
	if err := cmp.Or(failure, err); err != nil {
		return nil, err
	}
	v.swept.Store(set)
	return set, nil
}

func (v *verdicts) admits(id cell.Owner) (bool, error) {
	set, err := v.expect(1)
	if err != nil {
		return false, err
	}
	if set != nil {
		if admitted, known := set.Has(id); known {
			return admitted, nil
		}
	}
	return v.lookUp(id, nil)
}

func (v *verdicts) lookUp(id cell.Owner, sweep *catalog.Sweep) (bool, error) {
	key := catalog.NewKey(catalog.Properties, id)
	label, found, err := v.state.Value(&key, sweep)
	if !found {
		return false, cmp.Or(err, damagedFeature(idOf(id), "its properties are missing"))
	}
	return v.filter.admitsLabel(v.state, &catalog.Record{Key: key, Value: label})
}

// keepAdmitted drops, from the given place on, the ids that the index's filter does not admit.
func (q *query) keepAdmitted(ids []ID, from int) ([]ID, error) {
	v := q.verdicts()
	if v == nil {
		return ids, nil
	}
	kept := ids[:from]
	for _, id := range ids[from:] {
		admitted, err := v.admits(id.owner())
		if err != nil {
			return ids[:from], q.ix.named(err)
		}
		if admitted {
			kept = append(kept, id)
		}
	}
	return kept, nil
}

// keepMatches drops the matches of a batch that are not admitted, and may reorder the rest. v may be nil.
func (v *verdicts) keepMatches(matches []cellblock.Match, texts []byte) ([]cellblock.Match, error) {
	if v == nil {
		return matches, nil
	}
	set, err := v.expect(len(matches))
	if err != nil {
		return nil, err
	}
	kept := 0
	var unknown []cellblock.Match
	for _, m := range matches {
		var admitted, known bool
		if set != nil && m.TextLen == 0 {
			admitted, known = set.HasInt(m.ID)
		} else if set != nil {
			admitted, known = set.Has(m.Owner(texts))
		}
		matches[kept] = m
		kept += base.Bit(admitted) // which is hard to foresee, so do not branch on it
		if !known {
			unknown = append(unknown, m)
		}
	}

	// The rest are looked up in the catalogue's order, so that each page is read once.
	compare := func(a, b cellblock.Match) int { return a.CompareOwner(b, texts) }
	slices.SortFunc(unknown, compare)
	var sweep catalog.Sweep
	var admitted bool
	for i, m := range unknown {
		if i == 0 || compare(unknown[i-1], m) != 0 {
			if admitted, err = v.lookUp(m.Owner(texts), &sweep); err != nil {
				return nil, err
			}
		}
		matches[kept] = m
		kept += base.Bit(admitted)
	}
	return matches[:kept], nil
}

// hides reports whether a cell's feature is filtered out. An error fails the search that met it. v may be nil.
func (v *verdicts) hides(c cell.Cell, search *cellblock.Reader) bool {
	if v == nil {
		return false
	}
	admitted, err := v.admits(c.Owner())
	if err != nil {
		search.Fail(err)
	}
	if !admitted {
		v.extract.passedOver.Add(1)
	}
	return !admitted
}

// sortOut returns the points of a lot whose sole id is admitted, and those that need a closer look.
// The verdicts may be nil.
func (v *verdicts) sortOut(lot *grid.Lot) (sole, several uint64) {
	if v == nil {
		return lot.Sole, lot.Several
	}
	set := v.swept.Load()
	if set == nil {
		return 0, lot.Sole | lot.Several
	}
	several = lot.Several
	for left := lot.Sole; left != 0; left &= left - 1 {
		i := bits.TrailingZeros64(left)
		admitted, known := set.HasInt(lot.ID(i))
		sole, several = sole|uint64(base.Bit(admitted))<<i, several|uint64(base.Bit(!known))<<i
	}
	return sole, several
}
