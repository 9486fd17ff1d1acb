package radix

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortIsStableForAnySpreadOfKeys(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, key := range map[string]func() uint64{
		"even":      rng.Uint64,
		"few":       func() uint64 { return rng.Uint64N(3) },
		"clustered": func() uint64 { return rng.Uint64N(4)<<62 | rng.Uint64N(50) },
		"skewed":    func() uint64 { return rng.Uint64() >> rng.IntN(64) },
	} {
		var spare []Pair
		for _, n := range []int{0, 1, insertionLimit, insertionLimit + 1, 300, 20_000} {
			pairs := make([]Pair, n)
			for i := range pairs {
				pairs[i] = Pair{key(), uint64(i)}
			}
			want := slices.SortedStableFunc(slices.Values(pairs), func(a, b Pair) int { return cmp.Compare(a.Key, b.Key) })
			if spare = Sort(pairs, spare); !slices.Equal(pairs, want) {
				t.Errorf("%d %s keys are out of order", n, name)
			}
		}
	}
}
