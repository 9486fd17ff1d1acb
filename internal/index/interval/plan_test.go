package interval

import (
	"math/rand/v2"
	"testing"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
)

// Two thousand lines, four apart, are each cut into cells ten wide. Their slope sets how deep the boxes lie.
func TestOnlySlenderCellsThatLieDeepAreSentToTheWalls(t *testing.T) {
	const lines, columns = 2000, 100
	walls := func(slope float64) int {
		rng, p := rand.New(rand.NewPCG(1, 2)), newPlanner(cellblock.Shape{Block: 64 << 10}, 0)
		for column := range columns {
			for _, line := range rng.Perm(lines) {
				x := 10 * float64(column)
				p.add(cellmodel.InRow(rng, int64(line), x, x+10, slope))
			}
		}
		return len(p.walls)
	}
	if shallow, deep := walls(4), walls(100); shallow > 3 || deep < columns/5 {
		t.Errorf("%d walls where boxes lie 10 deep, and %d where they lie 250 deep", shallow, deep)
	}
}
