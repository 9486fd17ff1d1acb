package plumb

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/paulmach/orb"
)

// These tests count bytes read and written on maps that would make a cost outgrow its job.

// builtOf returns the path of an index of n features.
func builtOf(t *testing.T, n int, disjoint bool, feature func(i int) Feature) string {
	path := filepath.Join(t.TempDir(), "x.plumb")
	features := func(yield func(Feature, error) bool) {
		for i := 0; i < n && yield(feature(i), nil); i++ {
		}
	}
	must(0, Build(t.Context(), path, features, &BuildOptions{Disjoint: disjoint, BlockSize: 16 << 10}))
	return path
}

// shareRead returns what some work reads of an index that is opened with little memory, over its size.
func shareRead(path string, work func(*Index)) float64 {
	ix := must(Open(path, &Options{Memory: minMemory, Threads: 1}))
	defer ix.Close()
	work(ix)
	return float64(ix.Stats().BytesRead) / float64(must(os.Stat(path)).Size())
}

// turned returns a point of the unit square, turned about its middle and rounded.
func turned(x, y, degrees float64) Point {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return Point{math.Round(1e9*((x-0.5)*cos-(y-0.5)*sin)) / 1e9, math.Round(1e9*((x-0.5)*sin+(y-0.5)*cos)) / 1e9}
}

func TestStripsInAnyDirection(t *testing.T) {
	const strips = 120_000
	for _, degrees := range []float64{0, 30, 90} {
		t.Run(fmt.Sprint(degrees), func(t *testing.T) {
			t.Parallel()
			path := builtOf(t, strips, degrees != 90, func(i int) Feature {
				lo, hi := float64(i)/strips, (float64(i)+0.9)/strips
				return Feature{ID: IntID(int64(i)), Geometry: orb.Ring{turned(0, lo, degrees), turned(1, lo, degrees), turned(1, hi, degrees), turned(0, hi, degrees)}}
			})
			rng, points := rand.New(rand.NewPCG(80, 80)), make([]Point, 130_000)
			for i := range points {
				points[i] = turned(rng.Float64(), rng.Float64(), degrees)
			}
			var matches Matches
			if share := shareRead(path, func(ix *Index) { must(0, ix.LocateBatch(points, &matches)) }); share > 2 || matches.Pairs() < len(points)*8/10 {
				t.Errorf("a batch reads the file %.1f times, and finds %d pairs", share, matches.Pairs())
			}
			for _, from := range []Point{turned(1.6, 0.5, degrees), turned(0.5, 3, degrees), {3, 3}} {
				if share := shareRead(path, func(ix *Index) { must(ix.Nearest(from, 10)) }); share > 0.05 {
					t.Errorf("the nearest to %v reads %.2f of the file", from, share)
				}
				if share := shareRead(path, func(ix *Index) { must(ix.NearestOnEarth(from, 1e7)) }); share > 0.05 {
					t.Errorf("the nearest on Earth to %v reads %.2f of the file", from, share)
				}
			}
		})
	}
}

func TestLongStripsThatCross(t *testing.T) {
	const strips, lookups = 60_000, 30
	for name, c := range map[string]struct {
		degrees func(i int) float64
		most    float64
	}{
		"three families":  {func(i int) float64 { return []float64{10, 50, -40}[i%3] }, 0.02},
		"every direction": {func(i int) float64 { return float64(i) * 137.508 }, 0.12},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := builtOf(t, strips, false, func(i int) Feature {
				lo, hi, degrees := float64(i)/strips, float64(i+1)/strips, c.degrees(i)
				return Feature{ID: IntID(int64(i)), Geometry: orb.Ring{turned(0, lo, degrees), turned(1, lo, degrees), turned(1, hi, degrees), turned(0, hi, degrees)}}
			})
			rng, share := rand.New(rand.NewPCG(86, 86)), 0.0
			for range lookups {
				p := Point{rng.Float64() - 0.5, rng.Float64() - 0.5}
				share += shareRead(path, func(ix *Index) { must(ix.Locate(p)); must(ix.Shoot(p, Up)); must(ix.Nearest(p, 1)) }) / lookups
			}
			if share > c.most {
				t.Errorf("a lookup, a ray and a search for the nearest read %.3f of the file", share)
			}
		})
	}
}

func TestTheSmallestOfManyOverlapsReadsTheCatalogueOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(81, 81))
	path := builtOf(t, 30_000, false, func(i int) Feature {
		f := square(0, rng.Float64(), rng.Float64(), 0.5)
		f.ID, f.Properties = ParseID(fmt.Sprintf("scene-%x", rng.Uint64())), fmt.Appendf(nil, `{"text":"%0200d"}`, i)
		return f
	})
	points := make([]Point, 20)
	for i := range points {
		points[i] = Point{0.5 + rng.Float64()/2, 0.5 + rng.Float64()/2}
	}
	if share := shareRead(path, func(ix *Index) { must(0, ix.LocateBatch(points, &Matches{One: true})) }); share > 1 {
		t.Errorf("it reads the file %.1f times", share)
	}
	sorted := Matches{One: true, MaxPairs: 2000}
	if share := shareRead(path, func(ix *Index) { must(0, ix.LocateBatch(points, &sorted)) }); share > 1 || sorted.Pairs() != len(points) {
		t.Errorf("with room for few pairs it reads the file %.1f times, and finds %d", share, sorted.Pairs())
	}
}

func TestTheSmallestIsTheSameBySorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(84, 84))
	ix := must(Open(builtOf(t, 3000, false, func(i int) Feature {
		f := square(int64(i-1000), float64(rng.IntN(20)), float64(rng.IntN(20)), float64(4+rng.IntN(3)))
		if f.Properties = fmt.Appendf(nil, `{"n":%d}`, i%5); i%3 > 0 {
			f.ID = ParseID(fmt.Sprint("a long prefix ", i))
		}
		return f
	}), nil))
	defer ix.Close()
	points := []Point{{math.NaN(), 0}}
	for range 60 {
		points = append(points, Point{float64(rng.IntN(60)) / 2, float64(rng.IntN(60)) / 2})
	}
	for _, ix := range []*Index{ix, must(ix.Where(Condition{"n", "<", "2"}))} {
		matches := Matches{One: true, MaxPairs: deepOverlap * len(points)}
		if err := ix.LocateBatch(points, &Matches{MaxPairs: matches.MaxPairs}); !errors.Is(err, ErrTooManyPairs) {
			t.Fatalf("all pairs give %v", err)
		}
		for range 20 { // the grid learns meanwhile
			must(0, ix.LocateBatch(points, &matches))
			for row, p := range points {
				if got, want := append(matches.Append(nil, row), ID{})[0], must(ix.LocateOne(p)); got != want {
					t.Fatalf("at %v it finds %v; want %v", p, got, want)
				}
			}
		}
	}
}

func TestLongIDsCountTowardsMaxPairs(t *testing.T) {
	ix := must(Open(builtOf(t, 100, false, func(i int) Feature {
		f := square(0, 0, 0, 1)
		f.ID = ParseID(fmt.Sprintf("x%0900d", i))
		return f
	}), nil))
	defer ix.Close()
	if err := ix.LocateBatch([]Point{{0.5, 0.5}}, &Matches{MaxPairs: 1000}); !errors.Is(err, ErrTooManyPairs) {
		t.Errorf("90 KB of ids give %v", err)
	}
}

func TestAViewOfFewFeaturesDoesNotPassOverTheRestEachTime(t *testing.T) {
	const side = 250
	path := builtOf(t, side*side, false, func(i int) Feature {
		f := square(0, float64(i%side), float64(i/side), 0.5)
		f.ID, f.Properties = ParseID(fmt.Sprintf("parcel-%x", uint32(i)*2654435761)), fmt.Appendf(nil, `{"n":%d}`, i)
		return f
	})
	for below, want := range map[string]Neighbor{"0": {}, "1": {ParseID("parcel-0"), 100}} {
		share := shareRead(path, func(ix *Index) {
			view := must(ix.Where(Condition{"n", "<", below}))
			for range 30 {
				if got := must(view.Nearest(Point{60.5, 80.5}, 1000)); got != want {
					t.Fatalf("the nearest is %v; want %v", got, want)
				}
				must(view.Nearest(Point{side, side}, 1000))
				if hit := must(view.Shoot(Point{0.25, side}, Down)); len(hit.IDs) > 0 == want.ID.IsZero() {
					t.Fatalf("the ray meets %v", hit)
				}
			}
		})
		if share > 3 {
			t.Errorf("with n < %s it reads the file %.1f times", below, share)
		}
	}
}

func TestAPointInManyFeaturesTakesLittleForEach(t *testing.T) {
	const features = 50_000
	ix := must(Open(builtOf(t, features, false, func(i int) Feature { return square(int64(i), 0, 0, 1) }), nil))
	defer ix.Close()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	found := len(must(ix.Locate(Point{0.5, 0.5})))
	runtime.ReadMemStats(&after)
	if each := (after.TotalAlloc - before.TotalAlloc) / features; found != features || each > 330 && !raceDetector {
		t.Errorf("it finds %d, and allocates %d bytes for each", found, each)
	}
}

func TestDeletingManyReadsNoPageForEach(t *testing.T) {
	const side = 250
	path := builtOf(t, side*side, false, func(i int) Feature {
		f := square(int64(i), float64(i%side), float64(i/side), 0.5)
		f.Properties = []byte(`{"kind":"parcel"}`)
		return f
	})
	ix := must(Open(path, &Options{Write: true, Memory: minMemory}))
	defer ix.Close()
	var ids []ID
	for _, n := range rand.New(rand.NewPCG(85, 85)).Perm(side * side)[100:] {
		ids = append(ids, IntID(int64(n)))
	}
	size := ix.Info().FileBytes
	if changes := must(ix.Delete(ids...)); changes.Deleted != int64(len(ids)) || ix.Stats().BytesRead > 5*size {
		t.Errorf("%+v reads %d bytes of a file of %d", changes, ix.Stats().BytesRead, size)
	}
}

func TestMovingFencesDoNotRewriteAStillMap(t *testing.T) {
	written := func(still int) int64 {
		path := builtOf(t, still, false, func(i int) Feature { return square(int64(i), float64(i%150), float64(i/150), 1) })
		ix, rng := must(Open(path, &Options{Write: true})), rand.New(rand.NewPCG(82, 82))
		defer ix.Close()
		for range 150 {
			var fences []Feature
			for k := range int64(100) {
				fences = append(fences, square(-1-k, 150*rng.Float64(), 150*rng.Float64(), 3))
			}
			must(ix.Put(fences...))
		}
		return ix.Stats().BytesWritten
	}
	if beside, alone := written(150*150), written(0); beside > alone*13/10 {
		t.Errorf("they write %d bytes beside the map, and %d alone", beside, alone)
	}
}

func TestAWarmLookupAllocatesNothing(t *testing.T) {
	if raceDetector {
		t.Skip("the race detector makes pools drop what they hold")
	}
	path := builtOf(t, 2500, false, func(i int) Feature {
		f := square(int64(i), float64(i%50), float64(i/50), 1)
		if i%2 == 0 {
			f.ID = ParseID(fmt.Sprint("parcel ", i))
		}
		return f
	})
	ix, rng, ids := must(Open(path, nil)), rand.New(rand.NewPCG(83, 83)), make([]ID, 0, 4)
	defer ix.Close()
	lookUp := func() {
		for range 20_000 {
			ids = must(ix.AppendLocate(ids[:0], Point{49 * rng.Float64(), 49 * rng.Float64()}))
		}
	}
	for range 10 {
		lookUp()
	}
	if allocations := testing.AllocsPerRun(1, lookUp); allocations > 20 { // a few points are too close to call
		t.Errorf("20,000 lookups made %v allocations", allocations)
	}
	onCorner := func() { ids = must(ix.AppendLocate(ids[:0], Point{50, 50})) }
	if allocations := testing.AllocsPerRun(100, onCorner); allocations > 0 || len(ids) != 1 {
		t.Errorf("%v allocations for %v", allocations, ids)
	}
}

// A frame's sides are as tall as the frame, and must not stretch the bounds of its top and bottom.
func TestConcentricFrames(t *testing.T) {
	const frames = 20_000
	ring := func(r float64) orb.Ring { return orb.Bound{Min: Point{-r, -r}, Max: Point{r, r}}.ToRing() }
	for name, frame := range map[string]func(r float64) orb.Geometry{
		"areas": func(r float64) orb.Geometry { return orb.Polygon{ring(r + 0.5), ring(r)} },
		"lines": func(r float64) orb.Geometry { return orb.LineString(ring(r)) },
	} {
		path := builtOf(t, frames, false, func(i int) Feature { return Feature{ID: IntID(int64(i)), Geometry: frame(float64(i + 1))} })
		var hit Hit
		share := shareRead(path, func(ix *Index) { hit = must(ix.Shoot(Point{0.25, 99.75}, Up)) })
		if share > 0.03 || hit.Y != 100 {
			t.Errorf("%s: a ray reads %.2f of the file, and finds %v", name, share, hit)
		}
	}
}

func TestARayAmongTenTimesTheContoursReadsAtMostTwiceAsMuch(t *testing.T) {
	const lines, vertices, rays = 200, 300, 100
	readsPerRay := func(lines, vertices int) float64 {
		rng := rand.New(rand.NewPCG(83, 83))
		path := builtOf(t, lines, false, func(i int) Feature {
			line := make(orb.LineString, vertices)
			for v := range line {
				x := float64(v) / float64(vertices-1)
				line[v] = Point{x, 0.05*math.Sin(9*x) + 0.01*math.Sin(50*x) + (float64(i)+rng.Float64()/2)/float64(lines)}
			}
			return Feature{ID: IntID(int64(i)), Geometry: line}
		})
		ix := must(Open(path, nil))
		defer ix.Close()
		var reads int64
		for range rays {
			ix.db.Store.DropCache()
			before := ix.db.Store.Meter.BlocksRead.Load()
			must(ix.Shoot(Point{rng.Float64(), 0.1 + 0.8*rng.Float64()}, Up))
			reads += ix.db.Store.Meter.BlocksRead.Load() - before
		}
		return float64(reads) / rays
	}
	base := readsPerRay(lines, vertices)
	if more, longer := readsPerRay(10*lines, vertices), readsPerRay(lines, 10*vertices); more > 2*base || longer > 2*base {
		t.Errorf("with nothing cached a ray makes %.1f reads, %.1f among more lines, and %.1f among longer ones", base, more, longer)
	}
}
