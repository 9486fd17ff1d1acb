package prioritytree

import (
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
)

// A guided search steers only by live cells, so tombstones that wait in a buffer may blind it.
// A node is flushed before those for any one child, in any one lane, could
//
//   - hide half a quota of that child's own guides, which may be all that it has, or
//   - weigh three quotas, which would hide the guides of more than a few nodes further down.
//
// One number covers both: the strain is the weight of those tombstones, or six times that of the ones
// that hide a guide, whichever is more. Only a search among disjoint cells cares.
const guideStrain = 6

func (w writer) maxStrain() int64 { return guideStrain * w.quota() / 2 }

// strainOf returns the most that some changes, put above a node, strain any one child and lane.
func (w writer) strainOf(l *link, changes []cellblock.Entry) int64 {
	if !w.Disjoint {
		return 0
	}
	dead := slices.DeleteFunc(slices.Clone(changes), func(e cellblock.Entry) bool { return !e.Dead })
	if len(dead) == 0 {
		return 0
	}
	n := cellblock.Open[node](w.Env, l.ref)
	if n == nil || len(n.children) == 0 {
		return 0
	}
	isGuide, limbs := w.guideTest(n), make([]limb, len(n.children))
	for i := range limbs {
		limbs[i].first = n.children[i].first
	}
	var most int64
	all, hiding := make([]int64, w.lanes()), make([]int64, w.lanes())
	for i, pile := range w.route(limbs, dead) {
		clear(all)
		clear(hiding)
		for _, e := range pile {
			weight, hides := cellblock.Weight(e.Cell), isGuide(e.Cell, &n.children[i])
			for lane, end := w.span(e.Cell); lane < end; lane++ {
				all[lane] += weight
				if hides {
					hiding[lane] += weight
				}
			}
		}
		most = max(most, slices.Max(all), guideStrain*slices.Max(hiding))
	}
	return most
}

// guideTest returns a test that passes every guide of a child. In one lane their reach tells, which
// saves reading them.
func (w writer) guideTest(n *node) func(cell.Cell, *child) bool {
	if w.lanes() == 1 {
		return func(c cell.Cell, of *child) bool { return w.reach(c.Range()) >= w.reachUnder(&of.link) }
	}
	guides := cellblock.NewSet(w.Read(nil, n.held))
	return func(c cell.Cell, _ *child) bool { return guides.Find(c) >= 0 }
}
