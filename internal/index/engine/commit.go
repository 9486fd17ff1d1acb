package engine

import (
	"time"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
)

// One commit writes all that the log holds as the backlog, so the log's size sets the longest wait.
const minLog, maxLog = 64 << 10, pager.MaxLog / 2

// Commit makes the changes durable, and then visible. A small change is one record in the
// log and one sync, which it shares with any that were logged meanwhile. A large one, or one
// that finds the log full, is a checkpoint. On an error the index is as it was.
func (t *Txn) Commit() error {
	start, db := time.Now(), t.db
	logged, err := t.write()
	if err != nil {
		t.Rollback()
		return err
	}
	if t.hasWorkBehind {
		db.worker.advanceBehind(logged, t.workBehind)
	}
	t.ended = true
	db.writing.Unlock()
	if err := db.awaitDurable(logged); err != nil {
		return err
	}
	db.Commits.Add(1)
	for wait := int64(t.waited + time.Since(start)); ; {
		if longest := db.longestWait.Load(); wait <= longest || db.longestWait.CompareAndSwap(longest, wait) {
			return nil
		}
	}
}

// Checkpoint is Commit that moves all changes into the trees, and seals the file.
func (t *Txn) Checkpoint() error {
	defer t.Rollback()
	if _, err := t.checkpoint(0); err != nil {
		return err
	}
	t.env = nil // there is nothing to roll back
	return nil
}

// write puts the changes in the file, and returns the state that they make.
func (t *Txn) write() (*State, error) {
	db, before := t.db, t.db.head.Load()
	logSize := db.Store.LogSize()
	if !t.unlogged {
		if len(t.cells) == 0 && t.records.Len() == 0 && t.Facts == before.Facts {
			return before, nil
		}
		cells, records := t.gathered()
		t.putsOffWork = len(cells) >= manyCells
		record := encodeCommit(&t.Facts, before.Labels, cells, records)
		db.Grid.Spoil(before.sequence+1, cells)
		if db.Store.LogFits(len(record)) {
			return t.log(record, cells, records)
		}
		t.spillGathered(cells, records, 0)
		logSize *= 4
	} else {
		db.Grid.Reset(before.sequence + 1)
	}
	// The log starts small, for a small file's sake, and grows each time that it fills.
	logSize = min(max(logSize, db.Store.Size()/32, minLog), db.recentLimit(), maxLog)
	if current := db.Store.LogSize(); logSize < 2*current && logSize < min(db.recentLimit(), maxLog) {
		logSize = current // not worth a move
	}
	return t.checkpoint(logSize)
}

// log appends a commit to the log, and makes the next transaction start from its state.
func (t *Txn) log(record []byte, cells []cellblock.Entry, records []catalog.Record) (_ *State, err error) {
	next := t.state
	next.addRecent(&t.db.encoder, cells, records)
	t.workOnBacklog(int64(catalog.SizeOf(records)), 0)
	if t.Err() != nil {
		return nil, t.Err()
	}
	next.logEnd, err = t.db.Store.Append(record)
	if err != nil {
		return nil, err
	}
	next.sequence++
	t.db.head.Store(&next)
	return &next, nil
}

// checkpoint moves all changes out of memory, and makes that state durable and current.
func (t *Txn) checkpoint(logSize int64) (*State, error) {
	db := t.db
	t.awaitWorker()
	if logSize > 0 {
		t.spill(db.spillWork())
	} else {
		t.settles = true
		t.spill(doubled(closingWork, db.worker.waiting(&t.state), 8))
		db.worker.stop()
		db.renewPrelude(t.env, &t.state)
	}
	if t.Err() != nil {
		return nil, t.Err()
	}
	next := t.state
	next.Format = pager.Version
	var err error
	if next.recordBacklog, err = next.recordBacklog.Stored(db.Store); err != nil {
		return nil, err
	}
	db.syncing.Lock()
	defer db.syncing.Unlock()
	if err := db.Store.Checkpoint(encodeRoot(db.Params, &next), logSize); err != nil {
		return nil, err
	}
	db.Checkpoints.Add(1)
	next.sequence, next.logEnd, next.epoch = next.sequence+1, 0, db.Store.Epoch()
	db.durable = next.sequence
	db.head.Store(&next)
	db.current.Store(&next)
	return &next, nil
}

// checkpoint makes one with no new change, and no backlog of records. The caller holds writing.
func (db *DB) checkpoint(logSize int64) error {
	if err := db.Store.Broken(); err != nil {
		return err
	}
	t := db.newTxn()
	t.settles = true
	_, err := t.checkpoint(logSize)
	if err != nil {
		db.rollback()
	}
	return err
}

// awaitDurable returns once a logged state, or a later one, is durable and current.
func (db *DB) awaitDurable(s *State) error {
	db.syncing.Lock()
	defer db.syncing.Unlock()
	if db.durable >= s.sequence {
		return nil
	}
	head := db.head.Load()
	if db.Latest() == nil {
		return ErrClosed
	}
	if err := db.Store.SyncLog(head.logEnd); err != nil {
		return err
	}
	db.durable = head.sequence
	db.current.Store(head)
	return nil
}

func encodeCommit(f *Facts, previous *Labels, cells []cellblock.Entry, records []catalog.Record) []byte {
	size := 128 + catalog.SizeOf(records)
	for _, e := range cells {
		size += 3 + len(e.Cell)
	}
	w := make(wire.Writer, 0, size)
	f.encode(&w, previous)
	w.Count(len(cells))
	for _, e := range cells {
		w.Bool(e.Dead)
		w.Bytes(e.Cell)
	}
	w.Count(len(records))
	for i := range records {
		records[i].Encode(&w)
	}
	return w
}

// replay lays commits from the log over the state, in memory. That gives it a new sequence.
func (s *State) replay(commits [][]byte, sequence int64) error {
	var cells []cellblock.Entry
	var records catalog.Set
	for _, commit := range commits {
		r := wire.NewReader(commit)
		s.Facts = decodeFacts(&r, s.Labels)
		for range r.Count() {
			dead, c := r.Bool(), cell.Cell(r.Bytes())
			cells = append(cells, cellblock.Entry{Cell: c, Dead: dead})
			if !c.WellFormed() {
				r.Fail()
			}
		}
		for range r.Count() {
			var record catalog.Record
			record.Decode(&r)
			records.Put(record)
		}
		if !r.Done() {
			return pager.Damaged("a record of its log is malformed")
		}
	}
	cells, s.sequence = s.db.condense(cells, s.Format), sequence
	s.db.Grid.Spoil(sequence, cells)
	s.addRecent(new(cellblock.Encoder), cells, records.Drain())
	return nil
}
