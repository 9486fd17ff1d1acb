//go:build !amd64 || purego

// Package prefetch asks for memory ahead of its use, on the processors for which it has code.
package prefetch

// Lines does nothing here.
func Lines(*byte, int) {}

func Each[T any]([]*T) {}
