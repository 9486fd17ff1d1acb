package plumb

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A CheckReport says what Check went through.
type CheckReport struct {
	Blocks, Features int64
	// Notes are on what is unusual and does no harm, such as the traces of a crash.
	Notes []string
}

// Check verifies every checksum, the use of every byte, every invariant of every tree, that
// the cells are exactly those of the features, and the Disjoint promise if it was made. The
// first fault is an ErrDamaged or an ErrNotDisjoint. Writers go on meanwhile.
//
// Called on a snapshot, it checks the index as it is now.
func (ix *Index) Check(ctx context.Context) (CheckReport, error) {
	if ctx == nil {
		return CheckReport{}, base.NilArgument("plumb.Index.Check", "ctx")
	}
	state, audit, err := ix.db.Audit(false)
	if err != nil {
		return CheckReport{}, err
	}
	defer state.Release(0)
	env := state.DB().NewEnv(ctx)
	state.Check(env, audit)
	checkFeatures(env, state)
	if env.Disjoint {
		state.CheckDisjoint(env)
	}
	return CheckReport{audit.Blocks(), state.Features, audit.Notes()}, ix.named(env.Err)
}

// checkFeatures holds the catalogue against itself, the cells and the facts.
func checkFeatures(env *cellblock.Env, state *engine.State) {
	cells := extsort.NewLedger(env.Scratch, env.SortMemory*3/4)
	defer cells.Close()
	ids := extsort.NewLedger(env.Scratch, env.SortMemory/4)
	defer ids.Close()
	each := func(shelf catalog.Shelf, enter func(uint64), check func(id ID, value []byte) error) {
		env.Fail(state.ScanRecords(shelf, func(r catalog.Record) bool {
			id := idOf(r.Key.ID())
			enter(cellblock.Fingerprint([]byte(id.String())))
			value, err := r.Load(state.Store())
			if err == nil {
				err = check(id, value)
			}
			env.Fail(err)
			env.Fail(env.Context.Err())
			return !env.Failed()
		}))
	}
	var names fields.Scanner
	each(catalog.Properties, ids.Have, func(id ID, label []byte) error {
		_, properties, err := parseLabel(id, label)
		if err == nil && names.Scan(properties) != nil {
			err = damagedFeature(id, "its properties are not a JSON object")
		}
		return err
	})
	var cutter cut.Cutter
	var features, vertices, count int64
	each(catalog.Geometry, ids.Want, func(id ID, record []byte) error {
		steps := false
		s, err := cutter.Replay(record, id.owner(), func(c cell.Cell) {
			cells.Want(cellblock.Fingerprint(c))
			steps = steps || c.HasSteps()
		})
		if err != nil {
			return damagedFeature(id, err.Error())
		}
		if steps && !state.Steps || s.Vertices > 0 && !(state.Box.Contains(s.Box.Min) && state.Box.Contains(s.Box.Max)) {
			return damagedFeature(id, "the index's summary does not allow for it")
		}
		features, vertices, count = features+1, vertices+s.Vertices, count+s.Cells
		if env.Disjoint {
			geometry, _ := cut.Geometry(record)
			if _, s, _ = cutter.Cut(nil, geometry, id.owner(), func(cell.Cell) {}); s.Crosses {
				return fmt.Errorf("%w: %s crosses itself", ErrNotDisjoint, id.owner())
			}
		}
		return nil
	})
	state.ScanCells(env, func(c cell.Cell) { cells.Have(cellblock.Fingerprint(c)) })
	for what, ledger := range map[string]extsort.Ledger{"cells": cells, "properties": ids} {
		missing, extra, err := ledger.Balance()
		if env.Fail(err); missing+extra > 0 {
			env.Fail(pager.Damaged(fmt.Sprintf("of the features' %s %d are missing, and %d belong to no feature", what, missing, extra)))
		}
	}
	if features != state.Features || vertices != state.Vertices || count != state.Cells {
		env.Fail(pager.Damaged(fmt.Sprintf("it has %d features, %d vertices and %d cells, but counts %d, %d and %d",
			features, vertices, count, state.Features, state.Vertices, state.Cells)))
	}
}

// Backup writes a copy of the index as it is now, which is an index in its own right. It
// verifies each block on the way. Readers and writers go on meanwhile.
//
// Called on a snapshot, it too copies the index as it is now.
func (ix *Index) Backup(ctx context.Context, w io.Writer) error {
	if ctx == nil {
		return base.NilArgument("plumb.Index.Backup", "ctx")
	}
	if w == nil {
		return base.NilArgument("plumb.Index.Backup", "w")
	}
	state, audit, err := ix.db.Audit(true)
	if err != nil {
		return err
	}
	defer state.Release(0)
	env := state.DB().NewEnv(ctx)
	if state.Account(env, audit); env.Failed() {
		return ix.named(env.Err)
	}
	out := bufio.NewWriterSize(w, pager.WriteSize)
	if err := audit.Copy(ctx, out); err != nil {
		return ix.named(err)
	}
	return out.Flush()
}
