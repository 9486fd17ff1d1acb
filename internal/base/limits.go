package base

// The limits on one feature, which the index and the map readers share. A release may raise
// them. docs/library.md lists them.
const (
	MaxIDBytes         = 1024
	MaxPropertiesBytes = 64 << 20
	MaxVertices        = 1 << 26 // in all parts together
	MaxNesting         = 64      // collections within collections
)
