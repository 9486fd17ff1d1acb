package grid

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/oracle"
)

// A state is a teacher that tries all its cells.
type state struct {
	sequence int64
	box      orb.Bound
	features map[int]feature
	explored *int // bytes
}

type feature struct {
	geometry orb.Geometry
	cells    []cell.Cell
	boxes    []cell.Bound
}

func ownerOf(key int) cell.Owner {
	if key%4 == 0 {
		return cell.Owner{Text: fmt.Appendf(nil, "text %d", key)}
	}
	return cell.Owner{Int: int64(key - 3)}
}

func newFeature(key int, g orb.Geometry) feature {
	f := feature{geometry: g}
	var s cell.Shape
	_, _, _ = new(cut.Cutter).Cut(nil, g, ownerOf(key), func(c cell.Cell) {
		c.Decode(&s)
		f.cells, f.boxes = append(f.cells, slices.Clone(c)), append(f.boxes, s.Box())
	})
	return f
}

func newState(box orb.Bound, n int, fresh func(key int) orb.Geometry) *state {
	s := &state{box: box, features: map[int]feature{}, explored: new(int)}
	for key := range n {
		s.features[key] = newFeature(key, fresh(key))
	}
	return s
}

func (s *state) Sequence() int64   { return s.sequence }
func (s *state) Bounds() orb.Bound { return s.box }

func (s *state) each(box cell.Bound, visit func(cell.Cell)) {
	for _, f := range s.features {
		for i, c := range f.cells {
			if f.boxes[i].Meets(&box) {
				visit(c)
			}
		}
	}
}

func (s *state) Weigh(box cell.Bound, _ int64) (load cellblock.Load, _ error) {
	s.each(box, func(c cell.Cell) { load.Tiles += int64(len(c)) })
	return cellblock.Load{Tiles: load.Tiles, Cells: load.Tiles}, nil
}

func (s *state) Explore(box cell.Bound, visit func(cell.Cell, *cell.Shape)) error {
	var shape cell.Shape
	s.each(box, func(c cell.Cell) {
		c.Decode(&shape)
		if shape.Meets(box.X0, box.Lo, box.X1, box.Hi) {
			*s.explored += len(c)
			visit(c, &shape)
		}
	})
	return nil
}

// commit returns the next state, in which a feature has another geometry.
func (s *state) commit(g *Grid, key int, geometry orb.Geometry) *state {
	next := &state{s.sequence + 1, s.box, maps.Clone(s.features), s.explored}
	next.features[key] = newFeature(key, geometry)
	var changes []cellblock.Entry
	for _, c := range slices.Concat(s.features[key].cells, next.features[key].cells) {
		changes = append(changes, cellblock.Entry{Cell: c})
	}
	g.Spoil(next.sequence, changes)
	return next
}

// ask teaches the grid a point if it does not know it, and reports whether it then does. What it
// says must be right.
func (s *state) ask(t *testing.T, g *Grid, p orb.Point, teacher *state) bool {
	t.Helper()
	var answer Answer
	for tries := 0; !g.Find(p[0], p[1], s.sequence, &answer); tries++ {
		if tries == 4 || teacher == nil {
			return false
		}
		g.Teach(p[0], p[1], 1<<20, teacher)
	}
	var want []cell.Owner
	for key, f := range s.features {
		isNear := slices.ContainsFunc(f.boxes, func(b cell.Bound) bool { return b.X0 <= p[0] && p[0] <= b.X1 && b.Lo <= p[1] && p[1] <= b.Hi })
		if isNear && oracle.Contains(f.geometry, p) {
			want = append(want, ownerOf(key))
		}
	}
	slices.SortFunc(want, cell.Owner.Compare)
	var many Lot
	if g.FindMany([]orb.Point{{}, p}, s.sequence, &many); many.Known&2 == 0 {
		t.Fatalf("%v is known alone, and not among many", p)
	}
	among := *many.Answer(1)
	if (many.Sole|many.Several)&2 == 0 {
		among = Answer{}
	} else if many.Sole&2 != 0 && (len(want) != 1 || want[0].Compare(cell.Owner{Int: many.ID(1)}) != 0) {
		t.Fatalf("%v is only in %d; want %v", p, many.ID(1), want)
	}
	for _, answer := range []*Answer{&answer, &among} {
		var got []cell.Owner
		for answer.More() {
			n, text := answer.Next()
			got = append(got, cell.Owner{Int: n, Text: []byte(text)})
		}
		if slices.CompareFunc(got, want, cell.Owner.Compare) != 0 {
			t.Fatalf("in state %d, %v is in %v; want %v", s.sequence, p, got, want)
		}
	}
	return true
}

func TestWhatItKnowsIsExact(t *testing.T) {
	for i, lattice := range oracle.Grids {
		t.Run(lattice.Name, func(t *testing.T) {
			t.Parallel()
			rng, g, features, points := rand.New(rand.NewPCG(1, uint64(i))), New(64<<20), 1200, 1500
			if i >= len(oracle.Grids)-2 { // these take math/big throughout
				features, points = 40, 60
			}
			// The box leaves some features outside, and the rest crowd into a few areas.
			box := orb.Bound{Min: lattice.Point(3, 3), Max: lattice.Point(1400, 1400)}
			s := newState(box, features, func(int) orb.Geometry { return lattice.Tangle(rng, 150) })
			known := 0
			for range points {
				p := oracle.Near(rng, s.features[rng.IntN(features)].geometry)
				if rng.IntN(2) == 0 {
					a, b := lattice.Point(0, 0), lattice.Point(200, 200)
					p = orb.Point{a[0] + rng.Float64()*(b[0]-a[0]), a[1] + rng.Float64()*(b[1]-a[1])}
				}
				if s.ask(t, g, p, s) {
					known++
				}
			}
			least := points / 4
			if lattice.At(1) == math.Nextafter(lattice.At(0), math.Inf(1)) { // every point has the x of some vertex
				least /= 5
			}
			if hasFrame := g.sheet.Load() != nil; hasFrame && known < least {
				t.Errorf("it knows only %d points of %d", known, points)
			}
		})
	}
}

// comb returns a tall polygon that is cut into many thin cells, which stand side by side.
func comb(rng *rand.Rand, x, y float64) orb.Geometry {
	ring := orb.Ring{{x + 300, y}, {x, y}}
	for at := 0.0; at <= 300; at += float64(rng.IntN(4)) / 8 {
		ring = append(ring, orb.Point{x + at, y + 200 + float64(rng.IntN(16))})
	}
	return orb.Polygon{ring, orb.Bound{Min: orb.Point{x + 50, y + 50}, Max: orb.Point{x + 50.0001, y + 150}}.ToRing()}
}

func TestAPointFarFromAnEdgeNeedsNoSketch(t *testing.T) {
	rng, g := rand.New(rand.NewPCG(2, 2)), New(64<<20)
	s := newState(orb.Bound{Max: orb.Point{2000, 2000}}, 3, func(key int) orb.Geometry { return comb(rng, 100*float64(key), 10) })
	tests := 0
	for i := range 1000 {
		p := orb.Point{550 * rng.Float64(), 20 + 150*rng.Float64()}
		if i%10 == 0 { // within a crack that is far narrower than a step
			p[0] = 150.00005
		}
		s.ask(t, g, p, s)
		var lot Lot
		patched := lot.findPatches(g.sheet.Load(), []orb.Point{p}, 0, new(queue))
		lot.findSlots(patched, new(queue))
		if unsure := lot.sift(lot.findLists(patched, new(queue)), new(queue)); i%10 > 0 && (lot.Known == 0 || len(unsure) > 0) {
			tests++
		}
	}
	if tests > 90 {
		t.Errorf("%d points of 900 were not settled by position", tests)
	}
}

func TestEachStateGetsItsOwnAnswers(t *testing.T) {
	rng, g, lattice := rand.New(rand.NewPCG(3, 3)), New(64<<20), oracle.Grids[1]
	const features = 300
	fresh := func(int) orb.Geometry { return lattice.Tangle(rng, 100) }
	history := []*state{newState(orb.Bound{Min: lattice.Point(0, 0), Max: lattice.Point(1000, 1000)}, features, fresh)}
	known, untouched := 0, 0
	for range 300 {
		last, key := history[len(history)-1], rng.IntN(features)
		history = append(history, last.commit(g, key, fresh(key)))
		if rng.IntN(100) == 0 {
			g.Reset(last.sequence + 1)
		}
		recent := history[max(len(history)-5, 0):]
		for range 6 { // the patch may be made from an older state than the one that asks, or a newer
			asking, teaching := recent[rng.IntN(len(recent))], recent[rng.IntN(len(recent))]
			p := oracle.Near(rng, teaching.features[key].geometry)
			p[0], p[1] = p[0]+3e-6*rng.NormFloat64(), p[1]+3e-6*rng.NormFloat64()
			if asking.ask(t, g, p, teaching) {
				known++
			}
		}
		if p := lattice.Point(rng.IntN(100), rng.IntN(100)); history[len(history)-1].ask(t, g, orb.Point{p[0] + 3e-6, p[1] + 4e-6}, nil) {
			untouched++
		}
	}
	if known < 100 || untouched < 75 {
		t.Errorf("it knew only %d points near changes, and %d elsewhere", known, untouched)
	}
}

func TestLookupsPayForPatchesWithinTheBudget(t *testing.T) {
	const side, budget, lookups = 160, 2 << 20, 1500
	rng, g := rand.New(rand.NewPCG(4, 4)), New(budget)
	s := newState(orb.Bound{Max: orb.Point{side, side}}, side*side, func(key int) orb.Geometry {
		corner := orb.Point{float64(key % side), float64(key / side)}
		return orb.Bound{Min: corner, Max: orb.Point{corner[0] + 1, corner[1] + 1}}
	})
	var answer Answer
	for done := range lookups {
		if x, y := side*rng.Float64(), side*rng.Float64(); !g.Find(x, y, 0, &answer) {
			g.Teach(x, y, 8*SingleCredit, s)
		}
		if *s.explored > (done+1)*8*SingleCredit || g.Bytes() > budget {
			t.Fatalf("after %d lookups it has read %d bytes and holds %d", done+1, *s.explored, g.Bytes())
		}
	}
	if !g.sheet.Load().isFull.Load() {
		t.Errorf("it holds only %d bytes", g.Bytes())
	}
}
