package grid

import "github.com/plumb/plumb/internal/base"

// siftGo returns a bit for each of a list's n entries whose limits hold a step, and for each that
// surely contains it. A limit may be anywhere within its own step, so the second tests are strict.
func siftGo(list []byte, n int, x, y uint8) (near, inside uint64) {
	for i := range n {
		left, right := list[leftColumn*n+i], list[rightColumn*n+i]
		isNear := base.Bit(left <= x) & base.Bit(x <= right) & base.Bit(list[bottomColumn*n+i] <= y) & base.Bit(y <= list[topColumn*n+i])
		isInside := base.Bit(left < x) & base.Bit(x < right) & base.Bit(list[floorTopColumn*n+i] < y) & base.Bit(y < list[ceilingBottomColumn*n+i])
		near, inside = near|uint64(isNear)<<(i&63), inside|uint64(isInside)<<(i&63)
	}
	return near, inside
}
