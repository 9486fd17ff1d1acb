//go:build !purego

package cellblock

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

// setLanes lists, a byte each, the lanes that are set in a mask.
//
//lint:ignore U1000 the assembly reads it
var setLanes = func() (table [1 << lanes][lanes]uint8) {
	for mask := range table {
		n := 0
		for lane := range uint8(lanes) {
			if mask>>lane&1 != 0 {
				table[mask][n] = lane
				n++
			}
		}
	}
	return table
}()

func scan(level []byte, groups, out []uint32, s stretch) int {
	if hasAVX2 {
		return scanAVX2(&level[0], &groups[0], len(groups), &out[0], s.x, s.lo, s.hi)
	}
	return scanGo(level, groups, out, s)
}

func filter(lane []byte, in *cloud, n int, out *cloud) int {
	if hasAVX2 {
		return filterAVX2(&lane[0], in, n, out)
	}
	return filterGo(lane, in, n, out)
}

// prefetch asks for the 192 bytes of a group, or of a cell, ahead of their use.
//
//go:noescape
func prefetch(at *byte)

// scanAVX2 is scanGo for n > 0 groups, eight bounds at a time.
//
//go:noescape
func scanAVX2(level *byte, groups *uint32, n int, out *uint32, x, lo, hi float32) int

// filterAVX2 is filterGo for n > 0 points, eight at a time.
//
//go:noescape
func filterAVX2(lane *byte, in *cloud, n int, out *cloud) int
