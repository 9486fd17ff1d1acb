package plumb

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// crowd is thousands of boxes about the origin whose tops are on two lines, and scribbles among them.
func crowd(rng *rand.Rand) model {
	m := model{}
	for key := range 6000 {
		side := float64(1 + rng.IntN(500))
		var g orb.Geometry = orb.Bound{Min: Point{-side, -side}, Max: Point{side, float64(5 + key%2)}}.ToPolygon()
		if key%200 == 0 {
			ring := make(orb.Ring, 80)
			for i := range ring {
				ring[i] = Point{float64(rng.IntN(400) - 200), float64(rng.IntN(400) - 200)}
			}
			g = orb.Polygon{append(ring, ring[0])}
		}
		m[keyID(key)] = Feature{ID: keyID(key), Geometry: g, Properties: fmt.Appendf(nil, `{"third":%d}`, key%3)}
	}
	return m
}

func TestAnswersOfAnySizeComeWholeThroughAScratchFile(t *testing.T) {
	rng := rand.New(rand.NewPCG(90, 90))
	m := crowd(rng)
	whole := must(openDisk(simdisk.New(image(t, m, false)), tiny(t)))
	whole.db.Overflow.Memory = 16 << 10
	view := must(whole.Where(must(ParseCondition("third=1"))))
	for _, p := range []Point{{0, 0}, {0.5, -0.25}, {-30, -90.5}, {3, 5}, {499, -499}, {900, 0}} {
		if got := must(whole.Locate(p)); !slices.Equal(got, m.locate(p)) {
			t.Fatalf("%v is in %d features, not %d", p, len(got), len(m.locate(p)))
		}
		for _, ix := range []*Index{whole, view} {
			requireSameInBoundedMemory(t, ix, p)
		}
	}

	q := must(whole.begin())
	defer q.end()
	q.mayOverflow = true
	if _, err := q.locate(nil, 0, 0); err != nil || !q.HasOverflowed() {
		t.Fatalf("the search did not overflow (%v)", err)
	}
	if len(q.Found) > 300 {
		t.Errorf("it holds %d cells", len(q.Found))
	}
	curtains := 0
	q.EachFeature(func(c cell.Cell) bool {
		if c.IsCurtain() {
			curtains++
		}
		return true
	})
	if curtains == 0 {
		t.Error("the point is in no polygon that is kept as curtains")
	}
}

// requireSameInBoundedMemory holds each call that may overflow against one that may not.
func requireSameInBoundedMemory(t *testing.T, ix *Index, p Point) {
	t.Helper()
	want := must(ix.Locate(p))
	var located, atNoDistance []ID
	for id, err := range ix.LocateSeq(p) {
		located = append(located, must(id, err))
	}
	for n, err := range ix.WithinSeq(p, 0) {
		atNoDistance = append(atNoDistance, must(n, err).ID)
	}
	var matches Matches
	must(0, ix.LocateBatch([]Point{p}, &matches))
	for name, got := range map[string][]ID{"LocateSeq": located, "WithinSeq": atNoDistance, "LocateBatch": matches.Append(nil, 0)} {
		if !slices.Equal(got, want) {
			t.Errorf("%s finds %d features at %v, not %d", name, len(got), p, len(want))
		}
	}
	if got, want := must(ix.LocateOne(p)), must(ix.Smallest(want)); got != want {
		t.Errorf("the smallest at %v is %v, not %v", p, got, want)
	}
	for _, direction := range []Direction{Up, Down} {
		var got Hit
		for part, err := range ix.ShootSeq(p, direction) {
			got = Hit{must(part, err).Y, append(got.IDs, part.IDs...)}
		}
		if want := must(ix.Shoot(p, direction)); got.Y != want.Y || !slices.Equal(got.IDs, want.IDs) {
			t.Errorf("a ray from %v meets %d features at %v, not %d at %v", p, len(got.IDs), got.Y, len(want.IDs), want.Y)
		}
	}
	for range ix.LocateSeq(p) {
		break
	}
	for range ix.ShootSeq(p, Up) {
		break
	}
}

func TestExplainStepsKeepsOnlyTheFirstCells(t *testing.T) {
	ix := must(openBytes(image(t, crowd(rand.New(rand.NewPCG(91, 91))), false)))
	all, brief, kept := must(ix.Explain(Point{0, 0})).Steps, must(ix.ExplainSteps(Point{0, 0}, 10)), 0
	for i, step := range brief {
		if kept += len(step.Cells); step.Tested != len(all[i].Cells) || step.Blocks != all[i].Blocks {
			t.Errorf("step %d tests %d cells, not %d", i, step.Tested, len(all[i].Cells))
		}
	}
	if kept != 10 || len(brief) != len(all) {
		t.Errorf("%d steps of %d have %d cells", len(brief), len(all), kept)
	}
}

func TestWithNoScratchFolderALargeAnswerIsHeldInMemory(t *testing.T) {
	m, config := crowd(rand.New(rand.NewPCG(92, 92))), tiny(t)
	config.TempDir = filepath.Join(config.TempDir, "missing")
	ix := must(openDisk(simdisk.New(image(t, m, false)), config))
	if got, want := must(ix.LocateOne(Point{0, 0})), must(ix.Smallest(m.locate(Point{0, 0}))); got != want {
		t.Errorf("the smallest is %v, not %v", got, want)
	}
}
