package grid

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/geom/cell"
)

func TestTheVectorSiftAgreesWithPlainGo(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	near := func(v int) int { return v + rng.IntN(5) - 2 }
	for range 5000 {
		n, x, y := 1+rng.IntN(maxEntries), rng.IntN(256), rng.IntN(256)
		list := make([]byte, entrySize*n+padding)
		for i := range list {
			list[i] = uint8(near([]int{x, y}[min(i/n/bottomColumn, 1)]))
		}
		gotNear, gotInside := sift(list, n, uint8(x), uint8(y))
		if wantNear, wantInside := siftGo(list, n, uint8(x), uint8(y)); gotNear != wantNear || gotInside != wantInside {
			t.Fatalf("%d entries give %x and %x; want %x and %x", n, gotNear, gotInside, wantNear, wantInside)
		}
	}
}

// The points lie from a hair to a few hundred steps away from an edge, in cells of all sizes and slopes.
func TestASketchIsRightWhereItIsSure(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	sureOf := map[bool]int{} // by whether the point is far
	for range 3000 {
		offset := []float64{0, -3, 1e6}[rng.IntN(3)]
		f, _ := newFrame(orb.Bound{Min: orb.Point{offset, offset}, Max: orb.Point{offset + 8, offset + 8}})
		width, height := math.Pow(10, -5*rng.Float64()), math.Pow(10, -5*rng.Float64())
		chain := func(lift float64) (points []cell.Point) {
			for i, n := 0, 2+rng.IntN(maxVertices/2-1); i < n; i++ {
				points = append(points, cell.Point{offset + 1 + width*float64(i)/float64(n-1), offset + lift + height*rng.Float64()})
			}
			return points
		}
		s := cell.Shape{Floor: chain(1), Ceiling: chain(1 + height)}
		s.X0, s.X1 = offset+1+width*rng.Float64()/20, offset+1+width*(1-rng.Float64()/20)
		var d draft
		d.slack[0], d.floors = d.addChain(&f, s.Floor, s.X0, s.X1), len(s.Floor)
		d.slack[1] = d.addChain(&f, s.Ceiling, s.X0, s.X1)
		drawn := sketchAt(append(d.appendTo(nil, 0, false), make([]byte, padding)...), 0)
		for range 100 {
			edge := s.Chains()[rng.IntN(2)]
			edge = edge[rng.IntN(len(edge)-1):]
			along, isFar := []float64{0, rng.Float64(), rng.Float64()}[rng.IntN(3)], rng.IntN(2) == 0
			away := math.Pow(2, -20+7*rng.Float64())
			if isFar {
				away = 1.0 / 64
			}
			p := cell.Point{
				edge[0][0] + along*(edge[1][0]-edge[0][0]) + away*width*rng.NormFloat64(),
				edge[0][1] + along*(edge[1][1]-edge[0][1]) + away*height*rng.NormFloat64(),
			}
			inside, sure := drawn.contains(f.fine(0, p[0]), f.fine(1, p[1]))
			if plainInside, plainSure := drawn.containsGo(f.fine(0, p[0]), f.fine(1, p[1])); inside != plainInside || sure != plainSure {
				t.Fatalf("at %v in %v the vector test gives %d, %d, and plain Go %d, %d", p, s, inside, sure, plainInside, plainSure)
			}
			if sure == 1 && (inside == 1) != s.Contains(p) {
				t.Fatalf("the sketch of %v is wrong at %v", s, p)
			}
			sureOf[isFar] += sure
		}
	}
	if sureOf[true] < 145_000 || sureOf[false] < 5000 {
		t.Errorf("of about 150,000 each, it is sure of %d far points and %d near ones", sureOf[true], sureOf[false])
	}
}
