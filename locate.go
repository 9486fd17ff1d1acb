package plumb

import (
	"math/rand/v2"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/grid"
)

// Locate returns the features that contain p, each once, in the order of their ids. The
// boundary is inside, and no tolerance applies. A point that is not finite is in nothing.
func (ix *Index) Locate(p Point) ([]ID, error) { return ix.AppendLocate(nil, p) }

// AppendLocate is Locate that appends to dst. With room in dst it allocates nothing once the index
// is warm, but for text ids at points right on an edge, or in parts of the map that its memory has no room for.
func (ix *Index) AppendLocate(dst []ID, p Point) ([]ID, error) {
	var answer grid.Answer
	if state := ix.peek(); state != nil && ix.filter == nil && state.Find(p[0], p[1], &answer) {
		return appendAnswer(dst, &answer), nil
	}
	q, err := ix.begin()
	if err != nil {
		return dst, err
	}
	if ix.filter == nil {
		dst, err = q.locateInTrees(dst, p[0], p[1])
	} else {
		dst, err = q.locate(dst, p[0], p[1])
	}
	q.end()
	return dst, err
}

func appendAnswer(dst []ID, answer *grid.Answer) []ID {
	for answer.More() {
		if n, text := answer.Next(); text == "" {
			dst = appendInt(dst, n)
		} else {
			dst = append(dst, ID{text: text})
		}
	}
	return dst
}

// locate appends nothing if the search overflows.
func (q *query) locate(dst []ID, x, y float64) ([]ID, error) {
	var answer grid.Answer
	if q.state.Find(x, y, &answer) {
		return q.keepAdmitted(appendAnswer(dst, &answer), len(dst))
	}
	return q.locateInTrees(dst, x, y)
}

// lessonOdds is how many lookups there are for each that teaches the grid, which writes to memory
// that all goroutines share.
const lessonOdds = 8

func (q *query) locateInTrees(dst []ID, x, y float64) ([]ID, error) {
	if box := &q.state.Box; !(box.Min[0] <= x && x <= box.Max[0] && box.Min[1] <= y && y <= box.Max[1]) {
		return dst, nil
	}
	if rand.Uint32()%lessonOdds == 0 {
		q.state.Teach(x, y, lessonOdds*grid.SingleCredit)
	}
	q.Locate(q.state.Store(), x, y)
	if err := q.search(q.state); err != nil || q.HasOverflowed() {
		return dst, err
	}
	return q.keepAdmitted(appendOwners(dst, q.Found), len(dst))
}

// appendOwners appends the ids of cells, in order and each once.
func appendOwners(dst []ID, cells []cell.Cell) []ID {
	start := len(dst)
	dst = slices.Grow(dst, len(cells))
	for _, c := range cells {
		dst = append(dst, idOf(c.Owner()))
	}
	if len(cells) > 1 {
		slices.SortFunc(dst[start:], ID.Compare)
		dst = dst[:start+len(slices.Compact(dst[start:]))]
	}
	return dst
}

func nextOf(answer *grid.Answer) ID {
	n, text := answer.Next()
	if text != "" {
		return ID{text: text}
	}
	return IntID(n)
}
