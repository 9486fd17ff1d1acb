package verdict

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
)

func TestWhatASetKnowsIsRight(t *testing.T) {
	ids := []cell.Owner{{Int: math.MinInt64}}
	for n := int64(-500); n < 5000; n++ {
		ids = append(ids, cell.Owner{Int: n})
	}
	for n := range int64(200) {
		ids = append(ids, cell.Owner{Int: (n + 1) << 40})
	}
	ids = append(ids, cell.Owner{Int: math.MaxInt64})
	for n := range 200 {
		ids = append(ids, cell.Owner{Text: fmt.Appendf(nil, "%05d", n)})
	}
	for seed := range uint64(60) {
		random, memory := rand.New(rand.NewPCG(seed, 0)), int64(1)<<(seed%20+1)
		set, passing, knownUpTo := NewSet(memory), make([]bool, len(ids)), len(ids)
		for i, id := range ids {
			passing[i] = random.IntN(2) == 0
			if passing[i] && i < knownUpTo && !set.Add(id) {
				knownUpTo = i
			}
		}
		for i, id := range ids {
			if passes, known := set.Has(id); known != (i < knownUpTo) || known && passes != passing[i] {
				t.Fatalf("seed %d, id %v: passes %v, known %v; want %v, %v", seed, id, passes, known, passing[i], i < knownUpTo)
			}
		}
	}
}

func TestDenseIntegersTakeABitEach(t *testing.T) {
	const ids = 1 << 20
	set := NewSet(ids / 8)
	for id := int64(0); id < ids; id += 2 {
		if !set.Add(cell.Owner{Int: 7_000_000 + id}) {
			t.Fatalf("the set is full at %d", id)
		}
	}
}
