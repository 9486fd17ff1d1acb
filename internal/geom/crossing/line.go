package crossing

import (
	"bytes"
	"cmp"
	"slices"
	"sort"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/scratch"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A line holds the cells that the sweep meets, from bottom to top, in buckets. Those that the
// budget has no room for wait in a scratch file. After a failure its order means nothing.
type line struct {
	folder  string
	budget  int64
	buckets []*bucket // none is empty
	held    int64     // bytes of cells in memory
	hand    int       // the bucket to put away next
	file    *scratch.File
	store   *pager.Store
	err     error
}

type bucket struct {
	first cell.Cell   // always in memory
	cells []cell.Cell // nil while they are away
	away  pager.Ref
}

const (
	maxBucket    = 128
	cellOverhead = 48
)

// A place is that of a cell in a bucket, or the end of that bucket.
type place struct{ bucket, cell int }

// find returns the place of the first cell that is not under c, just right of x or just left of it.
func (l *line) find(c cell.Cell, x float64, left bool) place {
	b := sort.Search(len(l.buckets)-1, func(i int) bool { return cell.Compare(l.buckets[i+1].first, c, x, left) > 0 })
	i, _ := slices.BinarySearchFunc(l.open(b), c, func(a, b cell.Cell) int { return cell.Compare(a, b, x, left) })
	return place{b, i}
}

// around returns the cell before a place and the cell at it. Either may be nil.
func (l *line) around(at place) (below, above cell.Cell) {
	cells := l.open(at.bucket)
	if at.cell > 0 {
		below = cells[at.cell-1]
	} else if at.bucket > 0 {
		lower := l.open(at.bucket - 1)
		below = lower[len(lower)-1]
	}
	if at.cell < len(cells) {
		above = cells[at.cell]
	} else if at.bucket+1 < len(l.buckets) {
		above = l.buckets[at.bucket+1].first
	}
	return below, above
}

// insert adds a copy of a cell that starts at x, and returns its neighbours.
func (l *line) insert(c cell.Cell, x float64) (below, above cell.Cell) {
	defer l.keepToBudget()
	c, l.held = slices.Clone(c), l.held+int64(len(c))+cellOverhead
	if len(l.buckets) == 0 {
		l.buckets = append(l.buckets, &bucket{first: c, cells: []cell.Cell{c}})
		return nil, nil
	}
	at := l.find(c, x, false)
	below, above = l.around(at)
	b := l.buckets[at.bucket]
	b.cells = slices.Insert(b.cells, at.cell, c)
	b.first = b.cells[0]
	if len(b.cells) > maxBucket {
		upper := slices.Clone(b.cells[maxBucket/2:])
		b.cells = slices.Clone(b.cells[:maxBucket/2])
		l.buckets = slices.Insert(l.buckets, at.bucket+1, &bucket{first: upper[0], cells: upper})
	}
	return below, above
}

// remove takes out a cell that ends at x, and returns those that are now neighbours.
func (l *line) remove(c cell.Cell, x float64) (below, above cell.Cell) {
	defer l.keepToBudget()
	at := l.find(c, x, true)
	b := l.buckets[at.bucket]
	if at.cell == len(b.cells) || !bytes.Equal(b.cells[at.cell], c) {
		// Cells that have not been in conflict keep their order, so this cannot be.
		l.err = cmp.Or(l.err, pager.Damaged("a cell is not where its order says"))
		return nil, nil
	}
	b.cells, l.held = slices.Delete(b.cells, at.cell, at.cell+1), l.held-int64(len(c))-cellOverhead
	below, above = l.around(at)
	if len(b.cells) == 0 {
		l.buckets = slices.Delete(l.buckets, at.bucket, at.bucket+1)
	} else {
		b.first = b.cells[0]
	}
	return below, above
}

// open returns the cells of a bucket, which it brings back if they are away.
func (l *line) open(i int) []cell.Cell {
	b := l.buckets[i]
	if b.away.IsZero() {
		return b.cells
	}
	data, err := l.store.Read(b.away, nil)
	l.store.Free(b.away)
	b.away, l.err = pager.Ref{}, cmp.Or(l.err, err)
	b.cells = append(b.cells, b.first)
	for r := wire.NewReader(data); r.Left() > 1; {
		b.cells = append(b.cells, slices.Clone(r.Bytes()))
	}
	l.held += weigh(b.cells)
	return b.cells
}

func weigh(cells []cell.Cell) (size int64) {
	for _, c := range cells {
		size += int64(len(c)) + cellOverhead
	}
	return size
}

func (l *line) keepToBudget() {
	for l.held > l.budget && l.err == nil {
		l.hand = (l.hand + 1) % len(l.buckets)
		if b := l.buckets[l.hand]; b.away.IsZero() {
			l.err = l.putAway(b)
		}
	}
}

// putAway writes all of a bucket's cells but the first, and a zero so that the block is never empty.
func (l *line) putAway(b *bucket) (err error) {
	if l.file == nil {
		if l.file, err = scratch.New(l.folder); err != nil {
			return err
		}
		l.store = pager.Create(l.file, 0)
	}
	var w wire.Writer
	for _, c := range b.cells[1:] {
		w.Bytes(c)
	}
	w.Byte(0)
	if b.away, err = l.store.Write(w); err != nil {
		return err
	}
	l.held, b.cells = l.held-weigh(b.cells), nil
	return nil
}

func (l *line) close() {
	if l.file != nil {
		l.file.Close()
	}
}
