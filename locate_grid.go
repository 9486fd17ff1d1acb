package plumb

import (
	"errors"
	"math/bits"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/grid"
)

// A batch first asks the grid, in the order of its rows. Only the rest go down the trees.

// teach gives the grid its credit for the points beforehand, by a sample.
func (b *batch) teach() {
	const odds = 256
	for row := odds / 2; row < len(b.points); row += odds {
		if p := b.points[row]; b.state.Box.Contains(p) {
			b.state.Teach(p[0], p[1], odds*grid.BatchCredit)
		}
	}
}

// askGrid answers the rows that the grid knows, and leaves the others in open.
func (b *batch) askGrid() error {
	into := b.into
	if b.state.DB().Grid.IsEmpty() {
		b.leaveAllOpen()
		return nil
	}
	const share = 1 << 13
	left := make([][]uint32, (len(b.points)+share-1)/share)
	err := b.inParallel(len(left), func(w *stripWorker, i, answer int) (int, error) {
		var err error
		left[i], err = w.askGrid(b, answer, i*share, min((i+1)*share, len(b.points)))
		return into.answers[answer].pairs + len(into.answers[answer].texts)/cellblock.TextPerMatch, err
	})
	if b.contest != nil && errors.Is(err, ErrTooManyPairs) {
		b.leaveAllOpen()
		return nil
	}
	into.open = into.open[:0]
	for _, rows := range left {
		into.open = append(into.open, rows...)
	}
	return err
}

func (b *batch) leaveAllOpen() {
	b.into.answers = b.into.answers[:0]
	b.found.Store(0)
	clear(b.into.rows)
	for row := range b.into.open {
		b.into.open[row] = uint32(row)
	}
}

// askGrid makes an answer for a range of rows, and returns those that are left open.
func (w *stripWorker) askGrid(b *batch, index, from, to int) (open []uint32, err error) {
	answer, lot := &b.into.answers[index], &w.lot
	answer.words, answer.pairs, w.batch.Texts = append(answer.words[:0], 0, 0), 0, w.batch.Texts[:0]
	open = b.into.open[from:from:to]
	for ; from < to && answer.pairs+len(w.batch.Texts)/cellblock.TextPerMatch <= w.batch.Room && err == nil; from += grid.LotSize {
		points := b.points[from:min(from+grid.LotSize, to)]
		b.state.FindMany(points, lot)
		for unknown := ^lot.Known & (1<<len(points) - 1); unknown != 0; unknown &= unknown - 1 {
			open = append(open, uint32(from+bits.TrailingZeros64(unknown)))
		}
		refs := b.into.rows[from:][:len(points)]
		clear(refs)
		sole, several := b.verdicts.sortOut(lot)
		words := answer.words
		for left := sole; left != 0; left &= left - 1 {
			i := bits.TrailingZeros64(left)
			refs[i], words = rowRef{uint32(index), uint32(len(words))}, append(words, 1, lot.ID(i))
		}
		answer.words, answer.pairs = words, answer.pairs+bits.OnesCount64(sole)
		for ; several != 0 && err == nil; several &= several - 1 {
			i := bits.TrailingZeros64(several)
			refs[i].strip = uint32(index)
			refs[i].at, err = w.addRow(answer, lot.Answer(i), b.verdicts)
		}
	}
	*lot = grid.Lot{} // it would keep the grid's memory alive
	answer.texts = string(w.batch.Texts)
	return open, err
}

// addRow returns where the words for the admitted ids start, or 0 if there are none.
func (w *stripWorker) addRow(answer *stripAnswer, found *grid.Answer, filter *verdicts) (at uint32, err error) {
	start, words, counts := len(answer.words), append(answer.words, 0), int64(0)
	for found.More() && err == nil {
		n, text := found.Next()
		admitted := true
		if filter != nil {
			admitted, err = filter.admits(cell.Owner{Int: n, Text: []byte(text)})
		}
		switch {
		case !admitted:
		case text == "":
			words, counts = append(words, n), counts+1
		default:
			words, counts = append(words, textWord(len(w.batch.Texts), len(text))), counts+oneText
			w.batch.Texts = append(w.batch.Texts, text...)
		}
	}
	if counts == 0 {
		return 0, err
	}
	words[start] = counts
	answer.words, answer.pairs = words, answer.pairs+len(words)-start-1
	return uint32(start), err
}
