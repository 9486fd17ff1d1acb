package cut

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/testkit/oracle"
)

func cutAll(t testing.TB, c *Cutter, g orb.Geometry) (cells []cell.Cell, record []byte, summary Summary) {
	t.Helper()
	record, summary, err := c.Cut(nil, g, cell.Owner{Int: -7}, func(c cell.Cell) { cells = append(cells, slices.Clone(c)) })
	if err != nil {
		t.Fatal(err)
	}
	return cells, record, summary
}

// verify holds the cells of g against brute force, at points on and beside its edges.
func verify(t *testing.T, rng *rand.Rand, c *Cutter, g orb.Geometry) {
	cells, record, _ := cutAll(t, c, g)
	var replayed []cell.Cell
	if _, err := c.Replay(record, cell.Owner{Int: -7}, func(c cell.Cell) { replayed = append(replayed, slices.Clone(c)) }); err != nil || !reflect.DeepEqual(replayed, cells) {
		t.Fatalf("%v: the record gives other cells (%v)", g, err)
	}
	if back, err := Geometry(record); err != nil || !reflect.DeepEqual(back, g) {
		t.Fatalf("%v comes back as %v (%v)", g, back, err)
	}
	var shape, scratch cell.Shape
	for i := range 12 {
		p := oracle.Near(rng, g)
		if i%3 == 0 && len(cells) > 0 { // on a cell's wall, which may be beside a crossing
			x0, x1 := cells[rng.IntN(len(cells))].Range()
			p[0] = []float64{x0, x1}[rng.IntN(2)]
		}
		ray := oracle.Ray[int]{From: p, Direction: 1 - 2*rng.IntN(2)}
		ray.Meet(0, g)
		var holding []cell.Cell
		hit := math.Inf(1)
		for _, c := range cells {
			c.Decode(&shape)
			bound, here := shape.Bound(), c.Contains(p[0], p[1], &scratch)
			if here != shape.Contains(p) || !bound.Encloses(&shape, shape.X0, shape.X1) || c.Owner().Int != -7 {
				t.Fatalf("%v: cell %+v, with bound %+v, is at odds with itself at %v", g, shape, bound, p)
			}
			if here {
				holding = append(holding, c)
			}
			if shape.X0 <= p[0] && p[0] <= shape.X1 {
				if at, ok := shape.Hit(p, ray.Direction); ok {
					hit = min(hit, at.Y(p[0])*float64(ray.Direction))
				}
			}
		}
		if contains, want := len(cell.Tally(holding, p, &scratch)) > 0, oracle.Contains(g, p); contains != want {
			t.Fatalf("%v contains %v: got %v", g, p, contains)
		}
		if want := ray.Rounded() * float64(ray.Direction); ray.Y == nil != math.IsInf(hit, 1) || ray.Y != nil && math.Nextafter(hit, want) != want {
			t.Fatalf("%v: a ray from %v, direction %d, meets %v, want %v", g, p, ray.Direction, hit, ray.Y)
		}
	}
}

func TestCellsCoverExactlyTheGeometry(t *testing.T) {
	for i, grid := range oracle.Grids {
		t.Run(grid.Name, func(t *testing.T) {
			t.Parallel()
			rng, c := rand.New(rand.NewPCG(3, uint64(i))), new(Cutter)
			count := 1500
			if i >= len(oracle.Grids)-2 { // these take math/big throughout
				count = 60
			}
			for range count {
				verify(t, rng, c, grid.Tangle(rng, 200))
			}
		})
	}
}

func TestManyRingsAtOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 10 {
		var polygon orb.Polygon
		for range 400 { // enough to split the buckets of the status
			polygon = append(polygon, oracle.Grids[0].Path(rng, rng.IntN(8), rng.IntN(900), 12))
		}
		verify(t, rng, new(Cutter), polygon)
	}
}

func TestCellsAreLinearInVertices(t *testing.T) {
	const n = 20_000
	comb := orb.Ring{{-1, 2 * n}, {-1, 0}}
	lakes := orb.Polygon{{{-1, -1}, {3 * n, -1}, {3 * n, 9}, {-1, 9}}}
	column := orb.Ring{{0, n}, {0, 0}}
	for i := range float64Range(n) {
		comb = append(comb, orb.Point{100 + math.Mod(i*7919, 1000), 2 * i}, orb.Point{0, 2*i + 1})
		lakes = append(lakes, orb.Ring{{3 * i, 1}, {3*i + 2, 2}, {3*i + 1, 3}})
		column = append(column, orb.Point{1, i})
	}
	for name, want := range map[string]struct {
		polygon orb.Polygon
		cells   int64
	}{"comb": {orb.Polygon{comb}, 3 * n}, "lakes": {lakes, 3*n + 1}, "one x": {orb.Polygon{column}, 1}} {
		c := new(Cutter)
		if _, _, s := cutAll(t, c, want.polygon); s.Cells > want.cells || s.Crosses {
			t.Errorf("%s: %d cells, want at most %d; crosses: %v", name, s.Cells, want.cells, s.Crosses)
		}
	}
}

func float64Range(n float64) func(func(float64) bool) {
	return func(yield func(float64) bool) {
		for i := 0.0; i < n && yield(i); i++ {
		}
	}
}

func TestAThinZigzagIsCutToFillItsBounds(t *testing.T) {
	cells, _, summary := cutAll(t, new(Cutter), orb.Polygon{{{0, 0}, {100, 100}, {200, 0}, {300, 100}, {300, 101}, {200, 1}, {100, 101}, {0, 1}}})
	var shape cell.Shape
	for _, c := range cells {
		c.Decode(&shape)
		if bound := shape.Bound(); shape.Area() < minFill*bound.Area() {
			t.Errorf("%+v fills %v of %v", shape, shape.Area(), bound.Area())
		}
	}
	if len(cells) != 3 || summary.Area != 300 {
		t.Errorf("%d cells of area %v, want 3 of 300", len(cells), summary.Area)
	}
}

func TestRefusals(t *testing.T) {
	var nested orb.Geometry = orb.Point{}
	for range base.MaxNesting + 1 {
		nested = orb.Collection{nested}
	}
	for want, g := range map[string]orb.Geometry{
		"part 1, ring 0, vertex 2: coordinate (NaN, 0)": orb.MultiPolygon{{{{0, 0}}}, {{{0, 0}, {1, 1}, {math.NaN(), 0}}}},
		"vertex 0: coordinate (0, -Inf)":                orb.Point{0, math.Inf(-1)},
		"nested more than 64":                           nested,
		"not one of orb's":                              &orb.Polygon{},
	} {
		if _, _, err := new(Cutter).Cut(nil, g, cell.Owner{}, func(cell.Cell) {}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// chequerboard returns so many level bars, and as many upright ones. Each two cross four times.
func chequerboard(bars float64) (lattice orb.Polygon) {
	for i := range float64Range(bars) {
		lattice = append(lattice, orb.Bound{Min: orb.Point{2 * i, 0}, Max: orb.Point{2*i + 1, 2 * bars}}.ToRing(),
			orb.Bound{Min: orb.Point{0, 2 * i}, Max: orb.Point{2 * bars, 2*i + 1}}.ToRing())
	}
	return lattice
}

func TestAPolygonWithTooManyCrossingsToSweep(t *testing.T) {
	rng, c := rand.New(rand.NewPCG(5, 5)), new(Cutter)
	lattice := chequerboard(1500)
	cells, _, summary := cutAll(t, c, lattice)
	if c.sweep.work > 2*maxCrossings*crossingWork || int64(len(cells)) > summary.Vertices || math.Abs(summary.Area/(2*1500*1500)-1) > 0.01 {
		t.Errorf("it follows %d crossings, and gives %d cells and the area %v", c.sweep.work/crossingWork, len(cells), summary.Area)
	}
	verify(t, rng, c, orb.MultiPolygon{lattice, {{{0, 0}, {3, 1}, {3, 0}, {0, 2}}}})
}

func TestAnEstimatedAreaIsClose(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	var jitter, teeth orb.Ring
	for i := range float64Range(500) {
		jitter = append(jitter, orb.Point{4.9 + 5e-5*rng.NormFloat64(), 52 + 5e-5*rng.NormFloat64()})
		teeth = append(teeth, orb.Point{2 * i, 0}, orb.Point{2 * i, 9}, orb.Point{2*i + 1, 9}, orb.Point{2*i + 1, 0})
	}
	for name, polygon := range map[string]orb.Polygon{
		"jitter":       {jitter},
		"one wild fix": {append(orb.Ring{{5.9, 52}}, jitter...)},
		"even teeth":   {teeth},
		"twice over":   {jitter, jitter},
		"vast":         {{{-1e308, -1e308}, {1e308, 1e308}, {1e308, -1e308}, {-1e308, 1e308}}},
	} {
		c := new(Cutter)
		_, _, summary := cutAll(t, c, polygon)
		got, want := c.outline.estimateArea(), summary.Area
		if isFinite := want <= math.MaxFloat64; isFinite && !(math.Abs(got-want) <= want/100) || math.IsNaN(got) {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
	}
}

func TestManyRingsThatOnlyTouchAreNotTangled(t *testing.T) {
	var copies, nested orb.Polygon
	for i := range float64Range(1501) {
		copies = append(copies, orb.Ring{{0, 0}, {2, 0}, {1, 1}})
		nested = append(nested, orb.Bound{Min: orb.Point{0, -i - 1}, Max: orb.Point{1, i + 1}}.ToRing())
	}
	for want, polygon := range map[float64]orb.Polygon{1: copies, 1502: nested} {
		if _, _, s := cutAll(t, new(Cutter), polygon); s.Area != want || s.Crosses {
			t.Errorf("area %v, want %v; crosses: %v", s.Area, want, s.Crosses)
		}
	}
}

// The limit may be reached in any step of a stop of the sweep.
func TestTheLimitStopsTheSweepCleanlyAnywhere(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for range 2000 {
		var o outline
		for range 6 {
			o.addRing(oracle.Grids[0].Path(rng, 0, 0, 4))
		}
		var s sweep
		emitted, last := 0, rng.IntN(30)
		isWhole := s.run(&o, func(piece) {
			if emitted++; emitted > last {
				s.work = s.mostWork + 1
			}
		})
		if isWhole == (emitted > last) {
			t.Fatalf("whole: %v, after %d of %d pieces", isWhole, emitted, last)
		}
	}
}

func FuzzRecord(f *testing.F) {
	rng := rand.New(rand.NewPCG(6, 6))
	for _, grid := range oracle.Grids[:3] {
		_, record, _ := cutAll(f, new(Cutter), grid.Tangle(rng, 30))
		f.Add(record)
	}
	f.Fuzz(func(t *testing.T, record []byte) {
		_, _ = new(Cutter).Replay(record, cell.Owner{}, func(c cell.Cell) {
			if !c.WellFormed() {
				t.Errorf("cell %x is malformed", c)
			}
		})
	})
}

func TestAScribbleIsCutIntoCurtains(t *testing.T) {
	for i, side := range []int{4, 12, 1000} { // the smaller, the more edges share points, or repeat
		rng, c := rand.New(rand.NewPCG(9, uint64(i))), new(Cutter)
		scribble := func() (ring orb.Ring) {
			for range 150 {
				ring = append(ring, orb.Point{float64(rng.IntN(side)), float64(rng.IntN(side))})
			}
			return ring
		}
		for range 10 {
			twice, upright := scribble(), orb.Ring{{1, 0}, {1, 9}}
			g := orb.MultiPolygon{{scribble(), upright}, {scribble(), twice, twice}, {{{0, 0}, {2, 0}, {0, 2}}}}
			cells, _, summary := cutAll(t, c, g)
			if int64(len(cells)) > summary.Vertices*3/2 || !slices.ContainsFunc(cells, cell.Cell.IsCurtain) {
				t.Fatalf("%d vertices make %d cells", summary.Vertices, len(cells))
			}
			for range 5 {
				verify(t, rng, c, g)
			}
		}
	}
}

func TestTheAreaOfAScribbleIsWhatItFills(t *testing.T) {
	const bars = 40
	cells, _, summary := cutAll(t, new(Cutter), chequerboard(bars))
	if !cells[0].IsCurtain() || summary.Area != 2*bars*bars {
		t.Errorf("a chequerboard of %d black squares has %d cells and the area %v", 2*bars*bars, len(cells), summary.Area)
	}
}

func TestALineIsCutWhereItBends(t *testing.T) {
	var straight, zigzag orb.LineString
	for i := range 101 {
		straight, zigzag = append(straight, orb.Point{float64(i), float64(3 * i)}), append(zigzag, orb.Point{float64(i), float64(i % 2)})
	}
	few, _, _ := cutAll(t, new(Cutter), straight)
	many, _, _ := cutAll(t, new(Cutter), zigzag)
	if len(few) != 4 || len(many) != 100 {
		t.Errorf("a straight line has %d cells, and a zigzag %d", len(few), len(many))
	}
}
