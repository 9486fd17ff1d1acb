// Package hilbert orders the points of a square so that any stretch of the order is a compact area.
package hilbert

// Place returns the distance along a Hilbert curve of a point in the unit square. A point outside
// counts as on its edge, and NaN as 0. It is the same on every processor.
func Place(x, y float64) (place uint64) {
	column, row := step(x), step(y)
	for shift := 31; shift >= 0; shift-- {
		right, up := column>>shift&1, row>>shift&1
		place = place<<2 | uint64(3*right^up)
		// The curve enters the two lower quarters turned, and the right one of them backwards.
		turn, reverse := up-1, -(right &^ up)
		swap := (column ^ row) & turn
		column, row = column^swap^reverse, row^swap^reverse
	}
	return place
}

// step returns which of 2³² a share falls in.
func step(share float64) uint32 {
	if !(share > 0) {
		return 0
	}
	return uint32(min(share*0x1p32, 0x1p32-1))
}
