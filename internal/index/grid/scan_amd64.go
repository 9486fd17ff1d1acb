//go:build !purego

package grid

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

func sift(list []byte, n int, x, y uint8) (near, inside uint64) {
	return siftSSE2(unsafe.SliceData(list), n, x, y)
}

func (s *sketch) contains(fineX, fineY int64) (inside, sure int) {
	if hasAVX2 {
		return containsAVX2(s, fineX, fineY)
	}
	return s.containsGo(fineX, fineY)
}

// siftSSE2 is siftGo for n > 0 entries, sixteen at a time. It loads up to 15 bytes past the list.
//
//go:noescape
func siftSSE2(list *byte, n int, x, y uint8) (near, inside uint64)

// containsAVX2 is containsGo with no branch. It compares x with all the vertices at once.
//
//go:noescape
func containsAVX2(s *sketch, fineX, fineY int64) (inside, sure int)
