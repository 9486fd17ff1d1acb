package plumb

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/paulmach/orb"
)

func TestWithinSeqSortsALargeAnswerOnDisk(t *testing.T) {
	rng := rand.New(rand.NewPCG(18, 3))
	var features []Feature
	for key := range 12_000 { // each in two places, and many equally far
		part := func() orb.Polygon {
			return square(0, float64(rng.IntN(80)), float64(rng.IntN(80)), 1).Geometry.(orb.Polygon)
		}
		features = append(features, Feature{ID: keyID(key), Geometry: orb.MultiPolygon{part(), part()}})
	}
	tempDir := t.TempDir()
	ix := must(Open(onDisk(t, features...), &Options{Memory: minMemory, TempDir: tempDir}))
	defer ix.Close()
	p := Point{40, 40}
	for _, limit := range []float64{0, 3, math.Inf(1)} {
		var flat, onEarth []Neighbor
		for n, err := range ix.WithinSeq(p, limit) {
			flat = append(flat, must(n, err))
		}
		for n, err := range ix.WithinOnEarthSeq(p, limit*1e5) {
			onEarth = append(onEarth, must(n, err))
		}
		if len(flat) == 0 || !slices.Equal(flat, must(ix.Within(p, limit))) || !slices.Equal(onEarth, must(ix.WithinOnEarth(p, limit*1e5))) {
			t.Errorf("within %v, the %d and %d neighbours are not those of Within", limit, len(flat), len(onEarth))
		}
	}
	if left := must(os.ReadDir(tempDir)); ix.Stats().BytesWritten == 0 || len(left) > 0 {
		t.Errorf("%d bytes were spilled, and %v is left", ix.Stats().BytesWritten, left)
	}
}
