package plumb

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/plumb/plumb/internal/geom/distance"
	"github.com/plumb/plumb/internal/testkit/oracle"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// changing returns an index of short and long triangles, with some changes in buffers and some in memory.
func changing(t *testing.T, rng *rand.Rand, unit float64) (*Index, model) {
	m := model{}
	fresh := func(key int) orb.Geometry {
		x, y := 1000*rng.Float64()*unit, 1000*rng.Float64()*unit
		return orb.Polygon{{{x, y}, {x + unit, y}, {x + []float64{2, 30, 400}[rng.IntN(3)]*unit, y + 5*unit}, {x, y}}}
	}
	m.apply(randomChanges(rng, 2000, 2000, 0, fresh))
	ix := must(openDisk(simdisk.New(image(t, m, false)), tiny(t)))
	for _, n := range []int{300, 20} {
		changes := randomChanges(rng, n, 2000, 0.5, fresh)
		m.apply(changes)
		must(0, apply(ix, changes))
	}
	return ix, m
}

func (m model) within(p Point, limit float64, measure func(orb.Ring) float64) (all []Neighbor) {
	for id, f := range m {
		d := measure(f.Geometry.(orb.Polygon)[0])
		if oracle.Contains(f.Geometry, p) {
			d = 0
		}
		if d <= limit {
			all = append(all, Neighbor{id, d})
		}
	}
	slices.SortFunc(all, compareNeighbors)
	return all
}

func requireNeighbors(t *testing.T, p Point, nearest Neighbor, all, want []Neighbor, tolerance float64) {
	t.Helper()
	wanted := map[ID]float64{}
	for _, n := range want {
		wanted[n.ID] = n.Distance
	}
	isRight := func(n Neighbor) bool { d, ok := wanted[n.ID]; return ok && math.Abs(n.Distance-d) <= tolerance }
	if len(all) != len(want) || !slices.IsSortedFunc(all, compareNeighbors) || slices.ContainsFunc(all, func(n Neighbor) bool { return !isRight(n) }) {
		t.Fatalf("%d features are near %v, want %d", len(all), p, len(want))
	}
	if nearest.ID.IsZero() != (len(want) == 0) || len(want) > 0 && (!isRight(nearest) || nearest.Distance > want[0].Distance+tolerance) {
		t.Fatalf("nearest to %v is %v, want %v", p, nearest, want[:min(len(want), 1)])
	}
}

func TestNearestWithinAndWindowAgreeWithBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	ix, m := changing(t, rng, 1)
	for range 120 {
		p, limit := Point{1800*rng.Float64() - 200, 1400*rng.Float64() - 200}, []float64{0, 3, 50, math.Inf(1)}[rng.IntN(4)]
		want := m.within(p, limit, func(ring orb.Ring) float64 { return planar.DistanceFrom(ring, p) })
		requireNeighbors(t, p, must(ix.Nearest(p, limit)), must(ix.Within(p, limit)), want, 1e-9)

		box := orb.Bound{Min: p, Max: p}.Pad(min(limit, 300))
		seen, cells := map[ID]bool{}, map[string]bool{}
		for piece, err := range ix.Window(box) {
			if _, alive := m[piece.ID]; err != nil || !alive || piece.MaxX < box.Min[0] || piece.MinX > box.Max[0] || cells[fmt.Sprint(piece)] {
				t.Fatalf("the window %v has %v, or has it twice (%v)", box, piece, err)
			}
			seen[piece.ID], cells[fmt.Sprint(piece)] = true, true
		}
		for _, n := range want {
			if n.Distance <= 300 && !seen[n.ID] {
				t.Fatalf("the window %v lacks %v", box, m[n.ID])
			}
		}
	}
}

func TestOnEarthTheSearchMissesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	ix, m := changing(t, rng, 0.08)
	for range 25 {
		p, limit := Point{150*rng.Float64() - 20, 100*rng.Float64() - 12}, []float64{2e4, 5e5, 3e6}[rng.IntN(3)]
		earth := distance.OnEarth(p)
		want := m.within(p, limit, func(ring orb.Ring) float64 {
			return min(earth.ToEdge(ring[0], ring[1], limit), earth.ToEdge(ring[1], ring[2], limit), earth.ToEdge(ring[2], ring[0], limit))
		})
		requireNeighbors(t, p, must(ix.NearestOnEarth(p, limit)), must(ix.WithinOnEarth(p, limit)), want, 0.01)
	}
}

func TestNearestAtTheEndsOfTheFloatRange(t *testing.T) {
	const huge, tiny = 1e308, math.SmallestNonzeroFloat64
	for _, c := range []struct {
		line         orb.LineString
		from         Point
		within, want float64
	}{
		{orb.LineString{{-huge, 10}, {huge, 10}}, Point{0, 11}, 5, 1},
		{orb.LineString{{-huge, -huge}, {huge, huge}}, Point{0, 2}, 5, math.Sqrt2},
		{orb.LineString{{huge, 0}, {huge, 1}}, Point{0, 0}, math.Inf(1), huge},
		{orb.LineString{{0, 0}, {30 * tiny, 40 * tiny}}, Point{7 * tiny, tiny}, 5 * tiny, 5 * tiny},
	} {
		ix := writable(t, Feature{ID: IntID(1), Geometry: c.line})
		if got := must(ix.Nearest(c.from, c.within)); got != (Neighbor{IntID(1), c.want}) {
			t.Errorf("from %v to %v: got %v, want %v", c.from, c.line, got, c.want)
		}
	}
}

func TestNearestOnEarth(t *testing.T) {
	line := func(id int64, a, b Point) Feature { return Feature{ID: IntID(id), Geometry: orb.LineString{a, b}} }
	ix := writable(t, line(1, Point{11, 70}, Point{11, 89.5}), line(2, Point{-170, 80.5}, Point{10.5, 80.5}), line(3, Point{0, 0}, Point{2, 0}))
	// From the ellipsoid's radii: a degree of latitude is 110,574.3 m at the equator and
	// 111,662 m at 80.4°; one of longitude is 19,393.5 m at 80°.
	for _, c := range []struct {
		from   Point
		within float64
		want   Neighbor
	}{
		{Point{10, 80}, 1e5, Neighbor{IntID(1), 19_392.5}}, // farther in degrees, nearer in metres
		{Point{10, 80}, 19_000, Neighbor{}},
		{Point{-60, 80.4}, 1e5, Neighbor{IntID(2), 11_166.2}},
		{Point{1, 1}, math.Inf(1), Neighbor{IntID(3), 110_574.4}},
		{Point{-169, 89.9}, 1e5, Neighbor{IntID(1), 67_016.4}}, // across the pole
	} {
		if got := must(ix.NearestOnEarth(c.from, c.within)); got.ID != c.want.ID || math.Abs(got.Distance-c.want.Distance) > 1 {
			t.Errorf("from %v: got %v, want %v", c.from, got, c.want)
		}
	}
}
