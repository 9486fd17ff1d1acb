package plumb

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
)

// An extract is the cells of a view that has few features, in memory. The trees know nothing of
// properties, so there a ray or a search for the nearest passes over every hidden cell on its way:
// the fewer features a view has, the more. An extract is made once that has cost as much as making it.
type extract struct {
	// What the sweep of the verdicts has admitted. They do not change once it has ended.
	ids     []ID
	idBytes int64
	isFew   bool

	passedOver atomic.Int64 // hidden cells
	making     sync.Mutex   // held while state is made
	state      atomic.Pointer[engine.State]
	isTooLarge atomic.Bool
}

const (
	// Of the verdicts' memory, the ids may take a quarter and the cells a half.
	idShare, cellShare = 4, 2
	bytesPerID         = 32
	// extractCost is about how many cells a search passes over in the time of extracting one feature.
	extractCost = 16
)

func (e *extract) start()  { e.ids, e.idBytes, e.isFew = nil, 0, true }
func (e *extract) giveUp() { e.ids, e.isFew = nil, false }

// note takes the next id that is admitted.
func (e *extract) note(id cell.Owner, memory int64) {
	e.idBytes += bytesPerID + int64(len(id.Text))
	if e.idBytes > memory/idShare {
		e.giveUp()
		return
	}
	e.ids = append(e.ids, idOf(id))
}

// scope returns the state in which to search for cells, and the verdicts that those still need, if any.
func (q *query) scope() (*engine.State, *verdicts, error) {
	v := q.verdicts()
	if v == nil || v.swept.Load() == nil {
		return q.state, v, nil
	}
	e := &v.extract
	if e.state.Load() == nil && e.isFew && !e.isTooLarge.Load() && e.passedOver.Load() >= extractCost*int64(len(e.ids)) {
		if err := e.fill(q.state, v.memory/cellShare); err != nil {
			return nil, nil, q.ix.named(err)
		}
	}
	if state := e.state.Load(); state != nil {
		return state, nil, nil
	}
	return q.state, v, nil
}

// fill makes the cells again from the features' records, unless they weigh more than there is room for.
func (e *extract) fill(whole *engine.State, room int64) error {
	e.making.Lock()
	defer e.making.Unlock()
	if e.state.Load() != nil || e.isTooLarge.Load() {
		return nil
	}
	var cells []cellblock.Entry
	var arena cellblock.Arena
	var cutter cut.Cutter
	var sweep catalog.Sweep
	keep := func(c cell.Cell) {
		if room -= cellblock.Weight(c); room >= 0 {
			cells = append(cells, cellblock.Entry{Cell: arena.Copy(c)})
		}
	}
	for _, id := range e.ids {
		key := catalog.NewKey(catalog.Geometry, id.owner())
		record, found, err := whole.Value(&key, &sweep)
		if !found {
			return cmp.Or(err, damagedFeature(id, "its geometry is missing"))
		}
		if int64(len(record)) > room { // its cells would be larger still
			room = -1
		} else if _, err := cutter.Replay(record, id.owner(), keep); err != nil {
			return damagedFeature(id, err.Error())
		}
		if room < 0 {
			e.isTooLarge.Store(true)
			return nil
		}
	}
	e.state.Store(whole.WithOnly(cells))
	return nil
}
