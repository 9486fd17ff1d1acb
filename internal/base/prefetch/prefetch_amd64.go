//go:build !purego

// Package prefetch asks for memory ahead of its use, on the processors for which it has code.
package prefetch

// Lines asks for some lines of the processor's cache. at may be nil.
//
//go:noescape
func Lines(at *byte, lines int)
