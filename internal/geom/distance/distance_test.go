package distance

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
)

func TestDistancesAtTheEndsOfTheFloatRange(t *testing.T) {
	const huge, tiny = 1e308, math.SmallestNonzeroFloat64
	for _, c := range []struct {
		p, a, b orb.Point
		want    float64
	}{
		{orb.Point{0, 11}, orb.Point{-huge, 10}, orb.Point{huge, 10}, 1},
		{orb.Point{11, 0}, orb.Point{10, -huge}, orb.Point{10, huge}, 1},
		{orb.Point{0, 2}, orb.Point{-huge, -huge}, orb.Point{huge, huge}, math.Sqrt2},
		{orb.Point{3, 4}, orb.Point{-huge, 0}, orb.Point{0, 0}, 5},
		{orb.Point{-3, 4}, orb.Point{0, 0}, orb.Point{huge, 0}, 5},
		{orb.Point{0, huge}, orb.Point{-huge, 0}, orb.Point{huge, 0}, huge},
		{orb.Point{0, huge}, orb.Point{-1, -huge}, orb.Point{1, -huge}, math.Inf(1)},
		{orb.Point{0, tiny}, orb.Point{-huge, 0}, orb.Point{huge, 0}, tiny},
		{orb.Point{3 * tiny, 4 * tiny}, orb.Point{0, 0}, orb.Point{0, 0}, 5 * tiny},
		{orb.Point{7 * tiny, tiny}, orb.Point{0, 0}, orb.Point{30 * tiny, 40 * tiny}, 5 * tiny},
		{orb.Point{1, 1}, orb.Point{0, 0}, orb.Point{3, 3}, 0},
	} {
		if got := Plane(c.p).ToEdge(c.a, c.b, math.Inf(1)); got != c.want {
			t.Errorf("from %v to the edge from %v to %v: got %v, want %v", c.p, c.a, c.b, got, c.want)
		}
	}
}

func TestThePlainFormulaIsTakenOnlyWhereItIsRight(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	coordinate := func(scale int) float64 { return math.Ldexp(rng.NormFloat64(), scale-rng.IntN(2)*rng.IntN(60)) }
	for range 3000 {
		scale := []int{-1040, -900, 0, 500, 1020}[rng.IntN(5)]
		point := func() orb.Point { return orb.Point{coordinate(scale), coordinate(scale)} }
		p, a, b := point(), point(), point()
		if got, want := Plane(p).ToEdge(a, b, math.Inf(1)), exactDistance(p, a, b); !(math.Abs(got-want) <= 1e-7*want) && got != want {
			t.Fatalf("from %v to the edge from %v to %v: got %v, want %v", p, a, b, got, want)
		}
	}
}

func TestABoundIsNoFartherThanItsEdgeAndNotMuchNearer(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 5000 {
		near := func(p orb.Point, size float64) orb.Point {
			return orb.Point{p[0] + size*rng.NormFloat64(), min(max(p[1]+size*rng.NormFloat64(), -90), 90)}
		}
		size := math.Pow(10, 1.5-6*rng.Float64())
		p := near(orb.Point{}, 60)
		a := near(p, math.Pow(10, 2-6*rng.Float64()))
		b := near(a, size)
		if a[0] > b[0] {
			a, b = b, a
		}
		line := cell.Shape{X0: a[0], X1: b[0], Floor: []orb.Point{a, b}}
		for name, m := range map[string]Metric{"plane": Plane(p), "Earth": OnEarth(p)} {
			d := ToShape(m, &line, math.Inf(1))
			box, snug, window := line.Box(), line.Bound(), m.Around(d)
			if m.ToBound(&box, d) > d || m.ToBound(&snug, d) > d || m.ToEdge(a, b, d) != d {
				t.Fatalf("%s: from %v to %v is %v, and to its bounds %v and %v", name, p, line.Floor, d, m.ToBound(&box, d), m.ToBound(&snug, d))
			}
			if math.IsInf(d, 1) || math.Abs(a[0]-p[0]) > 150 || size > 1 || max(math.Abs(a[1]), math.Abs(b[1])) > 80 {
				continue
			}
			if least := m.ToBound(&snug, d); least < d*0.9999-0.01 || !snug.Meets(&window) {
				t.Fatalf("%s: from %v to %v is %v, and to its bound only %v", name, p, line.Floor, d, least)
			}
		}
	}
}

func TestOnEarthOnlyWhatIsOnItIsMeasured(t *testing.T) {
	m := OnEarth(orb.Point{5, 52})
	for _, c := range []struct {
		a, b orb.Point
		want float64
	}{
		{orb.Point{5, 53}, orb.Point{5, 1e308}, 111_277},
		{orb.Point{-1e308, 53}, orb.Point{1e308, 53}, 111_277},
		{orb.Point{185, 128}, orb.Point{186, 128}, math.Inf(1)}, // here, by way of the pole
		{orb.Point{500_000, 52}, orb.Point{600_000, 52}, math.Inf(1)},
	} {
		if got := m.ToEdge(c.a, c.b, math.Inf(1)); got != c.want && !(math.Abs(got-c.want) < 2) {
			t.Errorf("to the edge from %v to %v: got %v, want %v", c.a, c.b, got, c.want)
		}
	}
}
