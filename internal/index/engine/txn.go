package engine

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
)

// A Txn is one atomic change, of any size. It gathers changes in memory. When they outgrow
// their share of it they go into new copies of the trees, which no one else can see.
//
// It must end with Commit or Rollback. After a failure its methods do nothing, and Err and
// Commit return that failure.
type Txn struct {
	Facts

	db      *DB
	state   State // without the changes below
	cells   []cellblock.Entry
	records catalog.Set
	arena   cellblock.Arena
	sweep   catalog.Sweep
	size    int64 // of cells, records and the state's recent changes
	owed    int64 // the weight of cells for which it has not done its share of the backlog

	putsOffWork   bool  // its share is to follow the commit; see advanceBehind
	hasWorkBehind bool  // there is such a share
	workBehind    int64 // the cells' part of it
	settles       bool  // it leaves no backlog of records

	env      *cellblock.Env // nil until the trees are touched
	unlogged bool           // some changes are no longer at hand for a log record
	waited   time.Duration
	ended    bool
}

// Begin starts a transaction, once the one before has been logged.
func (db *DB) Begin() (*Txn, error) {
	if !db.isWritable() {
		return nil, ErrReadOnly
	}
	start := time.Now()
	db.writing.Lock()
	err := db.Store.Broken()
	if db.Latest() == nil {
		err = ErrClosed
	}
	if err == nil && db.isOutdated() {
		err = db.upgrade()
	}
	if err != nil {
		db.writing.Unlock()
		return nil, err
	}
	t := db.newTxn()
	t.waited = time.Since(start)
	return t, nil
}

func (db *DB) newTxn() *Txn {
	head := db.head.Load()
	return &Txn{Facts: head.Facts, db: db, state: *head, size: head.recentSize()}
}

// Err returns the transaction's failure, if any.
func (t *Txn) Err() error {
	if t.env == nil {
		return nil
	}
	return t.env.Err
}

// Change copies in the insert of a cell, or its delete. It reads nothing.
//
// In an index of features, a cell may be inserted only if it is absent and deleted only if it is
// there, but for repeats since the last Set: a feature may have the same cell twice.
func (t *Txn) Change(c cell.Cell, dead bool) {
	t.Steps = t.Steps || !dead && c.HasSteps()
	if t.cells == nil {
		t.cells = make([]cellblock.Entry, 0, t.db.lastCells)
	}
	t.cells = append(t.cells, cellblock.Entry{Cell: t.arena.Copy(c), Dead: dead})
	t.size, t.owed = t.size+cellblock.Weight(c), t.owed+cellblock.Weight(c)
	if t.db.Kind == Segments {
		t.spillIfFull()
	}
}

// Set takes in a record of the catalogue, and keeps its bytes.
func (t *Txn) Set(r catalog.Record) {
	if t.records.Len() == 0 {
		t.records.Grow(t.db.lastRecords)
	}
	t.records.Put(r)
	t.size += int64(r.Size()) + 32
	t.spillIfFull()
}

func (t *Txn) spillIfFull() {
	if t.size > t.db.recentLimit() || t.db.Unbuffered {
		start := time.Now()
		t.spill(t.db.spillWork())
		t.waited += time.Since(start)
	}
}

// Value is State.Value, with the transaction's own changes. It is valid until the next call.
func (t *Txn) Value(key catalog.Key) (value []byte, found bool, err error) {
	if err := t.Err(); err != nil {
		return nil, false, err
	}
	if r := t.records.Get(&key); r != nil {
		return r.Value, !r.Dead, nil
	}
	return t.state.Value(&key, &t.sweep)
}

// A transaction starts with room for as many changes as the last had, up to maxForeseen.
const maxForeseen = 1 << 12

// gathered empties the transaction's memory, and returns one change for each cell and key.
func (t *Txn) gathered() (cells []cellblock.Entry, records []catalog.Record) {
	if len(t.cells) > 0 {
		t.db.lastCells, t.db.lastRecords = min(len(t.cells), maxForeseen), min(t.records.Len(), maxForeseen)
	}
	cells, records = t.db.condense(t.cells, t.state.Format), t.records.Drain()
	t.cells, t.state.Facts = nil, t.Facts
	return cells, records
}

// View returns the state with the changes so far. It is valid until the next change.
func (t *Txn) View() (*State, error) {
	if len(t.cells) > 0 || t.records.Len() > 0 {
		cells, records := t.gathered()
		t.state.addRecent(&t.db.encoder, cells, records)
		t.unlogged = true
	}
	return &t.state, t.Err()
}

// touchTrees lets the transaction write and free blocks.
func (t *Txn) touchTrees() {
	if t.env == nil {
		t.env = t.db.NewEnv(context.Background())
		t.env.Fail(t.db.worker.await())
		t.db.Store.Begin()
	}
}

// awaitWorker waits for the share of the commit before, and takes on its failure.
func (t *Txn) awaitWorker() {
	if t.db.worker.await() != nil {
		t.touchTrees()
	}
}

// spill moves all changes in memory into the file, and does some work on the backlog beyond the
// transaction's share.
func (t *Txn) spill(extraWork int64) {
	cells, records := t.gathered()
	t.spillGathered(cells, records, extraWork)
}

func (t *Txn) spillGathered(cells []cellblock.Entry, records []catalog.Record, extraWork int64) {
	t.touchTrees()
	s := &t.state
	olderCells, olderRecords := s.recentCells, s.recentRecords
	s.recentCells, s.recentRecords, t.size, t.unlogged = recentCells{}, nil, 0, true
	if t.env.Failed() {
		return
	}
	if t.db.Plain { // a backlog would add reads that the paper's bound does not have
		s.Tree = s.Tree.Apply(t.env, s.mergeCells(olderCells, cells))
		return
	}
	catalogEnv := t.db.NewEnv(context.Background())
	sideBySide(olderCells.count()+len(cells),
		func() { t.db.worker.records.spill(catalogEnv, s, olderRecords, records, !t.settles) },
		func() { s.Backlog = t.extendBacklog(s.mergeCells(olderCells, cells)) })
	t.env.Fail(catalogEnv.Err)
	t.sweep.Reset()
	t.workOnBacklog(0, extraWork)
	t.db.worker.handOver(s)
}

// manyCells are enough to be worth a goroutine.
const manyCells = 512

// sideBySide does two jobs on so many cells, at once if they are many.
func sideBySide(cells int, first, second func()) {
	if cells < manyCells {
		first()
		second()
		return
	}
	var both sync.WaitGroup
	both.Go(first)
	second()
	both.Wait()
}

func (t *Txn) extendBacklog(cells []cellblock.Entry) cellblock.Buffer {
	backlog := slices.Clip(t.state.Backlog)
	for len(cells) > 0 {
		n := countWithin(cells, 2*t.db.recentLimit())
		chunk, _ := t.env.WriteChunk(cells[:n], nil)
		backlog, cells = append(backlog, chunk), cells[n:]
	}
	return backlog
}

// countWithin returns how many of the first entries it takes to reach a weight, or all.
func countWithin(entries []cellblock.Entry, weight int64) (n int) {
	for ; n < len(entries) && weight > 0; n++ {
		weight -= cellblock.Weight(entries[n].Cell)
	}
	return n
}

// workOnBacklog does the share of the transaction's cells and of records of some size, and some extra.
func (t *Txn) workOnBacklog(recordSize, extraWork int64) {
	t.awaitWorker()
	w, work := &t.db.worker, int64(0)
	if chunks := w.waiting(&t.state); chunks > 0 {
		work = shareOf(t.owed, chunks) + extraWork
	}
	t.owed = 0
	switch recordsAreDue := w.records.charge(&t.state, recordSize); {
	case work == 0 && !recordsAreDue || t.Err() != nil:
	case t.putsOffWork:
		t.hasWorkBehind, t.workBehind = true, t.workBehind+work
	default:
		t.touchTrees()
		t.env.Fail(w.advance(&t.state, work))
	}
}

// Rollback drops the changes. After Commit it does nothing.
func (t *Txn) Rollback() {
	if t.ended {
		return
	}
	t.ended = true
	if t.env != nil {
		t.db.rollback()
	}
	t.db.writing.Unlock()
}
