// Package cellmodel is for the tests of the trees: a plain set of cells that answers each kind
// of search by trying them all, the changes to feed both, and a store in memory.
package cellmodel

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Model has at most one cell for each key, which is the cell's id.
type Model map[int64]cell.Cell

// A Maker returns a new cell for a key.
type Maker func(rng *rand.Rand, key int64) cell.Cell

// New returns a model with a cell for each key from 0 up to n.
func New(rng *rand.Rand, n int64, fresh Maker) Model {
	m := Model{}
	for key := range n {
		m[key] = fresh(rng, key)
	}
	return m
}

// Cells returns the model's, in the order of their keys.
func (m Model) Cells() (cells []cell.Cell) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		cells = append(cells, m[key])
	}
	return cells
}

// Change deletes or replaces n keys below keys, scattered or neighbours, and returns the entries
// that do the same to a tree. Some delete a cell that is absent or insert one that is there.
func (m Model) Change(rng *rand.Rand, n, keys int64, deletes float64, fresh Maker) (entries []cellblock.Entry) {
	first, neighbours := rng.Int64N(keys), rng.IntN(3) == 0
	for i := range n {
		key := rng.Int64N(keys)
		if neighbours {
			key = (first + i) % keys
		}
		old, had := m[key]
		if !had {
			old = fresh(rng, key)
		}
		entries = append(entries, cellblock.Entry{Cell: old, Dead: true})
		delete(m, key)
		if rng.Float64() >= deletes {
			m[key] = []cell.Cell{old, fresh(rng, key), fresh(rng, key)}[rng.IntN(3)]
			entries = append(entries, cellblock.Entry{Cell: m[key]})
		}
	}
	return cellblock.Newest(entries)
}

// A Tree is the structure under test.
type Tree struct {
	Store  *pager.Store
	Guided bool
	// Search shows a started probe all that it needs, and Locate does the same for a batch.
	Search func(*cellblock.Probe)
	Locate func(b *cellblock.Batch, list []uint32, x0, x1 float64)
	// X0 and X1 are the range in which it answers. If equal, it answers everywhere.
	X0, X1 float64
}

// Run completes a probe that has been started.
func (tree Tree) Run(t testing.TB, p *cellblock.Probe) {
	t.Helper()
	p.Guided, p.Steps = tree.Guided && p.Visit == nil, true
	tree.Search(p)
	p.Finish()
	if p.Err != nil {
		t.Fatal(p.Err)
	}
}

// PointsNear returns n points on, in and beside the cells, within the tree's range.
func (tree Tree) PointsNear(rng *rand.Rand, cells []cell.Cell, n int) (points []cell.Point) {
	var s cell.Shape
	for len(cells) > 0 && len(points) < n {
		cells[rng.IntN(len(cells))].Decode(&s)
		for range 1 + rng.IntN(2)*rng.IntN(5) {
			a, b, share := s.Floor[rng.IntN(len(s.Floor))], s.Top()[rng.IntN(len(s.Top()))], float64(rng.IntN(5))/4
			p := cell.Point{a[0]*(1-share) + b[0]*share, a[1]*(1-share) + b[1]*share}
			if axis := rng.IntN(6); axis < 2 {
				p[axis] = math.Nextafter(p[axis], math.Inf(2*rng.IntN(2)-1))
			}
			if tree.X0 != tree.X1 {
				p[0] = min(max(p[0], tree.X0), tree.X1)
			}
			points = append(points, p)
		}
	}
	return points
}

type decoded struct {
	key int64
	cell.Shape
}

// Verify compares the tree's answers with the model's at some points: single and in a batch, for
// rays from them, and for windows around some.
func (m Model) Verify(t testing.TB, tree Tree, points []cell.Point) {
	t.Helper()
	shapes := make([]decoded, len(m))
	for i, c := range m.Cells() {
		shapes[i].key = c.Owner().Int
		c.Decode(&shapes[i].Shape)
	}
	inBatch := tree.locateAll(t, points)
	var p cellblock.Probe
	for i, point := range points {
		want := holding(shapes, point)
		p.Locate(tree.Store, point[0], point[1])
		tree.Run(t, &p)
		if got := m.keysOf(t, p.Found); !slices.Equal(got, want) || !slices.Equal(inBatch[i], want) {
			t.Fatalf("%v is in %v, and in a batch in %v; want %v", point, got, inBatch[i], want)
		}
		direction := 1 - i%2*2
		p.Shoot(tree.Store, point, direction)
		tree.Run(t, &p)
		if got, want := m.keysOf(t, p.Found), firstMet(shapes, point, direction); !slices.Equal(got, want) {
			t.Fatalf("a ray from %v, direction %d, meets %v; want %v", point, direction, got, want)
		}
		if i%16 == 1 {
			m.verifyWindow(t, tree, shapes, points[i-1], point)
		}
	}
}

// keysOf returns the keys of some cells, in order and each once. They must be the model's.
func (m Model) keysOf(t testing.TB, cells []cell.Cell) (keys []int64) {
	t.Helper()
	for _, c := range cells {
		keys = append(keys, c.Owner().Int)
		if !slices.Equal(m[c.Owner().Int], c) {
			t.Fatalf("a cell of %v was found after it had been deleted", c.Owner())
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

func (tree Tree) locateAll(t testing.TB, points []cell.Point) [][]int64 {
	t.Helper()
	b := cellblock.Batch{Room: math.MaxInt}
	x0, x1 := math.Inf(1), math.Inf(-1)
	for _, p := range points {
		x0, x1 = min(x0, p[0]), max(x1, p[0])
	}
	list := b.Start(tree.Store, points)
	b.Guided, b.Steps = tree.Guided, true
	tree.Locate(&b, list, x0, x1)
	if b.Err != nil {
		t.Fatal(b.Err)
	}
	keys := make([][]int64, len(points))
	for _, match := range b.Matches {
		keys[match.Place] = append(keys[match.Place], match.ID)
	}
	for i := range keys {
		slices.Sort(keys[i])
		keys[i] = slices.Compact(keys[i])
	}
	return keys
}

func holding(shapes []decoded, p cell.Point) (keys []int64) {
	for i := range shapes {
		if shapes[i].Contains(p) {
			keys = append(keys, shapes[i].key)
		}
	}
	return keys
}

func firstMet(shapes []decoded, p cell.Point, direction int) (keys []int64) {
	var nearest exact.Edge
	for i := range shapes {
		s := &shapes[i]
		if p[0] < s.X0 || p[0] > s.X1 {
			continue
		}
		at, ok := s.Hit(p, direction)
		if !ok {
			continue
		}
		order := -1
		if len(keys) > 0 {
			order = exact.CompareAt(at, nearest, p[0]) * direction
		}
		if order < 0 {
			keys, nearest = keys[:0], at
		}
		if order <= 0 {
			keys = append(keys, s.key)
		}
	}
	return keys
}

// verifyWindow requires every cell with a vertex in the box between two points, and no dead one.
func (m Model) verifyWindow(t testing.TB, tree Tree, shapes []decoded, a, b cell.Point) {
	t.Helper()
	window := cell.Box(min(a[0], b[0]), min(a[1], b[1]), math.Nextafter(max(a[0], b[0]), math.Inf(1)), max(a[1], b[1]))
	var p cellblock.Probe
	var seen []cell.Cell
	p.Explore(tree.Store, window, func(c cell.Cell) { seen = append(seen, slices.Clone(c)) })
	tree.Run(t, &p)
	got := m.keysOf(t, seen)
	for i := range shapes {
		s := &shapes[i]
		inside := func(v cell.Point) bool {
			return max(s.X0, window.X0) <= v[0] && v[0] <= min(s.X1, max(a[0], b[0])) && window.Lo <= v[1] && v[1] <= window.Hi
		}
		_, found := slices.BinarySearch(got, s.key)
		if !found && (slices.ContainsFunc(s.Floor, inside) || slices.ContainsFunc(s.Ceiling, inside)) {
			t.Fatalf("the window %+v misses the cell of %d", window, s.key)
		}
	}
}

// VerifyScan requires that scan visits every cell of the model, and no other.
func (m Model) VerifyScan(t testing.TB, env *cellblock.Env, scan func(*cellblock.Probe, func(cell.Cell))) {
	t.Helper()
	var seen []cell.Cell
	env.Scan(func(p *cellblock.Probe) { scan(p, func(c cell.Cell) { seen = append(seen, slices.Clone(c)) }) })
	if got := len(m.keysOf(t, seen)); got != len(m) || env.Failed() {
		t.Fatalf("a scan finds %d cells of %d (%v)", got, len(m), env.Err)
	}
}
