module github.com/plumb/plumb

go 1.26.3

require (
	github.com/klauspost/cpuid/v2 v2.2.10 // indirect
	github.com/paulmach/orb v0.14.0 // indirect
	github.com/zeebo/xxh3 v1.1.0 // indirect
	golang.org/x/sys v0.51.0 // indirect
)
