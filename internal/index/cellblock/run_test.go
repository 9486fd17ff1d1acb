package cellblock_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
	"github.com/plumb/plumb/internal/testkit/oracle"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

var usual = cellblock.Shape{Block: 64 << 10, FanOut: 6}

func inserts(cells []cell.Cell) (entries []cellblock.Entry) {
	for _, c := range cells {
		entries = append(entries, cellblock.Entry{Cell: c})
	}
	return entries
}

// underBuffer is the least tree: one run, with changes waiting above it.
func underBuffer(env *cellblock.Env, ref pager.Ref, buffer cellblock.Buffer) cellmodel.Tree {
	return cellmodel.Tree{
		Store:  env.Store,
		Search: func(p *cellblock.Probe) { p.Buffer(buffer); p.Search(p.Run(ref)) },
		Locate: func(b *cellblock.Batch, list []uint32, _, _ float64) { b.Buffer(buffer, list); b.Leaf(ref, list) },
	}
}

// onGrid makes the first cell of some geometry, where float64 is exact, rounds or overflows.
func onGrid(grid oracle.Grid) cellmodel.Maker {
	var cutter cut.Cutter
	return func(rng *rand.Rand, key int64) (first cell.Cell) {
		for first == nil {
			_, _, _ = cutter.Cut(nil, grid.Tangle(rng, 300), cell.Owner{Int: key}, func(c cell.Cell) {
				if first == nil && !c.IsCurtain() { // which means nothing alone
					first = slices.Clone(c)
				}
			})
		}
		return first
	}
}

func TestARunUnderABufferAgreesWithTheModel(t *testing.T) {
	for i, grid := range oracle.Grids {
		t.Run(grid.Name, func(t *testing.T) {
			t.Parallel()
			keys, queries := int64(2500), 300
			if i >= len(oracle.Grids)-2 { // these take math/big throughout
				keys, queries = 300, 20
			}
			// With a cache of a few tiles and of all, a search reads in each of its ways.
			for _, cacheBytes := range []int64{24 << 10, 4 << 20} {
				rng, env, fresh := rand.New(rand.NewPCG(14, uint64(i))), cellmodel.NewEnv(t, usual, cacheBytes), onGrid(grid)
				m := cellmodel.New(rng, keys, fresh)
				before := m.Cells()
				ref, _ := env.Write(inserts(before), cellblock.Layout{})
				var buffer cellblock.Buffer
				for _, deletes := range []float64{0.2, 0, 0.5, 0.2, 1} {
					buffer, _ = env.Append(buffer, m.Change(rng, keys/8, keys, deletes, fresh), nil, 0)
				}
				env.CheckRun(ref, nil)
				env.CheckBuffer(buffer, nil, 1<<30)
				cellmodel.Account(t, env, func(env *cellblock.Env, visit func(pager.Ref)) {
					env.RunBlocks(ref, visit)
					buffer.Blocks(env, visit)
				})
				tree := underBuffer(env, ref, buffer)
				m.Verify(t, tree, tree.PointsNear(rng, append(before, m.Cells()...), queries))
				m.Verify(t, tree, tree.PointsNear(rng, before[:3], queries)) // many in one tile
			}
		})
	}
}

// effort returns how many tiles and cells the search of a run takes on average, for points in its cells.
func effort(t *testing.T, cells []cell.Cell, layout cellblock.Layout, points []cell.Point) (tiles, tested float64) {
	env := cellmodel.NewEnv(t, usual, 1<<20)
	ref, _ := env.Write(inserts(cells), layout)
	var p cellblock.Probe
	for _, point := range points {
		p.Locate(env.Store, point[0], point[1])
		trace := p.StartTrace(math.MaxInt)
		trace.Enter("run", 0, 0, 0)
		underBuffer(env, ref, nil).Run(t, &p)
		tiles, tested = tiles+float64(len(trace.Steps[0].Blocks)-1), tested+float64(len(trace.Steps[0].Tested))
	}
	return tiles / float64(len(points)), tested / float64(len(points))
}

func quadrilateral(key int, x0, x1 float64, ys [4]float64) cell.Cell {
	s := cell.Shape{X0: x0, X1: x1, Floor: []cell.Point{{x0, ys[0]}, {x1, ys[1]}}, Ceiling: []cell.Point{{x0, ys[2]}, {x1, ys[3]}}}
	return cell.Append(nil, &s, cell.Unscaled, cell.Owner{Int: int64(key)})
}

func TestAPointTakesAboutOneTileAndOneCell(t *testing.T) {
	const side = 60
	square := func(key int, x, y, size float64) cell.Cell {
		return quadrilateral(key, x, x+size, [4]float64{y, y, y + size, y + size})
	}
	for name, c := range map[string]struct {
		cell       func(i int) cell.Cell
		mostTiles  float64
		mostTested float64
	}{
		"small squares far from zero": {func(i int) cell.Cell { return square(i, 2e7+0.4*float64(i%side), 2e7+0.4*float64(i/side), 0.4) }, 1.3, 1.2},
		"diagonal strips": {func(i int) cell.Cell {
			return quadrilateral(i, 0, 5000, [4]float64{float64(i), float64(i + 50_000), float64(i + 1), float64(i + 50_001)})
		}, 1.1, 1.5},
		"a fan": {func(i int) cell.Cell {
			return quadrilateral(i, 0, 5000, [4]float64{0, float64(i + 9000), 0, float64(i + 9001)})
		}, 1.1, 4.5},
		"a fan of steep triangles": {func(i int) cell.Cell {
			rim := func(i int) cell.Point {
				sin, cos := math.Sincos(1 + (float64(i)+0.4*math.Sin(float64(i*i)))/8000)
				return cell.Point{12 + cos, 45 + sin}
			}
			hub, a, b := cell.Point{12, 45}, rim(i), rim(i+1)
			s := cell.Shape{X0: hub[0], X1: a[0], Floor: []cell.Point{hub, a}, Ceiling: []cell.Point{hub, b, a}}
			return cell.Append(nil, &s, cell.Unscaled, cell.Owner{Int: int64(i)})
		}, 1.1, 4.5},
		"a few large among the small": {func(i int) cell.Cell {
			if i%100 == 7 {
				return square(i, float64(i%side-20), float64(i/side-20), 40)
			}
			return square(i, float64(i%side), float64(i/side), 1)
		}, 3, 20},
	} {
		var cells []cell.Cell
		var points []cell.Point
		var s cell.Shape
		for i := range side * side {
			cells = append(cells, c.cell(i))
			cells[i].Decode(&s)
			along := (float64(i*37%100) + 0.5) / 100 // so that some are in the tip of a fan
			midway := func(end int) cell.Point {
				return cell.Point{(s.Floor[end][0] + s.Ceiling[end][0]) / 2, (s.Floor[end][1] + s.Ceiling[end][1]) / 2}
			}
			from, to := midway(0), midway(1)
			points = append(points, cell.Point{from[0] + along*(to[0]-from[0]), from[1] + along*(to[1]-from[1])})
		}
		if tiles, tested := effort(t, cells, cellblock.Layout{}, points); tiles > c.mostTiles || tested > c.mostTested || tested < 1 {
			t.Errorf("%s: a point takes %.2f tiles and %.2f cells", name, tiles, tested)
		}
	}
}

func TestAPointBetweenTheCellsOfABufferReadsNoTile(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 15))
	var cells []cell.Cell
	var points []cell.Point
	for key := int64(0); key < 20_000; key += 1 + rng.Int64N(39) {
		cells, points = append(cells, cellmodel.Parcel(rng, key, 100)), append(points, cell.Point{1000 * rng.Float64(), 2000 * rng.Float64()})
	}
	dense, _ := effort(t, cells, cellblock.Layout{}, points)
	if sparse, _ := effort(t, cells, cellblock.Layout{Sparse: true}, points); sparse > 0.1 || dense < 0.5 {
		t.Errorf("a point takes %.2f tiles, and %.2f with the boxes in the tiles", sparse, dense)
	}
}

func TestEveryByteThatASearchUsesIsVerified(t *testing.T) {
	rng, env, disk := rand.New(rand.NewPCG(16, 16)), cellmodel.NewEnv(t, usual, 1<<20), simdisk.New(nil)
	env.Store = pager.Create(disk, 1<<20)
	cells := cellmodel.New(rng, 500, func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.Parcel(rng, key, 20) }).Cells()
	ref, _ := env.Write(inserts(cells), cellblock.Layout{})
	var blocks []pager.Ref
	env.RunBlocks(ref, func(block pager.Ref) { blocks = append(blocks, block) })
	if err := env.Store.Checkpoint([]byte("root"), 0); err != nil || len(blocks) != 2 || blocks[0].IsZero() {
		t.Fatal(err, blocks)
	}
	flip := func(at int64) {
		var b [1]byte
		_, _ = disk.ReadAt(b[:], at)
		_, _ = disk.WriteAt([]byte{b[0] ^ 4}, at)
	}
	for _, block := range blocks {
		for at := block.Off; at < block.Off+int64(block.Len); at += 1 + rng.Int64N(300) {
			flip(at)
			env.Store.DropCache()
			var p cellblock.Probe
			for key := 0; key < len(cells) && p.Err == nil; key++ {
				x0, x1 := cells[key].Range()
				p.Locate(env.Store, (x0+x1)/2, cells[key].Level())
				p.Search(p.Run(ref))
				p.Finish()
			}
			if !errors.Is(p.Err, pager.ErrDamaged) {
				t.Fatalf("a flipped bit at byte %d gives %v", at, p.Err)
			}
			flip(at)
		}
	}
}
