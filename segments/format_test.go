package segments

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/oracle"
)

var writeStored = flag.Bool("write-stored", false, "write the stored index of the present format version, which must not have been released")

// storedSegment is the version of a segment in the stored indexes. It must never change.
func storedSegment(key, version int64) Segment {
	at := func(x float64) orb.Point { return orb.Point{x, float64(4*key+version) + 3*x} }
	x := float64(key * 37 % 1009)
	return Segment{key, at(x), at(x + []float64{0, 1, 20, 200, 1.0 / 3}[key%5])}
}

func storedSegments(changed bool) map[int64]Segment {
	all := map[int64]Segment{}
	for key := range int64(1200) {
		switch {
		case !changed || key%6 > 1:
			all[key] = storedSegment(key, 0)
		case key%6 == 1:
			all[key] = storedSegment(key, 1)
		}
	}
	return all
}

func TestEveryStoredVersionOpensWhole(t *testing.T) {
	if *writeStored {
		path := fmt.Sprintf("testdata/format-%d.plumb", pager.Version)
		os.Remove(path)
		ix, err := Build(t.Context(), path, maps.Values(storedSegments(false)), &small)
		ok(t, err)
		for key := int64(0); key < 1200; key += 6 {
			ok(t, ix.Delete(storedSegment(key, 0)))
			ok(t, ix.Delete(storedSegment(key+1, 0)))
			ok(t, ix.Insert(storedSegment(key+1, 1)))
		}
		ok(t, ix.Close())
	}
	for version := 1; version <= pager.Version; version++ {
		data, err := os.ReadFile(fmt.Sprintf("testdata/format-%d.plumb", version))
		ok(t, err)
		path := filepath.Join(t.TempDir(), "s.plumb")
		ok(t, os.WriteFile(path, data, 0o666))
		ix, err := Open(path, nil)
		ok(t, err)
		ok(t, ix.Check(t.Context()))
		rng, alive := rand.New(rand.NewPCG(22, 22)), storedSegments(true)
		// Deletes must make the very cells that were stored.
		for _, key := range slices.Sorted(maps.Keys(alive)) {
			s := alive[key]
			if key%10 < 2 {
				verifyRay(t, ix, alive, oracle.Near(rng, orb.LineString{s.A, s.B}), 1-2*rng.IntN(2))
				verifyRay(t, ix, alive, orb.Point{s.A[0], -1}, 1)
			}
			ok(t, ix.Delete(s))
			delete(alive, key)
		}
		ok(t, ix.Close())
	}
}
