package plumb

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/index/catalog"
)

// LocateOne returns the Smallest of the features that contain p, or the zero ID.
func (ix *Index) LocateOne(p Point) (ID, error) {
	q, err := ix.begin()
	if err != nil {
		return ID{}, err
	}
	defer q.end()
	return q.locateOne(p)
}

func (q *query) locateOne(p Point) (ID, error) {
	var room [8]ID
	q.mayOverflow = true
	ids, err := q.locate(room[:0], p[0], p[1])
	if err != nil {
		return ID{}, err
	}
	if !q.HasOverflowed() {
		return q.smallest(ids)
	}
	var least leastArea
	q.sweep = new(catalog.Sweep)
	if err := q.eachOverflowed(func(id ID) bool { return least.consider(q, id) }); err != nil {
		return ID{}, err
	}
	return least.id, least.err
}

// Smallest returns, of some features, the one with the least filled area, summed over its
// parts; of several such, the lowest id. Areas that agree to about ten digits are equal.
// For no ids it returns the zero ID, and for one it returns that without looking.
func (ix *Index) Smallest(ids []ID) (ID, error) {
	q, err := ix.begin()
	if err != nil {
		return ID{}, err
	}
	defer q.end()
	return q.smallest(ids)
}

func (q *query) smallest(ids []ID) (ID, error) {
	if len(ids) == 1 {
		return ids[0], nil
	}
	var least leastArea
	for i := 0; i < len(ids) && least.consider(q, ids[i]); i++ {
	}
	return least.id, least.err
}

// leastArea is the Smallest of the features so far, or the first error.
type leastArea struct {
	id   ID
	area float64
	err  error
}

// consider reports whether it succeeded.
func (l *leastArea) consider(q *query, id ID) bool {
	area, _, err := q.label(id)
	if err != nil {
		*l = leastArea{err: err}
	} else if l.id.IsZero() || area < l.area || area == l.area && id.Compare(l.id) < 0 {
		l.id, l.area = id, area
	}
	return err == nil
}

// keepSmallest leaves each row of a batch its Smallest feature. It finds the areas in the order of
// the ids, so that it reads no page of the catalogue twice.
func (q *query) keepSmallest(m *Matches) error {
	intAreas, textAreas := map[int64]float64{}, map[string]float64{}
	m.eachContest(func(a *stripAnswer, _ *int64, ints, texts []int64) {
		for _, n := range ints {
			intAreas[n] = 0
		}
		for _, word := range texts {
			textAreas[a.text(word)] = 0
		}
	})
	q.sweep = new(catalog.Sweep)
	if err := cmp.Or(findAreas(q, intAreas, IntID), findAreas(q, textAreas, func(text string) ID { return ID{text: text} })); err != nil {
		return err
	}
	m.eachContest(func(a *stripAnswer, counts *int64, ints, texts []int64) {
		all := ints[:len(ints)+len(texts)] // they lie side by side, in the order of the ids
		best, least := 0, math.Inf(1)
		for i, word := range all {
			area := intAreas[word]
			if i >= len(ints) {
				area = textAreas[a.text(word)]
			}
			if area < least {
				best, least = i, area
			}
		}
		all[0], *counts, a.pairs = all[best], 1, a.pairs-len(all)+1
		if best >= len(ints) {
			*counts = oneText
		}
	})
	return nil
}

// eachContest visits the rows that have more than one match.
func (m *Matches) eachContest(visit func(a *stripAnswer, counts *int64, ints, texts []int64)) {
	for i := range m.answers {
		a := &m.answers[i]
		a.eachRow(func(counts *int64, ints, texts []int64) {
			if len(ints)+len(texts) > 1 {
				visit(a, counts, ints, texts)
			}
		})
	}
}

func findAreas[Key cmp.Ordered](q *query, areas map[Key]float64, idOf func(Key) ID) (err error) {
	for _, key := range slices.Sorted(maps.Keys(areas)) {
		if areas[key], _, err = q.label(idOf(key)); err != nil {
			return err
		}
	}
	return nil
}
