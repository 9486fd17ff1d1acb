package plumb

import (
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
)

// Locate returns the features that contain p, each once, in the order of their ids. The
// boundary is inside, and no tolerance applies. A point that is not finite is in nothing.
func (ix *Index) Locate(p Point) ([]ID, error) { return ix.AppendLocate(nil, p) }

// AppendLocate is Locate that appends to dst. With integer ids, room in dst and the blocks
// in the cache, it allocates nothing.
func (ix *Index) AppendLocate(dst []ID, p Point) ([]ID, error) {
	q, err := ix.begin()
	if err != nil {
		return dst, err
	}
	dst, err = q.locate(dst, p[0], p[1])
	q.end()
	return dst, err
}

func (q *query) locate(dst []ID, x, y float64) ([]ID, error) {
	if box := &q.state.Box; !(box.Min[0] <= x && x <= box.Max[0] && box.Min[1] <= y && y <= box.Max[1]) {
		return dst, nil
	}
	q.Locate(q.state.Store(), x, y)
	if err := q.search(); err != nil {
		return dst, err
	}
	if q.ix.filter != nil {
		return q.keepAdmitted(appendOwners(dst, q.Found), len(dst))
	}
	return appendOwners(dst, q.Found), nil
}

// appendOwners appends the ids of cells, in order and each once.
func appendOwners(dst []ID, cells []cell.Cell) []ID {
	start := len(dst)
	for _, c := range cells {
		dst = append(dst, idOf(c.Owner()))
	}
	if len(cells) > 1 {
		slices.SortFunc(dst[start:], ID.Compare)
		dst = dst[:start+len(slices.Compact(dst[start:]))]
	}
	return dst
}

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
	ids, err := q.locate(room[:0], p[0], p[1])
	if err != nil {
		return ID{}, err
	}
	return q.smallest(ids)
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

func (q *query) smallest(ids []ID) (best ID, err error) {
	if len(ids) == 1 {
		return ids[0], nil
	}
	least := 0.0
	for i, id := range ids {
		area, _, err := q.label(id)
		if err != nil {
			return ID{}, err
		}
		if i == 0 || area < least || area == least && id.Compare(best) < 0 {
			best, least = id, area
		}
	}
	return best, nil
}
