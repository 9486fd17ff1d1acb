package cellmodel

import (
	"math/rand/v2"

	"github.com/plumb/plumb/internal/geom/cell"
)

func encode(key int64, floor, ceiling []cell.Point) cell.Cell {
	s := cell.Shape{X0: floor[0][0], X1: floor[len(floor)-1][0], Floor: floor, Ceiling: ceiling}
	return cell.Append(nil, &s, cell.Scale(0).Extend(floor).Extend(ceiling), cell.Owner{Int: key})
}

// InRow returns a strip or a line from x0 to x1, in a key's own row. Rows rise by slope, and never
// cross. Two cells for one key may.
func InRow(rng *rand.Rand, key int64, x0, x1, slope float64) cell.Cell {
	chain := func(above int64) []cell.Point {
		return []cell.Point{{x0, float64(4*key+above+rng.Int64N(2)) + slope*x0}, {x1, float64(4*key+above+rng.Int64N(2)) + slope*x1}}
	}
	if rng.IntN(4) == 0 {
		return encode(key, chain(1), nil)
	}
	return encode(key, chain(0), chain(2))
}

// Chevron returns a line from x0 to x1 with a sharp peak at the given x. Those of different keys
// are nested, so that their bounds overlap thousands deep and only their order tells them apart.
func Chevron(key int64, x0, peak, x1 float64) cell.Cell {
	const steepness = 1000
	top := float64(key)
	return encode(key, []cell.Point{{x0, top - steepness*(peak-x0)}, {peak, top}, {x1, top - steepness*(x1-peak)}}, nil)
}

// Blob returns a small or a large cell anywhere in a square, which may cross any other.
func Blob(rng *rand.Rand, key int64, world int) cell.Cell {
	x, y, size := float64(rng.IntN(world)), float64(rng.IntN(world)), float64([]int{0, 1, 2, 4, 8, 30, world / 4}[rng.IntN(7)])
	if key%3 == 0 {
		x /= 3 // no decimal
	}
	floor := []cell.Point{{x, y}, {x + size/2, y - size/2}, {x + size, y}}
	if key%10 == 1 {
		return encode(key, floor, nil)
	}
	return encode(key, floor, []cell.Point{{x, y}, {x + size/4, y + size/2}, {x + size, y + size/4}})
}

// Parcel returns a key's place in a wall of bricks so many across, each about 10 by 10 and a
// little different each time. Those of different keys never overlap.
func Parcel(rng *rand.Rand, key, across int64) cell.Cell {
	row := key / across
	x, y := float64(10*(key%across))+float64(row*37%80)/8, float64(10*row)
	inset := float64(rng.IntN(64)) / 256
	return encode(key, []cell.Point{{x, y + inset}, {x + 10, y}}, []cell.Point{{x, y + 10}, {x + 10, y + 10 - inset}})
}
