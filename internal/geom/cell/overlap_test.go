package cell

import "testing"

func line(points ...Point) *Shape {
	return &Shape{X0: points[0][0], X1: points[len(points)-1][0], Floor: points}
}

func box(x0, y0, x1, y1 float64) *Shape {
	return &Shape{X0: x0, X1: x1, Floor: []Point{{x0, y1}, {x0, y0}, {x1, y0}}, Ceiling: []Point{{x0, y1}, {x1, y1}, {x1, y0}}}
}

func TestConflict(t *testing.T) {
	flat := line(Point{0, 0}, Point{4, 0})
	for name, c := range map[string]struct {
		a, b *Shape
		want bool
	}{
		"lines cross":            {flat, line(Point{1, -1}, Point{2, 1}), true},
		"lines run together":     {flat, line(Point{3, 0}, Point{5, 0}), true},
		"upright crosses":        {flat, line(Point{1, -1}, Point{1, 1}), true},
		"a step goes through":    {flat, line(Point{1, 1}, Point{2, 0}, Point{2, -1}), true},
		"areas overlap":          {box(0, 0, 2, 2), box(1, 1, 3, 3), true},
		"one area in another":    {box(0, 0, 9, 9), box(1, 1, 3, 3), true},
		"a point in an area":     {box(0, 0, 9, 9), line(Point{1, 1}), true},
		"a line ends on another": {flat, line(Point{1, 0}, Point{2, 1}), false},
		"upright ends on a line": {flat, line(Point{1, 0}, Point{1, 1}), false},
		"lines in a row":         {flat, line(Point{4, 0}, Point{5, 0}), false},
		"a line along an area":   {flat, box(1, 0, 3, 1), false},
		"areas share a wall":     {box(0, 0, 2, 2), box(2, 1, 3, 3), false},
		"areas share a floor":    {box(0, 0, 2, 2), box(1, 2, 3, 3), false},
	} {
		if Conflict(c.a, c.b) != c.want || Conflict(c.b, c.a) != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
	}
}
