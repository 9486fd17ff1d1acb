// Package limit holds the limits on one feature, which the index and the map readers share.
// A release may raise them. docs/library.md lists them.
package limit

const (
	IDBytes         = 1024
	PropertiesBytes = 64 << 20
	Vertices        = 1 << 26   // in all parts together
	Nesting         = 64        // collections within collections
	Crossings       = 1_000_000 // places where one polygon crosses itself; each makes cells
)
