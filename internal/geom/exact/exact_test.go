package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/plumb/plumb/internal/testkit/oracle"
)

// awkwardEdges yields pairs of edges and an x that both reach, rich in ties and near ties.
func awkwardEdges(t *testing.T, visit func(e, f Edge, x float64)) {
	mixed := oracle.Grid{Name: "mixed sizes", At: func(n int) float64 { return math.Ldexp(float64(n%3+1), (n-6)*160) }}
	for _, grid := range append([]oracle.Grid{mixed}, oracle.Grids...) {
		rng := rand.New(rand.NewPCG(1, 1))
		edge := func() Edge {
			return Edge{grid.Point(rng.IntN(2)*3, rng.IntN(12)), grid.Point(8+rng.IntN(2)*3, rng.IntN(12))}
		}
		for i := 0; i < 1500 && !t.Failed(); i++ {
			x := grid.At(4 + rng.IntN(4))
			if rng.IntN(3) == 0 {
				x = math.Nextafter(x, math.Inf(1))
			}
			visit(edge(), edge(), x)
		}
	}
}

func TestPredicatesAgreeWithRationals(t *testing.T) {
	ties := 0
	awkwardEdges(t, func(e, f Edge, x float64) {
		ey, fy := oracle.YAt(e.A, e.B, x), oracle.YAt(f.A, f.B, x)
		if got, want := CompareAt(e, f, x), ey.Cmp(fy); got != want {
			t.Errorf("CompareAt(%v, %v, %v) = %d, want %d", e, f, x, got, want)
		} else if want == 0 && e != f {
			ties++
		}
		nearest, _ := ey.Float64()
		for _, y := range []float64{nearest, math.Nextafter(nearest, 1), math.Nextafter(nearest, -1)} {
			p := Point{x, y}
			if got, want := Side(e.A, e.B, p), new(big.Rat).SetFloat64(y).Cmp(ey); got != want || Side(e.B, e.A, p) != -want {
				t.Errorf("Side(%v, %v) = %d, want %d", e, p, got, want)
			} else if side, sure := QuickTurn(e.B[0]-e.A[0], e.B[1]-e.A[1], x-e.A[0], y-e.A[1]); sure && (want == 0 || side > 0 != (want > 0)) {
				t.Errorf("QuickTurn(%v, %v) is sure of %v, want %d", e, p, side, want)
			}
		}
		rise := func(g Edge) *big.Rat { return new(big.Rat).Sub(oracle.YAt(g.A, g.B, 1), oracle.YAt(g.A, g.B, 0)) }
		if got, want := CompareSlopes(e, f), rise(e).Cmp(rise(f)); got != want {
			t.Errorf("CompareSlopes(%v, %v) = %d, want %d", e, f, got, want)
		}
	})
	if ties < 50 {
		t.Errorf("only %d exact ties were tried", ties)
	}
}

func TestEdgesAreInOrderRightBesideTheirCrossing(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, size := range []float64{1e-4, 1, 100} { // of edges that lie about (5, 52)
		edge := func() Edge {
			return Edge{Point{5 - size*rng.Float64(), 52 + size*rng.NormFloat64()}, Point{5 + size*rng.Float64(), 52 + size*rng.NormFloat64()}}
		}
		tried, settled := 0, 0
		for tried < 1500 {
			e, f := edge(), edge()
			gap := func(x float64) *big.Rat { return new(big.Rat).Sub(oracle.YAt(e.A, e.B, x), oracle.YAt(f.A, f.B, x)) }
			crossing, _ := new(big.Rat).Quo(gap(0), new(big.Rat).Sub(gap(0), gap(1))).Float64()
			if crossing <= max(e.A[0], f.A[0]) || crossing >= min(e.B[0], f.B[0]) {
				continue
			}
			for _, x := range []float64{math.Nextafter(crossing, -1e9), crossing, math.Nextafter(crossing, 1e9)} {
				if got, want := CompareAt(e, f, x), gap(x).Sign(); got != want {
					t.Fatalf("CompareAt(%v, %v, %v) = %d, want %d", e, f, x, got, want)
				}
				if _, sure := compareNearby(e, f, x); sure {
					settled++
				}
				tried++
			}
		}
		if size < 1 && settled < tried*99/100 {
			t.Errorf("float64 settles only %d of %d", settled, tried)
		}
	}
}

func TestHeightsAreWithinWhatTheyPromise(t *testing.T) {
	awkwardEdges(t, func(e, _ Edge, x float64) {
		want := oracle.YAt(e.A, e.B, x)
		nearest, representable := want.Float64()
		if y, slack := e.Estimate(x); !(y-slack <= nearest && nearest <= y+slack) {
			t.Errorf("Estimate(%v, %v) = %v ± %v, want %v", e, x, y, slack, nearest)
		}
		if y := e.Y(x); y != nearest && (representable || math.Nextafter(y, nearest) != nearest) {
			t.Errorf("Y(%v, %v) = %v, want %v", e, x, y, nearest)
		}
		floor := nearest
		if new(big.Rat).SetFloat64(nearest).Cmp(want) > 0 {
			floor = math.Nextafter(nearest, math.Inf(-1))
		}
		if got := e.Rank(x); got != Ordered(floor)>>rankShift {
			t.Errorf("Rank(%v, %v) = %x, want %x", e, x, got, Ordered(floor)>>rankShift)
		}
	})
}

func TestTheFilterSettlesOrdinaryPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	r := func() float64 { return 52 + rng.Float64()/1000 }
	for range 100_000 {
		if _, sure := QuickTurn(r()-r(), r()-r(), r()-r(), r()-r()); !sure {
			t.Fatal("random points needed exact arithmetic")
		}
	}
}

func TestOrderedKeepsOrderAndOneZero(t *testing.T) {
	values := []float64{math.Inf(-1), -1, -5e-324, 0, 5e-324, 1, math.MaxFloat64}
	for i, v := range values {
		if FromOrdered(Ordered(v)) != v || i > 0 && Ordered(values[i-1]) >= Ordered(v) {
			t.Errorf("Ordered(%v) = %x", v, Ordered(v))
		}
	}
	if Ordered(math.Copysign(0, -1)) != Ordered(0) {
		t.Error("the zeros differ")
	}
}
