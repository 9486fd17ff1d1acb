//go:build !amd64 || purego

package cellblock

func scan(level []byte, groups, out []uint32, s stretch) int { return scanGo(level, groups, out, s) }

func filter(lane []byte, in *cloud, n int, out *cloud) int { return filterGo(lane, in, n, out) }

func prefetch(*byte) {}
