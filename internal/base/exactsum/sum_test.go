package exactsum

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestAnyOrderAndGroupingGivesTheExactTotal(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 2))
	for name, term := range map[string]func() float64{
		"prices": func() float64 { return float64(random.IntN(20000)-100) / 100 },
		"wide":   func() float64 { return math.Ldexp(random.Float64()-0.5, random.IntN(2090)-1070) },
		"huge":   func() float64 { return math.MaxFloat64 * (random.Float64()*2 - 1) },
	} {
		for range 50 {
			terms, exact := make([]float64, 1+random.IntN(60)), new(big.Rat)
			var inOrder, merged Sum
			for i := range terms {
				terms[i] = term()
				inOrder.Add(terms[i])
				exact.Add(exact, new(big.Rat).SetFloat64(terms[i]))
			}
			var groups [3]Sum
			for _, i := range random.Perm(len(terms)) {
				groups[random.IntN(3)].Add(terms[i])
			}
			for _, group := range groups {
				var decoded Sum
				if err := decoded.Decode(group.Append(nil)); err != nil {
					t.Fatal(err)
				}
				merged.Merge(&decoded)
			}
			count := int64(len(terms))
			total, _ := exact.Float64()
			mean, _ := exact.Quo(exact, big.NewRat(count, 1)).Float64()
			for _, s := range []*Sum{&inOrder, &merged} {
				if s.Total() != total || s.Mean(count) != mean {
					t.Fatalf("%s: total %v and mean %v; want %v and %v", name, s.Total(), s.Mean(count), total, mean)
				}
			}
			if name == "prices" && inOrder.rest != nil {
				t.Fatal("prices do not fit in two floats")
			}
		}
	}
}
