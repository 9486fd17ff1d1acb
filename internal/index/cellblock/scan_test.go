package cellblock

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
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
		got, want := make([]uint32, 3*groupWidth), make([]uint32, 3*groupWidth)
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
		bound, n := level[4*rng.IntN(groupWidth):], 1+rng.IntN(32)
		got, want = clouds[1].places[:filter(bound, &clouds[0], n, &clouds[1])], clouds[2].places[:filterGo(bound, &clouds[0], n, &clouds[2])]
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

func TestVectorBoxesMatchTheirTwin(t *testing.T) {
	rng, passed := rand.New(rand.NewPCG(8, 8)), 0
	side := func() uint8 { return []uint8{0, 1, 127, 128, 254, 255, uint8(rng.Uint32())}[rng.IntN(7)] }
	for range 3000 {
		n := 1 + rng.IntN(maxTileCells)
		columns := make([]byte, 4*n+rng.IntN(2)*maxTileCells)
		for i := range columns {
			columns[i] = side()
		}
		b := box{side(), side(), side(), side()}
		got, want := overlapping(columns, n, b), overlappingGo(columns, n, b)
		if got != want {
			t.Fatalf("overlapping gives %b, its twin %b", got, want)
		}
		passed += bits.OnesCount64(want)
	}
	if passed < 1000 {
		t.Errorf("only %d boxes passed", passed)
	}
}

func BenchmarkOverlapping(b *testing.B) {
	columns := make([]byte, boxSize*maxTileCells)
	for name, overlapping := range map[string]func([]byte, int, box) uint64{"native": overlapping, "go": overlappingGo} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				overlapping(columns, maxTileCells, box{3, 3, 5, 5})
			}
		})
	}
}
