// Package bit turns a comparison into a number, for loops that must not branch on their data.
package bit

// Of is 1 for true and 0 for false, and compiles to no branch.
func Of(b bool) int {
	if b {
		return 1
	}
	return 0
}
