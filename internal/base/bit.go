// Package base has the few small helpers that every layer may use.
package base

// Bit is 1 for true and 0 for false. It compiles to no branch, which suits loops whose
// comparisons the processor cannot foresee.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
