//go:build !amd64 || purego

package cellblock

func scan(level []byte, groups, out []uint32, s stretch) int { return scanGo(level, groups, out, s) }

func filter(bound []byte, in *cloud, n int, out *cloud) int { return filterGo(bound, in, n, out) }

func overlapping(columns []byte, n int, b box) uint64 { return overlappingGo(columns, n, b) }
