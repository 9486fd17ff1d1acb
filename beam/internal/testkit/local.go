// Package testkit has what this module's tests and measurements share: a map, the answers
// without Beam, and handlers that count and spoil range reads.
package testkit

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/shard"
)

// Grid builds an index of side × side unit squares from the origin, in small blocks. The square
// at column x and row y has the id x*side + y and the properties {"name":"x/y","row":y}.
func Grid(t *testing.T, side int) (path string, content []byte) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "grid.plumb")
	err := plumb.Build(t.Context(), path, func(yield func(plumb.Feature, error) bool) {
		for i := range side * side {
			x, y := float64(i/side), float64(i%side)
			square := orb.Polygon{{{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}, {x, y}}}
			if !yield(plumb.Feature{Geometry: square, Properties: fmt.Appendf(nil, `{"name":"%g/%g","row":%g}`, x, y, y)}, nil) {
				return
			}
		}
	}, &plumb.BuildOptions{BlockSize: 4 << 10})
	if err == nil {
		content, err = os.ReadFile(path)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path, content
}

// Scatter returns the same n points each time, on and a little around a Grid. Many are on edges.
func Scatter(side, n int) []plumb.Point {
	random := rand.New(rand.NewPCG(1, 2))
	eighths := func() float64 { return float64(random.IntN(8*side+16))/8 - 1 }
	points := make([]plumb.Point, n)
	for i := range points {
		points[i] = plumb.Point{eighths(), eighths()}
	}
	return points
}

// JoinLocally answers a shard with one batch on the index at path. It also returns the points.
func JoinLocally(ctx context.Context, path string, text []byte, opts shard.Options, one bool) (joined []byte, points []plumb.Point, err error) {
	ix, err := plumb.Open(path, nil)
	if err != nil {
		return nil, nil, err
	}
	defer ix.Close()
	plan, err := shard.NewPlan(ctx, ix, opts)
	if err != nil {
		return nil, nil, err
	}
	err = plan.Points(ctx, bytes.NewReader(text), "shard", func(_ int64, p plumb.Point) { points = append(points, p) })
	if err != nil {
		return nil, nil, err
	}
	matches, err := match(ix, points, one, plan.NeedsProperties())
	if err != nil {
		return nil, nil, err
	}
	var out bytes.Buffer
	err = plan.Write(ctx, bytes.NewReader(text), "shard", matches, shard.Output{Joined: &out})
	return out.Bytes(), points, err
}

func match(ix *plumb.Index, points []plumb.Point, one, withProperties bool) (matches []shard.Match, err error) {
	var found plumb.Matches
	err = ix.LocateBatch(points, &found)
	for row := 0; row < len(points) && err == nil; row++ {
		ids := found.Append(nil, row)
		if one && len(ids) > 1 {
			ids[0], err = ix.Smallest(ids)
			ids = ids[:1]
		}
		for _, id := range ids {
			m := shard.Match{Row: int64(row), ID: id}
			if withProperties {
				properties, failure := ix.Properties(id)
				m.Properties, err = properties, cmp.Or(err, failure)
			}
			matches = append(matches, m)
		}
	}
	return matches, err
}
