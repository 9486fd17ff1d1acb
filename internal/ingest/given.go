package ingest

import (
	"slices"

	"github.com/plumb/plumb"
)

// givenIDs is the set of fresh ids that a Put has given out. They come in runs, at most one for
// each change until the highest integer is taken, so they are kept as runs.
type givenIDs struct {
	runs     []idRun        // in order
	released map[int64]bool // those in a run that a later feature has taken as its own
}

type idRun struct{ first, last int64 }

func (g *givenIDs) add(id plumb.ID) {
	n, _ := id.Int()
	i, _ := g.find(n)
	if i > 0 && g.runs[i-1].last == n-1 {
		g.runs[i-1].last = n
		return
	}
	g.runs = slices.Insert(g.runs, i, idRun{n, n})
}

// release takes an id out of the set, and reports whether it was there.
func (g *givenIDs) release(id plumb.ID) bool {
	n, isInt := id.Int()
	_, found := g.find(n)
	if !isInt || !found || g.released[n] {
		return false
	}
	if g.released == nil {
		g.released = map[int64]bool{}
	}
	g.released[n] = true
	return true
}

// find returns the place of the run that holds n, or of the first after it.
func (g *givenIDs) find(n int64) (place int, found bool) {
	return slices.BinarySearchFunc(g.runs, n, func(run idRun, n int64) int {
		switch {
		case run.last < n:
			return -1
		case run.first > n:
			return 1
		}
		return 0
	})
}
