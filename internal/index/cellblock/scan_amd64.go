//go:build !purego

package cellblock

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

// setBits lists, a byte each, the bits that are set in a mask.
//
//lint:ignore U1000 the assembly reads it
var setBits = func() (table [1 << groupWidth][groupWidth]uint8) {
	for mask := range table {
		n := 0
		for bit := range uint8(groupWidth) {
			if mask>>bit&1 != 0 {
				table[mask][n] = bit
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

func filter(bound []byte, in *cloud, n int, out *cloud) int {
	if hasAVX2 {
		return filterAVX2(&bound[0], in, n, out)
	}
	return filterGo(bound, in, n, out)
}

func overlapping(columns []byte, n int, b box) uint64 {
	if hasAVX2 && cap(columns) >= 3*n+maxTileCells { // it loads each column at its greatest length
		return overlappingAVX2(&columns[0], n, b) & (1<<n - 1)
	}
	return overlappingGo(columns, n, b)
}

// scanAVX2 is scanGo for n > 0 groups, eight bounds at a time.
//
//go:noescape
func scanAVX2(level *byte, groups *uint32, n int, out *uint32, x, lo, hi float32) int

// filterAVX2 is filterGo for n > 0 points, eight at a time.
//
//go:noescape
func filterAVX2(bound *byte, in *cloud, n int, out *cloud) int

// overlappingAVX2 is overlappingGo, 32 boxes at a time. The bits from n on are meaningless.
//
//go:noescape
func overlappingAVX2(columns *byte, n int, b box) uint64
