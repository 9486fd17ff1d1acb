package plumb

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// deepOverlap is the matches for each point from which a batch for the Smallest sorts those that do
// not fit. Smaller batches would each read the catalogue anew.
const deepOverlap = 16

// A contest finds the Smallest for those strips of a batch whose matches do not fit in memory. It sorts
// them by feature through a scratch file, and then reads each area once.
//
// An entry is a feature and some of the rows that are in it: the length of the id, the id as
// appendOrderedID writes it, and the step from each row to the next.
type contest struct {
	mu      sync.Mutex // guards all below
	entries *extsort.Sorter
	entry   []byte
	room    int64 // for the matches of the other strips
}

// newContest returns one that must be closed, or nil if the batch is not for it.
func newContest(b *batch) *contest {
	if !b.into.One || b.into.MaxPairs <= 0 || len(b.points) > b.into.MaxPairs/deepOverlap {
		return nil
	}
	db := b.state.DB()
	return &contest{entries: extsort.New(extsort.Scratch{Dir: db.TempDir, Meter: &db.Store.Meter}, db.Memory/16, compareEntries)}
}

func (c *contest) close() { c.entries.Close() }

// locate searches a strip, and takes all its matches out of the worker unless they fit.
func (c *contest) locate(w *stripWorker, b *batch, rows []uint32) error {
	isEntered := false
	enter := func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.enter(&w.batch, rows)
		isEntered = true
	}
	w.batch.Room, w.batch.MakeRoom = max(w.batch.Room, int(b.limit/4)), enter
	err := w.locate(b.state, b.points, rows)
	w.batch.MakeRoom = nil
	if isEntered || !c.reserve(w.batch.Taken()) {
		enter()
	}
	return err
}

func (c *contest) reserve(matches int) (fits bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if fits = int64(matches) <= c.room; fits {
		c.room -= int64(matches)
	}
	return fits
}

func splitEntry(entry []byte) (id, steps []byte) {
	end := 2 + int(binary.BigEndian.Uint16(entry))
	return entry[2:end], entry[end:]
}

func compareEntries(_ uint64, a, b []byte) int {
	idA, stepsA := splitEntry(a)
	idB, stepsB := splitEntry(b)
	return cmp.Or(bytes.Compare(idA, idB), bytes.Compare(stepsA, stepsB))
}

// enter takes all the matches out of a search of some rows.
func (c *contest) enter(b *cellblock.Batch, rows []uint32) {
	matches := b.Matches
	slices.SortFunc(matches, func(x, y cellblock.Match) int {
		return cmp.Or(x.CompareOwner(y, b.Texts), cmp.Compare(rows[x.Place], rows[y.Place]))
	})
	for len(matches) > 0 {
		first, previous := matches[0], uint32(0)
		owner := first.Owner(b.Texts)
		c.entry = appendOrderedID(append(c.entry[:0], 0, 0), idOf(owner))
		binary.BigEndian.PutUint16(c.entry, uint16(len(c.entry)-2))
		for ; len(matches) > 0 && matches[0].CompareOwner(first, b.Texts) == 0; matches = matches[1:] {
			row := rows[matches[0].Place]
			c.entry, previous = binary.AppendUvarint(c.entry, uint64(row-previous)), row
		}
		key := catalog.NewKey(catalog.Properties, owner)
		c.entries.Add(key.Rank(), c.entry)
	}
	b.Matches, b.Texts = b.Matches[:0], b.Texts[:0]
}

// judge gives each row that was entered its smallest feature.
func (c *contest) judge(q *query, m *Matches) error {
	if c.entries.IsEmpty() {
		return c.entries.Err()
	}
	winners, least := make([]ID, len(m.rows)), make([]float64, len(m.rows))
	q.sweep = new(catalog.Sweep)
	err := c.entries.Each(func(_ uint64, entry []byte) error {
		ordered, steps := splitEntry(entry)
		id := parseOrderedID(ordered)
		area, properties, err := catalogue(q.value).label(id)
		if err != nil || !q.ix.filter.admits(id.owner(), properties) {
			return err
		}
		for row := uint64(0); len(steps) > 0; {
			step, size := binary.Uvarint(steps)
			row, steps = row+step, steps[size:]
			if winners[row].IsZero() || area < least[row] { // of equals, the lowest id has come first
				winners[row], least[row] = id, area
			}
		}
		return nil
	})
	m.addAnswer(winners)
	return err
}
