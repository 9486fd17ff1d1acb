package strip

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
)

var unitSquare = orb.Bound{Max: orb.Point{1, 1}}

func atWalls(near orb.Point, _, _ float64, _ int) (float64, bool, float64) { return near[0], true, 0 }

func along(slope float64) Grain {
	return func(orb.Point, float64, float64, int) (float64, bool, float64) { return 0, false, slope }
}

func pointsOf(n int, next func() orb.Point) (points []orb.Point, rows []uint32) {
	for row := range uint32(n) {
		points, rows = append(points, next()), append(rows, row)
	}
	return points, rows
}

func TestEachPointInTheBoxIsInOneSmallStrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var p Partition
	for name, next := range map[string]func() orb.Point{
		"even":      func() orb.Point { return orb.Point{1.2*rng.Float64() - 0.1, rng.Float64()} },
		"identical": func() orb.Point { return orb.Point{0.5, 0.5} },
		"on a line": func() orb.Point { return orb.Point{rng.Float64(), 0.5} },
		"half NaN":  func() orb.Point { return orb.Point{[]float64{math.NaN(), rng.Float64()}[rng.IntN(2)], 0} },
	} {
		for threads, grain := range []Grain{atWalls, along(0), along(1)} {
			points, rows := pointsOf(100_000, next)
			strips := p.Divide(points, rows, unitSquare, grain, threads+1)
			if slices.ContainsFunc(strips, func(s []uint32) bool { return len(s) > maxSize }) {
				t.Errorf("%s: a strip is too large", name)
			}
			want := slices.DeleteFunc(rows, func(row uint32) bool { return !(points[row][0] >= 0 && points[row][0] <= 1) })
			if got := slices.Sorted(slices.Values(slices.Concat(strips...))); !slices.Equal(got, want) {
				t.Errorf("%s: the strips have %d rows; want the %d in the box", name, len(got), len(want))
			}
		}
	}
}

func TestStripsFollowTheGrain(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	points, rows := pointsOf(200_000, func() orb.Point { return orb.Point{rng.Float64(), rng.Float64()} })
	strips, top := new(Partition).Divide(points, rows, unitSquare, along(1), 1), math.Inf(-1)
	for _, strip := range strips {
		levels := make([]float64, len(strip))
		for i, row := range strip {
			levels[i] = points[row][1] - points[row][0]
		}
		if slices.Min(levels) < top {
			t.Fatal("two strips share a diagonal")
		}
		top = slices.Max(levels)
	}
	if len(strips) < 8 {
		t.Errorf("there are only %d strips", len(strips))
	}
}
