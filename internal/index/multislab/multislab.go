// Package multislab is the paper's section 4: the cells that span whole slabs of a node.
//
// The old cells, those that were there at the last build, lie once each in a packed tree in
// one total order. A new cell is cut into unit pieces, one for each slab that it spans, and
// each goes to that slab's tree of section 3. When the new cells reach 1/f of the old, or a third
// of the old have been deleted, all is built again. So space stays linear.
package multislab

import (
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/prioritytree"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A Tree is one node's multislab structure. Its methods take that node's walls; lane i lies
// between walls i and i+1. The zero value is empty.
//
// A cell that was inserted while already there may be both old and new. A delete goes to both.
type Tree struct {
	old     prioritytree.Tree
	units   []prioritytree.Tree // by lane, or nil
	changed int64               // weight of the inserts since the build, and 2/f of that of the deletes
	ordered bool                // in every lane the old cells lie in that lane's order, so they can guide
}

func unitFrame(walls []float64, lane int) prioritytree.Frame {
	return prioritytree.Frame{Walls: walls[lane : lane+2]}
}

func span(walls []float64, c cell.Cell) (first, end int) {
	return cellblock.Layout{Walls: walls}.Lanes(c.Range())
}

// IsEmpty reports whether the tree has no block. There are never new cells without old.
func (t *Tree) IsEmpty() bool { return t.old.IsEmpty() }

// Reaches reports whether the tree may have a cell at x.
func (t *Tree) Reaches(x float64) bool { return t.units != nil || t.old.Reaches(x) }

// Old returns the tree of the old cells.
func (t *Tree) Old() *prioritytree.Tree { return &t.old }

// Weight returns that of the old cells, which is within 1/f of all.
func (t *Tree) Weight() int64 { return t.old.Weight() }

// Search shows the probe the runs of one lane.
func (t *Tree) Search(p *cellblock.Probe, walls []float64, lane int) {
	if p.Guided && t.ordered {
		t.old.SearchGuided(p, prioritytree.Frame{Walls: walls}, lane)
	} else {
		t.old.Search(p, lane)
	}
	switch {
	case t.units == nil:
	case p.Guided:
		t.units[lane].SearchGuided(p, unitFrame(walls, lane), 0)
	default:
		t.units[lane].Search(p, 0)
	}
}

// SearchWindow shows the probe the runs of all lanes.
func (t *Tree) SearchWindow(p *cellblock.Probe, walls []float64) {
	p.Share.Walls = walls
	t.old.Search(p, -1)
	for lane := range t.units {
		p.Share.Walls = unitFrame(walls, lane).Walls
		t.units[lane].Search(p, 0)
	}
	p.Share.Walls = nil
}

// Approach gives a search for the nearest cells leads into all lanes.
func (t *Tree) Approach(a *cellblock.Approach) {
	t.old.Approach(a)
	for lane := range t.units {
		t.units[lane].Approach(a)
	}
}

// LocateOld shows the batch, once for all lanes, the old cells that LocateLane leaves out.
// The points lie between x0 and x1.
func (t *Tree) LocateOld(b *cellblock.Batch, list []uint32, x0, x1 float64) {
	if !t.steers(b) {
		t.old.Locate(b, -1, list, x0, x1)
	}
}

func (t *Tree) steers(b *cellblock.Batch) bool { return b.Guided && t.ordered && t.old.IsDeep() }

// LocateLane shows the batch the runs that are searched lane by lane.
func (t *Tree) LocateLane(b *cellblock.Batch, walls []float64, lane int, list []uint32, x0, x1 float64) {
	if t.steers(b) {
		t.old.LocateGuided(b, prioritytree.Frame{Walls: walls}, lane, list, x0, x1)
	}
	switch {
	case t.units == nil:
	case b.Guided:
		t.units[lane].LocateGuided(b, unitFrame(walls, lane), 0, list, x0, x1)
	default:
		t.units[lane].Locate(b, 0, list, x0, x1)
	}
}

// Scan visits each live cell, and a few twice.
func (t *Tree) Scan(walls []float64, p *cellblock.Probe, visit func(cell.Cell)) {
	p.Visit = visit
	t.old.Search(p, -1)
	for lane := range t.units {
		p.Visit = func(c cell.Cell) {
			if first, _ := span(walls, c); first == lane {
				visit(c)
			}
		}
		t.units[lane].Search(p, 0)
	}
}

// Apply returns the tree with changes made, of which no two have the same cell.
//
// Cost: amortized O(f²/B) I/Os a change for each level.
func (t Tree) Apply(env *cellblock.Env, walls []float64, changes []cellblock.Entry) Tree {
	if len(changes) == 0 || env.Failed() {
		return t
	}
	live, dead := cellblock.Weigh(changes)
	t.changed += live + 2*dead/int64(env.FanOut)
	if t.changed*int64(env.FanOut) >= t.old.Weight() || t.old.Weight() <= env.Block {
		return t.rebuild(env, walls, changes)
	}
	var deletes []cellblock.Entry
	pieces := make([][]cellblock.Entry, len(walls)-1)
	for _, e := range changes {
		if e.Dead {
			deletes = append(deletes, e)
		}
		for lane, end := span(walls, e.Cell); lane < end; lane++ {
			pieces[lane] = append(pieces[lane], e)
		}
	}
	if dead > 0 {
		env.Count(cellblock.OldDeletes)
		t.old = t.old.Apply(env, prioritytree.Frame{Walls: walls}, deletes)
	}
	if live > 0 {
		env.Count(cellblock.UnitPieces)
	}
	units := make([]prioritytree.Tree, len(pieces))
	copy(units, t.units)
	for lane := range units {
		units[lane] = units[lane].Apply(env, unitFrame(walls, lane), pieces[lane])
	}
	t.units = units
	return t
}

func (t Tree) rebuild(env *cellblock.Env, walls []float64, changes []cellblock.Entry) Tree {
	env.Count(cellblock.MultislabRebuild)
	b := NewBuilder(env, walls, env.SortMemory/2)
	defer b.Close()
	changed := cellblock.NewSet(changes)
	env.Scan(func(p *cellblock.Probe) {
		t.Scan(walls, p, func(c cell.Cell) {
			if changed.Find(c) < 0 {
				b.Add(c)
			}
		})
	})
	t.Blocks(env, env.Store.Free)
	for _, e := range changes {
		if !e.Dead {
			b.Add(e.Cell)
		}
	}
	return b.Finish()
}

// Blocks visits every block of the tree.
func (t *Tree) Blocks(env *cellblock.Env, visit func(pager.Ref)) {
	t.old.Blocks(env, visit)
	for i := range t.units {
		t.units[i].Blocks(env, visit)
	}
}

// Heads takes a census of the tree, which a share of all lookups come to.
func (t *Tree) Heads(env *cellblock.Env, share float64, visit cellblock.Census) {
	t.old.Heads(env, share, visit)
	for i := range t.units {
		t.units[i].Heads(env, share/float64(len(t.units)), visit)
	}
}

func (t *Tree) Encode(w *wire.Writer) {
	if t.old.Encode(w); t.IsEmpty() {
		return
	}
	w.Size(t.changed)
	w.Bool(t.ordered)
	w.Bool(t.units != nil)
	for i := range t.units {
		t.units[i].Encode(w)
	}
}

func Decode(r *wire.Reader, lanes int) (t Tree) {
	if t.old = prioritytree.DecodeTree(r); t.IsEmpty() {
		return t
	}
	t.changed, t.ordered = r.Size(), r.Bool()
	if r.Bool() {
		for range lanes {
			t.units = append(t.units, prioritytree.DecodeTree(r))
		}
	}
	return t
}

// Check verifies every invariant, and that belongs holds for all cells. It tells have of
// each lane in which a live cell can be found.
func (t *Tree) Check(env *cellblock.Env, walls []float64, belongs func(cell.Cell) bool, have func(c cell.Cell, lane int)) {
	if t.IsEmpty() {
		return
	}
	t.old.Check(env, prioritytree.Frame{Walls: walls}, belongs)
	if t.ordered {
		t.old.CheckLaneOrder(env, prioritytree.Frame{Walls: walls})
	}
	env.Scan(func(p *cellblock.Probe) {
		p.Visit = func(c cell.Cell) {
			for lane, end := span(walls, c); lane < end; lane++ {
				have(c, lane)
			}
		}
		t.old.Search(p, -1)
	})
	for lane := range t.units {
		t.units[lane].Check(env, unitFrame(walls, lane), func(c cell.Cell) bool {
			x0, x1 := c.Range()
			return belongs(c) && x0 <= walls[lane] && walls[lane+1] <= x1
		})
		env.Scan(func(p *cellblock.Probe) {
			p.Visit = func(c cell.Cell) { have(c, lane) }
			t.units[lane].Search(p, 0)
		})
	}
}
