package hilbert

import (
	"math"
	"testing"
)

func TestTheCurveVisitsEachSquareOnceAndNeverJumps(t *testing.T) {
	const bits = 5
	const side = 1 << bits
	visited := map[uint64][2]float64{}
	for i := range side * side {
		x, y := float64(i%side), float64(i/side)
		visited[Place((x+0.3)/side, (y+0.8)/side)>>(64-2*bits)] = [2]float64{x, y}
	}
	if len(visited) != side*side {
		t.Fatalf("%d squares have places of their own", len(visited))
	}
	for place := uint64(1); place < side*side; place++ {
		if from, to := visited[place-1], visited[place]; math.Abs(from[0]-to[0])+math.Abs(from[1]-to[1]) != 1 {
			t.Fatalf("it goes from %v to %v", from, to)
		}
	}
}

func TestPointsOutsideCountAsOnTheEdge(t *testing.T) {
	if first, last := Place(math.NaN(), math.Inf(-1)), Place(math.Inf(1), -3); first != 0 || last != math.MaxUint64 {
		t.Errorf("the two lower corners are at %x and %x", first, last)
	}
}
