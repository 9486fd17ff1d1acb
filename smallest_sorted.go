package plumb

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// deepOverlap is the matches for each point from which a batch for the Smallest sorts those that do
// not fit. Smaller batches would each read the catalogue anew.
const deepOverlap = 16

// smallestBySorting answers a batch for the Smallest in bounded memory, however many features its
// points are in. It sorts the matches by feature through a scratch file, and then reads each area once.
func (q *query) smallestBySorting(b *batch) error {
	db := q.state.DB()
	c := contest{entries: extsort.New(extsort.Scratch{Dir: db.TempDir, Meter: &db.Store.Meter}, db.Memory/16, compareEntries)}
	defer c.entries.Close()
	into := b.into
	into.open = resize(into.open, len(b.points))
	for row := range into.open {
		into.open[row] = uint32(row)
	}
	var w stripWorker
	for _, rows := range into.strips.Divide(b.points, into.open, b.state.Box, b.state.Grain, 1) {
		w.batch.Room, w.batch.MakeRoom = int(b.limit), func() { c.enter(&w.batch, rows) }
		if err := w.locate(b.state, b.points, rows); err != nil {
			return err
		}
		c.enter(&w.batch, rows)
	}
	winners, err := c.judge(q, len(b.points))
	into.setEach(winners)
	return err
}

// A contest has an entry for a feature and some of the rows that are in it: the length of the id, the
// id as appendOrderedID writes it, and the step from each row to the next.
type contest struct {
	entries *extsort.Sorter
	entry   []byte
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

// judge returns the smallest feature of each row, or the zero ID.
func (c *contest) judge(q *query, rows int) ([]ID, error) {
	winners, least := make([]ID, rows), make([]float64, rows)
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
	return winners, err
}
