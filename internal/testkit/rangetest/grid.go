package rangetest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
)

// Grid builds an index of side × side unit squares from the origin, in small blocks. The square
// at column x and row y has the id x*side + y and the properties {"name":"x/y","row":y}.
func Grid(t testing.TB, side int) (path string, content []byte) {
	t.Helper()
	squares := func(yield func(plumb.Feature, error) bool) {
		for i := range side * side {
			x, y := float64(i/side), float64(i%side)
			square := orb.Bound{Min: orb.Point{x, y}, Max: orb.Point{x + 1, y + 1}}.ToPolygon()
			if !yield(plumb.Feature{Geometry: square, Properties: fmt.Appendf(nil, `{"name":"%g/%g","row":%g}`, x, y, y)}, nil) {
				return
			}
		}
	}
	path = filepath.Join(t.TempDir(), "grid.plumb")
	if err := plumb.Build(context.Background(), path, squares, &plumb.BuildOptions{BlockSize: 4 << 10}); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return path, content
}

// Scatter returns the same n points each time, on and a little around a Grid. They are
// multiples of an eighth, so many are on edges.
func Scatter(side, n int) []plumb.Point {
	random := rand.New(rand.NewPCG(1, 2))
	points := make([]plumb.Point, n)
	for i := range points {
		points[i] = plumb.Point{float64(random.IntN(8*side+16))/8 - 1, float64(random.IntN(8*side+16))/8 - 1}
	}
	return points
}
