package plumb

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/index/grid"
)

// LocateBatch is Locate for many points, all in one state of the index, on all threads. It divides
// them into strips, and takes each strip down the trees as a whole. So a block is read once for all
// the points that need it, and larger batches are faster.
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
	into.rows, into.open, into.answers = resize(into.rows, len(points)), resize(into.open, len(points)), into.answers[:0]
	b := batch{state: q.state, verdicts: q.verdicts(), threads: ix.threads, points: points, into: into, limit: int64(cmp.Or(max(into.MaxPairs, 0), math.MaxInt))}
	if b.contest = newContest(&b); b.contest != nil {
		defer b.contest.close()
	}
	b.teach()
	_, err = b.verdicts.expect(len(points))
	if err == nil {
		err = b.askGrid()
	}
	if err == nil {
		err = b.askTrees()
	}
	if err == nil && into.One {
		err = q.keepSmallest(into)
	}
	if err == nil && b.contest != nil {
		err = b.contest.judge(q, into)
	}
	if err != nil {
		clear(into.rows)
		into.answers = into.answers[:0]
		return ix.named(err)
	}
	return nil
}

// resize returns a slice of length n, whose elements may be left from before.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// A batch is one call of LocateBatch.
type batch struct {
	state    *engine.State
	verdicts *verdicts // nil unless the index is a view
	threads  int
	points   []Point
	into     *Matches
	limit    int64
	found    atomic.Int64
	contest  *contest // nil unless matches that do not fit are sorted
}

// inParallel makes n more answers, each by one call of work, which returns the matches that it has found.
func (b *batch) inParallel(n int, work func(w *stripWorker, i, answer int) (found int, err error)) error {
	first := len(b.into.answers)
	b.into.answers = slices.Grow(b.into.answers, n)[:first+n]
	var next atomic.Int64
	return base.TryParallel(min(b.threads, n), func(int) error {
		w := stripWorkers.Get().(*stripWorker)
		defer stripWorkers.Put(w)
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			w.batch.Room = int(b.limit - b.found.Load())
			found, err := work(w, i, first+i)
			if b.found.Add(int64(found)) > b.limit || err != nil {
				return cmp.Or(err, ErrTooManyPairs)
			}
		}
		return nil
	})
}

// askTrees answers the open rows.
func (b *batch) askTrees() error {
	strips := b.into.strips.Divide(b.points, b.into.open, b.state.Box, b.state.Grain, b.threads)
	if b.contest != nil {
		b.contest.room = b.limit - b.found.Load()
	}
	return b.inParallel(len(strips), func(w *stripWorker, i, answer int) (found int, err error) {
		if b.contest != nil {
			err = b.contest.locate(w, b, strips[i])
		} else {
			err = w.locate(b.state, b.points, strips[i])
		}
		found = w.batch.Taken()
		if err == nil {
			w.batch.Matches, err = b.verdicts.keepMatches(w.batch.Matches, w.batch.Texts)
		}
		if err == nil {
			w.answer(b.into, answer, strips[i])
		}
		return found, err
	})
}

// A stripWorker is the working memory of one thread.
type stripWorker struct {
	lot     grid.Lot
	batch   cellblock.Batch
	points  []Point
	ends    []uint32
	byPoint []cellblock.Match
}

var stripWorkers = sync.Pool{New: func() any { return new(stripWorker) }}

func (w *stripWorker) locate(state *engine.State, points []Point, rows []uint32) error {
	w.points = resize(w.points, len(rows))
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
	w.ends = resize(w.ends, len(rows)+1)
	w.byPoint = resize(w.byPoint, len(matches))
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
	compare := func(a, b cellblock.Match) int { return a.CompareOwner(b, texts) }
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
		byPoint = byPoint[n:]
		if n > 1 && len(texts) == 0 && n <= fewMatches {
			own = sortFewInts(own)
		} else if n > 1 {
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
				words[at] += oneText
				words = append(words, textWord(int(m.ID), int(m.TextLen)))
			}
		}
	}
	refs := into.rows
	for place, row := range rows { // a loop of its own, so that its cache misses overlap
		refs[row] = rowRef{uint32(index), ends[place]}
	}
	*answer = stripAnswer{words, string(texts), pairs}
}

// fewMatches is how many are sorted faster by insertion.
const fewMatches = 32

// sortFewInts orders matches with integer ids, and drops repeats.
func sortFewInts(matches []cellblock.Match) []cellblock.Match {
	for i := 1; i < len(matches); i++ {
		id, j := matches[i].ID, i
		for ; j > 0 && matches[j-1].ID > id; j-- {
			matches[j].ID = matches[j-1].ID
		}
		matches[j].ID = id
	}
	n := 1
	for _, m := range matches[1:] {
		matches[n].ID = m.ID
		n += base.Bit(m.ID != matches[n-1].ID)
	}
	return matches[:n]
}
