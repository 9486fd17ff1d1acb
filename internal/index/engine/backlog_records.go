package engine

import (
	"context"
	"math"

	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
)

// Records wait as cells do. A full log's worth of them touches nodes all over the catalogue, and
// more of them in a larger map. So a checkpoint only writes them as the catalogue's backlog, and
// the commits after it move that into the tree, a range of keys at a time. The next checkpoint takes
// up the new tree. Until then no one else sees it, and a crash or a rollback throws it away.

// A mover applies the backlog of records. It is part of the worker.
type mover struct {
	moved int          // records, since it last handed over
	tree  catalog.Tree // with those applied
	owed  int64        // the size of records that it has yet to move for the commits so far
}

// recordStep is the least size of records that is worth a pass down the catalogue.
func (db *DB) recordStep() int64 { return min(2*db.Block, 128<<10) }

// maxRecordBacklog is the size of the largest. It is held in memory, by readers too.
func (db *DB) maxRecordBacklog() int64 { return min(db.recentLimit(), 2*maxLog) }

// charge adds the share of a commit with records of some size, and reports whether a step is due.
// The share is enough to finish well before the log is full again.
func (m *mover) charge(s *State, size int64) bool {
	if m.moved == s.recordBacklog.Len() {
		return false
	}
	m.owed += size * 4 / 3
	return m.owed >= s.db.recordStep()
}

// advance moves what is owed, if that makes a step. After an error the caller must roll back.
func (m *mover) advance(s *State) error {
	if m.owed < s.db.recordStep() {
		return nil
	}
	if m.moved == 0 {
		m.tree = s.Catalog
	}
	env, records := s.db.NewEnv(context.Background()), s.recordBacklog.Records(m.moved, m.owed)
	m.tree, m.moved, m.owed = m.tree.Apply(env, records), m.moved+len(records), 0
	return env.Err
}

// spill gives the finished work to a state that is on its way to a checkpoint. What is left, and
// the recent and the newer records, become its backlog if they may wait and are neither few nor too many.
func (m *mover) spill(env *cellblock.Env, s *State, recent []*catalog.Page, newer []catalog.Record, mayWait bool) {
	if m.moved == 0 && len(recent)+len(newer) == 0 && mayWait {
		return
	}
	left := s.recordBacklog.Page()
	if m.moved > 0 {
		s.Catalog, left = m.tree, nil
		if records := s.recordBacklog.Records(m.moved, math.MaxInt64); len(records) > 0 {
			left = catalog.NewPage(records)
		}
	}
	records := catalog.Overlay(append([]*catalog.Page{left}, recent...), newer, nil)
	env.Store.Free(s.recordBacklog.Ref())
	*m, s.recordBacklog = mover{}, catalog.Backlog{}
	if size := int64(catalog.SizeOf(records)); mayWait && s.db.recordStep() < size && size <= s.db.maxRecordBacklog() {
		env.Count(cellblock.RecordsPutOff)
		s.recordBacklog = catalog.NewBacklog(records)
	} else {
		s.Catalog = s.Catalog.Apply(env, records)
	}
}
