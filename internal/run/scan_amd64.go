//go:build !purego

package run

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

// setLanes lists, a byte each, the lanes that are set in a mask.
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

// scanAVX2 is scanGo for n > 0 groups, eight bounds at a time.
//
//go:noescape
func scanAVX2(level *byte, groups *uint32, n int, out *uint32, x, lo, hi float32) int

// filterAVX2 is filterGo for n > 0 points, eight at a time.
//
//go:noescape
func filterAVX2(lane *byte, in *cloud, n int, out *cloud) int
