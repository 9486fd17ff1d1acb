package cellblock

// A Layout says how a run is to be searched.
type Layout struct {
	// Walls, if given, divide x into lanes, and a cell is bounded only where it is in them.
	// With more than one lane, it is in those that it spans.
	Walls []float64
	// Ordered keeps the live cells in the order given. Else near ones are put together.
	Ordered bool
	// Sparse says that the cells are few for their area; see Run.
	Sparse bool
}

// Lanes returns the lanes that a range of x is in: from first, up to but not including end.
func (l Layout) Lanes(x0, x1 float64) (first, end int) {
	if len(l.Walls) == 2 {
		return 0, 1
	}
	for first < len(l.Walls)-1 && l.Walls[first] < x0 {
		first++
	}
	for end = first; end < len(l.Walls)-1 && l.Walls[end+1] <= x1; {
		end++
	}
	return first, end
}

// Reach returns the range of x in which a cell with the given range must be found.
func (l Layout) Reach(x0, x1 float64) (from, to float64) {
	if l.Walls == nil {
		return x0, x1
	}
	first, end := l.Lanes(x0, x1)
	return max(x0, l.Walls[first]), min(x1, l.Walls[end])
}
