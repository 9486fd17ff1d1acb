// Package heap is a priority queue by a float64, without the boxing of container/heap.
package heap

// A Heap gives back its items least key first. The zero value is empty.
type Heap[T any] struct{ entries []entry[T] }

type entry[T any] struct {
	key  float64
	item T
}

func (h *Heap[T]) Len() int { return len(h.entries) }

// Least returns the least key of a heap that is not empty.
func (h *Heap[T]) Least() float64 { return h.entries[0].key }

func (h *Heap[T]) Push(key float64, item T) {
	h.entries = append(h.entries, entry[T]{})
	entries, i := h.entries, len(h.entries)-1
	for ; i > 0 && entries[(i-1)/2].key > key; i = (i - 1) / 2 {
		entries[i] = entries[(i-1)/2]
	}
	entries[i] = entry[T]{key, item}
}

// Pop removes the item with the least key from a heap that is not empty.
func (h *Heap[T]) Pop() T {
	entries, last := h.entries, len(h.entries)-1
	top, moved := entries[0], entries[last]
	i := 0
	for child := 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && entries[child+1].key < entries[child].key {
			child++
		}
		if entries[child].key >= moved.key {
			break
		}
		entries[i] = entries[child]
	}
	entries[i] = moved
	entries[last] = entry[T]{}
	h.entries = entries[:last]
	return top.item
}

// Keep drops the items that are not wanted.
func (h *Heap[T]) Keep(wanted func(T) bool) {
	all := h.entries
	h.entries = all[:0]
	for _, e := range all {
		if wanted(e.item) {
			h.Push(e.key, e.item)
		}
	}
	clear(all[len(h.entries):])
}

// Clear empties the heap, and keeps its memory.
func (h *Heap[T]) Clear() {
	clear(h.entries)
	h.entries = h.entries[:0]
}
