//go:build !purego

// Package prefetch asks for memory ahead of its use, on the processors for which it has code.
package prefetch

import "unsafe"

// Lines asks for some lines of the processor's cache. at may be nil.
//
//go:noescape
func Lines(at *byte, lines int)

// Each loads the first 64 bytes at each of some places, which must all be there. With so many in a
// row, real loads were measured to overlap better than prefetches.
func Each[T any](places []*T) {
	if len(places) > 0 {
		each(unsafe.Pointer(&places[0]), len(places))
	}
}

//go:noescape
func each(places unsafe.Pointer, n int)
