package plumb

import (
	"iter"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/grid"
)

// LocateSeq is Locate for answers of any size, which it keeps in bounded memory by sorting the
// large ones through a scratch file. An error is the last thing yielded.
func (ix *Index) LocateSeq(p Point) iter.Seq2[ID, error] {
	return func(yield func(ID, error) bool) {
		if err := ix.eachLocated(p, func(id ID) bool { return yield(id, nil) }); err != nil {
			yield(ID{}, err)
		}
	}
}

func (ix *Index) eachLocated(p Point, yield func(ID) bool) error {
	var answer grid.Answer
	if state := ix.peek(); state != nil && ix.filter == nil && state.Find(p[0], p[1], &answer) {
		for answer.More() && yield(nextOf(&answer)) {
		}
		return nil
	}
	q, err := ix.begin()
	if err != nil {
		return err
	}
	defer q.end()
	var room [8]ID
	q.mayOverflow = true
	ids, err := q.locate(room[:0], p[0], p[1])
	if err != nil {
		return err
	}
	if q.HasOverflowed() {
		return q.eachOverflowed(yield)
	}
	for i := 0; i < len(ids) && yield(ids[i]); i++ {
	}
	return nil
}

// eachOverflowed yields the features of a search that has overflowed, in the order of their ids.
func (q *query) eachOverflowed(yield func(ID) bool) error {
	verdicts := q.verdicts()
	q.EachFeature(func(c cell.Cell) bool {
		if verdicts.hides(c, &q.Reader) {
			return q.Err == nil
		}
		return yield(idOf(c.Owner()))
	})
	return q.ix.named(q.Err)
}
