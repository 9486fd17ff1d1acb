package main

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
)

// benchOfSquares has an index of unit squares in a row, each with so many bytes of properties.
func benchOfSquares(t *testing.T, squares, padding int) *benchmark {
	path := filepath.Join(t.TempDir(), "squares.plumb")
	properties := json.RawMessage(`{"pad":"` + strings.Repeat("x", padding) + `"}`)
	err := plumb.Build(t.Context(), path, func(yield func(plumb.Feature, error) bool) {
		for i := range squares {
			square := orb.Bound{Min: orb.Point{float64(i), 0}, Max: orb.Point{float64(i + 1), 1}}
			if !yield(plumb.Feature{Geometry: square.ToPolygon(), Properties: properties}, nil) {
				return
			}
		}
	}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return &benchmark{app: &app{ctx: t.Context(), console: &console{quiet: true}, memory: minMemory}, file: path, name: path}
}

func TestBenchTimesOnlyPointsThatTheIndexHasNotSeen(t *testing.T) {
	b := benchOfSquares(t, 3, 0)
	b.warming, b.fresh = deal([]plumb.Point{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}})
	asked := map[*plumb.Index][]float64{}
	got, err := b.medianPass(func(ix *plumb.Index, some []plumb.Point) (int, error) {
		for _, p := range some {
			asked[ix] = append(asked[ix], p[0])
		}
		return oneByOne(ix, some)
	})
	if err != nil || got.pairs != 6 || len(asked) != benchPasses {
		t.Fatalf("%d pairs from %d openings, %v; want 6 from %d", got.pairs, len(asked), err, benchPasses)
	}
	for _, xs := range asked {
		if want := []float64{1, 3, 0, 2, 4}; !slices.Equal(xs, want) {
			t.Errorf("a pass asked %v, want %v", xs, want)
		}
	}
}

func TestBenchCountsTheReadsOfTimedPointsOnly(t *testing.T) {
	b := benchOfSquares(t, 20_000, 0)
	b.fresh = []plumb.Point{{0.5, 0.5}}
	if cold, err := b.medianPass(oneByOne); err != nil || cold.bytesRead == 0 {
		t.Errorf("with no warming, %d bytes were read, %v", cold.bytesRead, err)
	}
	b.warming = []plumb.Point{{0.4, 0.5}}
	if warm, err := b.medianPass(oneByOne); err != nil || warm.bytesRead != 0 {
		t.Errorf("beside a point that was asked, %d bytes were read, %v", warm.bytesRead, err)
	}
}

func TestBenchSaysWhenTheIndexDoesNotFit(t *testing.T) {
	b := benchOfSquares(t, 100, 100<<10)
	points := filepath.Join("testdata", "common", "stops.csv")
	for memory, fits := range map[size]bool{minMemory: false, defaultMemory: true} {
		b.memory = memory
		got, err := b.run(points, new(pointFlags))
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		if err := got.print(&text, &memory); err != nil {
			t.Fatal(err)
		}
		if got.FitsMemory != fits || strings.Contains(text.String(), "does not fit") == fits {
			t.Errorf("in %v, fits is %t and the report is\n%s", &memory, got.FitsMemory, &text)
		}
	}
}
