package engine

import (
	"slices"
	"sync"

	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
)

// recentCells are the changes since the last checkpoint: the root's buffer, kept in memory and backed
// by the log. As a rule they are runs, oldest first, each over twice the size of the next, so there are few.
//
// But making runs is a waste in a process that only writes. So until some search has met recent
// cells, a writer only lists them, and that search makes the run.
type recentCells struct {
	runs []*cellblock.Run

	// If there are no runs. Successive states share the list's memory, and only ever append.
	listed     []cellblock.Entry
	listedSize int64 // about that of their run
	listedRuns func() []*cellblock.Run
}

// searchable returns the cells as runs, oldest first.
func (r *recentCells) searchable() []*cellblock.Run {
	if r.listedRuns != nil {
		return r.listedRuns()
	}
	return r.runs
}

func (r *recentCells) count() int {
	count := len(r.listed)
	for _, run := range r.runs {
		count += run.Len()
	}
	return count
}

// addRecent lays changes over the state's: cells, each once, and records, in key order.
func (s *State) addRecent(encoder *cellblock.Encoder, cells []cellblock.Entry, records []catalog.Record) {
	switch {
	case len(cells) == 0:
	case s.db.isWritable() && !s.db.searchesRecent.Load():
		s.listRecentCells(cells)
	default:
		s.addRecentRun(encoder, cells)
	}
	if len(records) > 0 { // by the rule for runs
		size, keep := catalog.SizeOf(records), len(s.recentRecords)
		for ; keep > 0 && s.recentRecords[keep-1].Size() <= 2*size; keep-- {
			size += s.recentRecords[keep-1].Size()
		}
		s.recentRecords = append(slices.Clone(s.recentRecords[:keep]), catalog.NewPage(catalog.Overlay(s.recentRecords[keep:], records, nil)))
	}
}

// sizeInRun is about what a cell takes in a run, beyond its bytes.
const sizeInRun = 8

func (s *State) listRecentCells(cells []cellblock.Entry) {
	size := s.recentCells.listedSize
	for _, e := range cells {
		size += int64(len(e.Cell)) + sizeInRun
	}
	listed, db, format := append(s.recentCells.listed, cells...), s.db, s.Format
	s.recentCells = recentCells{listed: listed, listedSize: size}
	s.recentCells.listedRuns = sync.OnceValue(func() []*cellblock.Run {
		db.searchesRecent.Store(true)
		return withRun(nil, new(cellblock.Encoder), db.condense(slices.Clone(listed), format))
	})
}

func (s *State) addRecentRun(encoder *cellblock.Encoder, cells []cellblock.Entry) {
	runs := s.recentCells.searchable()
	count, keep := len(cells), len(runs) // not bytes, since most of a small run's are its head
	for ; keep > 0 && runs[keep-1].Len() <= 2*count; keep-- {
		count += runs[keep-1].Len()
	}
	s.recentCells = recentCells{runs: withRun(slices.Clone(runs[:keep]), encoder, s.mergeCells(recentCells{runs: runs[keep:]}, cells))}
}

// withRun appends a run of some cells, if there are any.
func withRun(runs []*cellblock.Run, encoder *cellblock.Encoder, cells []cellblock.Entry) []*cellblock.Run {
	if len(cells) == 0 {
		return runs
	}
	return append(runs, encoder.InMemory(cells))
}

func (s *State) recentSize() int64 {
	size := s.recentCells.listedSize
	for _, r := range s.recentCells.runs {
		size += int64(r.Size())
	}
	for _, p := range s.recentRecords {
		size += int64(p.Size())
	}
	return size
}

// condense keeps at most one entry for each cell, in place. The catalogue makes the changes to
// features exact, so a cell that comes and goes while in memory leaves no trace. Segments are
// inserted and deleted blindly, and the log of format 1 may insert a cell that is there.
func (db *DB) condense(entries []cellblock.Entry, format int) []cellblock.Entry {
	if db.Kind == Features && format > 1 {
		return cellblock.Net(entries)
	}
	return cellblock.Newest(entries)
}

// mergeCells returns one change for each cell.
func (s *State) mergeCells(older recentCells, newer []cellblock.Entry) []cellblock.Entry {
	if older.count() == 0 {
		return newer
	}
	all := append(make([]cellblock.Entry, 0, older.count()+len(newer)), older.listed...)
	for _, r := range older.runs {
		all = r.AppendEntries(all)
	}
	return s.db.condense(append(all, newer...), s.Format)
}
