package cellblock

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
)

// awkward returns values that often tie, and sometimes overflow or are no number.
func awkward(rng *rand.Rand) float32 {
	if rng.IntN(12) == 0 {
		return float32([]float64{math.Inf(1), math.Inf(-1), math.NaN(), math.MaxFloat32, 1e-45, math.Copysign(0, -1)}[rng.IntN(6)])
	}
	return float32(rng.IntN(13)-6) / 3
}

func TestVectorCodeMatchesItsTwin(t *testing.T) {
	rng, passed := rand.New(rand.NewPCG(7, 7)), 0
	for range 3000 {
		var level []byte
		for range 4 * groupSize / 4 {
			level = binary.LittleEndian.AppendUint32(level, math.Float32bits(awkward(rng)))
		}
		groups, s := []uint32{0, 1, 3}[rng.IntN(3):], stretch{awkward(rng), awkward(rng), awkward(rng)}
		got, want := make([]uint32, 3*lanes), make([]uint32, 3*lanes)
		if got, want = got[:scan(level, groups, got, s)], want[:scanGo(level, groups, want, s)]; !slices.Equal(got, want) {
			t.Fatalf("scan gives %v, its twin %v", got, want)
		}
		var clouds [3]cloud
		for i := range clouds {
			clouds[i] = cloud{make([]float32, 40), make([]float32, 40), make([]uint32, 40)}
		}
		for i := range 40 {
			clouds[0].xs[i], clouds[0].ys[i], clouds[0].places[i] = awkward(rng), awkward(rng), uint32(i)
		}
		lane, n := level[4*rng.IntN(lanes):], 1+rng.IntN(32)
		got, want = clouds[1].places[:filter(lane, &clouds[0], n, &clouds[1])], clouds[2].places[:filterGo(lane, &clouds[0], n, &clouds[2])]
		sameBits := func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }
		if k := len(want); !slices.Equal(got, want) || !slices.EqualFunc(clouds[1].xs[:k], clouds[2].xs[:k], sameBits) || !slices.EqualFunc(clouds[1].ys[:k], clouds[2].ys[:k], sameBits) {
			t.Fatalf("filter gives %v, its twin %v", got, want)
		}
		passed += len(want)
	}
	if passed < 1000 {
		t.Errorf("only %d points passed", passed)
	}
}

// squares returns a run of side × side cells, each size wide, from (at, at).
func squares(side int, at, size float64) *Run {
	var entries []Entry
	for i := range side * side {
		x, y := at+size*float64(i%side), at+size*float64(i/side)
		s := cell.Shape{X0: x, X1: x + size, Floor: []cell.Point{{x, y}, {x + size, y}}, Ceiling: []cell.Point{{x, y + size}, {x + size, y + size}}}
		entries = append(entries, Entry{Cell: cell.Append(nil, &s, cell.Unscaled, cell.Owner{Int: int64(i)})})
	}
	return new(Encoder).InMemory(entries)
}

func TestSmallCellsFarFromZeroStayApart(t *testing.T) {
	r := squares(30, 2e7, 0.4)
	var queue []uint32
	for i := range 30 {
		x, y := 2e7+0.4*float64(i)+0.2, 2e7+0.4*float64(i*7%30)+0.2
		if found := r.candidates(0, 0, r.stretchAt(x, y, y), &queue); len(found) != 1 {
			t.Errorf("%d bounds hold (%v, %v)", len(found), x, y)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	r := squares(32, 0, 1)
	level, groups, out := r.data[r.levels[r.depth-1].at:], []uint32{1, 2, 3, 5, 8, 13, 21, 34}, make([]uint32, 64)
	for name, scan := range map[string]func([]byte, []uint32, []uint32, stretch) int{"native": scan, "go": scanGo} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				scan(level, groups, out, r.stretchAt(3.5, 3.5, 3.5))
			}
		})
	}
}
