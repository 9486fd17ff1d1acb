package cellblock

import "github.com/plumb/plumb/internal/base"

// These are the inner loops of a search, in plain Go. Each has a twin in vector instructions,
// which must give the same result.

// scanGo tests all bounds of the listed groups of a level, and lists in out those that
// pass. out has room for eight for each group.
func scanGo(level []byte, groups, out []uint32, s stretch) int {
	n := 0
	var z trapezoid
	for _, g := range groups {
		for member := range uint32(groupWidth) {
			z.read(level[g*groupSize+4*member:])
			if z.admits(s) {
				out[n] = g*groupWidth + member
				n++
			}
		}
	}
	return n
}

// A cloud is points in a run's frame, by column, each with its place in the batch.
// Every column has room for eight more than the points.
type cloud struct {
	xs, ys []float32
	places []uint32
}

// filterGo copies to out those of the first n points that one stored bound admits.
func filterGo(bound []byte, in *cloud, n int, out *cloud) int {
	var z trapezoid
	z.read(bound)
	kept := 0
	for i := range n {
		if x, y := in.xs[i], in.ys[i]; z.admits(stretch{x, y, y}) {
			out.xs[kept], out.ys[kept], out.places[kept] = x, y, in.places[i]
			kept++
		}
	}
	return kept
}

// overlappingGo returns a bit for each of n boxes, which lie as four columns, that shares a
// square with b.
func overlappingGo(columns []byte, n int, b box) (mask uint64) {
	left, right, bottom, top := columns[:n], columns[n:][:n], columns[2*n:][:n], columns[3*n:][:n]
	for i := range left {
		meets := base.Bit(left[i] <= b.right) & base.Bit(right[i] >= b.left) & base.Bit(bottom[i] <= b.top) & base.Bit(top[i] >= b.bottom)
		mask |= uint64(meets) << (i & 63)
	}
	return mask
}
