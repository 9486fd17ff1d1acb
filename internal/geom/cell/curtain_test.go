package cell

import (
	"slices"
	"testing"
)

func TestTallyCountsEachPolygonsCurtainsOnce(t *testing.T) {
	// curtain hangs from a level chain that ends at x1. The point is at (1, 1).
	curtain := func(owner Owner, polygon, serial uint32, x1, y float64) Cell {
		s := Shape{X1: x1, Floor: []Point{{0, 0}, {x1, 0}}, Ceiling: []Point{{0, y}, {x1, y}}, IsCurtain: true, Curtain: Curtain{polygon, serial}}
		return Append(nil, &s, Unscaled, owner)
	}
	named := func(text string) Owner { return Owner{Text: []byte(text)} }
	cells := []Cell{
		curtain(named("even"), 1, 0, 2, 5), curtain(named("odd"), 1, 0, 2, 5), curtain(named("even"), 1, 1, 2, 5),
		curtain(named("odd"), 1, 0, 2, 5), // found twice
		curtain(named("two parts"), 1, 0, 2, 5), curtain(named("two parts"), 2, 0, 2, 5),
		curtain(named("on a chain"), 1, 0, 2, 1), curtain(named("on a chain"), 1, 1, 2, 5),
		curtain(named("ends here"), 1, 0, 1, 5),
		curtain(Owner{Int: 7}, 1, 0, 2, 5), curtain(Owner{Int: 8}, 1, 1, 2, 5), curtain(Owner{Int: 7}, 1, 1, 2, 6),
		Append(nil, &Shape{X1: 2, Floor: []Point{{0, 0}, {2, 0}}, Ceiling: []Point{{0, 2}, {2, 2}}}, Unscaled, named("plain")),
	}
	var got []string
	for _, c := range Tally(cells, Point{1, 1}, new(Shape)) {
		got = append(got, c.Owner().String())
	}
	slices.Sort(got)
	if want := []string{`id "odd"`, `id "on a chain"`, `id "plain"`, `id "two parts"`, `id "two parts"`, `id 8`}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
