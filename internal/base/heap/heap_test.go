package heap

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestItemsComeBackLeastFirst(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var h Heap[int]
	var model []int
	for range 5000 {
		switch n := rng.IntN(100); {
		case n == 0:
			h.Keep(func(item int) bool { return item%3 > 0 })
			model = slices.DeleteFunc(model, func(item int) bool { return item%3 == 0 })
		case n < 60 || len(model) == 0:
			h.Push(float64(n), n)
			model = append(model, n)
		default:
			slices.Sort(model)
			if least, got := h.Least(), h.Pop(); got != model[0] || least != float64(got) {
				t.Fatalf("got %d with the key %v, want %d", got, least, model[0])
			}
			model = model[1:]
		}
		if h.Len() != len(model) {
			t.Fatalf("it has %d items, want %d", h.Len(), len(model))
		}
	}
}
