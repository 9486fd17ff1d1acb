package plumb

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/index/strip"
)

// Matches is the answer to a batch. Given to LocateBatch again, it reuses its memory: about
// 12 bytes a point and 16 a match. The zero value is ready.
type Matches struct {
	// MaxPairs, if above zero, bounds that memory. A batch fails with ErrTooManyPairs once it has
	// found more, a match on the border of two cells counting twice; try fewer points then.
	MaxPairs int

	rows    []rowRef
	answers []stripAnswer
	strips  strip.Partition
}

// A rowRef is where a row's words start in the answer of a strip. If it has none, at is 0.
type rowRef struct{ strip, at uint32 }

// A stripAnswer has, for each row with a match, a word of its numbers of integer and of
// text ids, then a word for each id: the integer, or where its text is and how long.
// It starts with two words of 0.
type stripAnswer struct {
	words []int64
	texts string
	pairs int
}

// Pairs returns the number of matches of all rows together.
func (m *Matches) Pairs() (n int) {
	for i := range m.answers {
		n += m.answers[i].pairs
	}
	return n
}

// Append appends the features that contain the point of a row, in the order of their ids.
// It may write to the spare capacity of dst, even for a row with none.
func (m *Matches) Append(dst []ID, row int) []ID {
	ref := m.rows[row]
	if len(m.answers) == 0 {
		return dst
	}
	answer := &m.answers[ref.strip]
	counts, words := answer.words[ref.at], answer.words[ref.at+1:]
	if n := len(dst); uint64(counts) <= 1 && n < cap(dst) { // whether a point has a match is hard to foresee, so do not branch on it
		id := &dst[:n+1][n]
		id.text, id.n, id.isInt = "", words[0], true
		return dst[:n+int(counts)]
	}
	ints, texts := int(uint32(counts)), int(counts>>32)
	for _, n := range words[:ints] {
		dst = appendInt(dst, n)
	}
	for _, word := range words[ints : ints+texts] {
		dst = append(dst, ID{text: answer.texts[word>>16:][:uint16(word)]})
	}
	return dst
}

// LocateBatch is Locate for many points, all in one state of the index. It divides them
// into strips by x, and takes each strip down the trees as a whole, on all threads. So a
// block is read once for all the points that need it, and larger batches are faster.
func (ix *Index) LocateBatch(points []Point, into *Matches) error {
	if into == nil {
		return base.NilArgument("plumb.Index.LocateBatch", "into")
	}
	if int64(len(points)) > math.MaxInt32 {
		return fmt.Errorf("a batch of %d points is over the limit of %d", len(points), math.MaxInt32)
	}
	q, err := ix.begin()
	if err != nil {
		return err
	}
	defer q.end()
	into.rows = slices.Grow(into.rows[:0], len(points))[:len(points)]
	clear(into.rows)
	strips := into.strips.Divide(points, q.state.Box, ix.threads)
	into.answers = slices.Grow(into.answers[:0], len(strips))[:len(strips)]

	verdicts := q.verdicts()
	if _, err := verdicts.expect(len(points)); err != nil {
		return ix.named(err)
	}
	var next, found atomic.Int64
	limit := int64(cmp.Or(max(into.MaxPairs, 0), math.MaxInt))
	err = base.TryParallel(min(ix.threads, len(strips)), func(int) error {
		w := stripWorkers.Get().(*stripWorker)
		defer stripWorkers.Put(w)
		for i := int(next.Add(1)) - 1; i < len(strips); i = int(next.Add(1)) - 1 {
			w.batch.Room = int(limit - found.Load())
			err := w.locate(q.state, points, strips[i])
			if found.Add(int64(len(w.batch.Matches))) > limit || err != nil {
				return cmp.Or(err, ErrTooManyPairs)
			}
			if w.batch.Matches, err = verdicts.keepMatches(w.batch.Matches, w.batch.Texts); err != nil {
				return err
			}
			w.answer(into, i, strips[i])
		}
		return nil
	})
	if err != nil {
		clear(into.rows)
		into.answers = into.answers[:0]
		return ix.named(err)
	}
	return nil
}

// A stripWorker is the working memory of one thread.
type stripWorker struct {
	batch   cellblock.Batch
	points  []Point
	ends    []uint32
	byPoint []cellblock.Match
}

var stripWorkers = sync.Pool{New: func() any { return new(stripWorker) }}

func (w *stripWorker) locate(state *engine.State, points []Point, rows []uint32) error {
	w.points = slices.Grow(w.points[:0], len(rows))[:len(rows)]
	x0, x1 := math.Inf(1), math.Inf(-1)
	for i, row := range rows {
		x, y := points[row][0], points[row][1]
		w.points[i][0], w.points[i][1] = x, y
		if x < x0 {
			x0 = x
		}
		if x > x1 {
			x1 = x
		}
	}
	w.batch.Matches, w.batch.Texts = w.batch.Matches[:0], w.batch.Texts[:0]
	err := state.Locate(&w.batch, w.points, x0, x1)
	w.batch.Store = nil
	return err
}

// answer groups the matches by point, orders each point's ids and drops repeats.
func (w *stripWorker) answer(into *Matches, index int, rows []uint32) {
	matches, texts := w.batch.Matches, w.batch.Texts
	w.ends = slices.Grow(w.ends[:0], len(rows)+1)[:len(rows)+1]
	w.byPoint = slices.Grow(w.byPoint[:0], len(matches))[:len(matches)]
	ends, byPoint := w.ends, w.byPoint
	clear(ends)
	for i := range matches {
		ends[matches[i].Place+1]++
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	for _, m := range matches {
		byPoint[ends[m.Place]] = m
		ends[m.Place]++
	}
	compare := func(a, b cellblock.Match) int {
		if a.TextLen == 0 || b.TextLen == 0 {
			return cmp.Or(cmp.Compare(a.TextLen, b.TextLen), cmp.Compare(a.ID, b.ID))
		}
		return bytes.Compare(texts[a.ID:][:a.TextLen], texts[b.ID:][:b.TextLen])
	}
	answer := &into.answers[index]
	words := append(slices.Grow(answer.words[:0], 2+len(matches)+min(len(matches), len(rows))), 0, 0)
	pairs := 0
	clear(ends) // from here on, where each point's words start
	for len(byPoint) > 0 {
		place, n := byPoint[0].Place, 1
		for n < len(byPoint) && byPoint[n].Place == place {
			n++
		}
		own, at := byPoint[:n], len(words)
		if byPoint = byPoint[n:]; n > 1 {
			slices.SortFunc(own, compare)
			own = slices.CompactFunc(own, func(a, b cellblock.Match) bool { return compare(a, b) == 0 })
		}
		ends[place] = uint32(at)
		words, pairs = append(words, 0), pairs+len(own)
		for _, m := range own {
			if m.TextLen == 0 {
				words[at]++
				words = append(words, m.ID)
			} else {
				words[at] += 1 << 32
				words = append(words, m.ID<<16|int64(m.TextLen))
			}
		}
	}
	refs := into.rows
	for place, row := range rows { // a loop of its own, so that its cache misses overlap
		refs[row] = rowRef{uint32(index), ends[place]}
	}
	*answer = stripAnswer{words, string(texts), pairs}
}
