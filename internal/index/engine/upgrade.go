package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/interval"
	"github.com/plumb/plumb/internal/storage/pager"
)

// isOutdated reports whether the file has an earlier format, and so takes no change until it is
// upgraded. The caller holds writing, or is opening the index.
func (db *DB) isOutdated() bool { return db.Store.Format() < pager.Version }

// upgrade brings the file to the present format, in place and as one checkpoint: the tree of
// cells is built anew beside the old one, which no byte of is touched until the new header is
// durable. The catalogue stays, since its old pages can still be read. The caller holds writing.
func (db *DB) upgrade() error {
	from := db.Store.Format()
	if db.Upgrading != nil {
		db.Upgrading(from, pager.Version)
	}
	switch err := db.rebuildCells(); {
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("%w, and stays in format %d", ErrClosed, from)
	case err != nil:
		return fmt.Errorf("the index stays in format %d: upgrading it to format %d, which takes room for up to %d MiB more, failed: %w",
			from, pager.Version, db.fileSize>>20+1, err)
	}
	return nil
}

func (db *DB) rebuildCells() error {
	if !db.Store.IsWriting() {
		if err := db.Store.StartWriting(db.file, db.fileSize); err != nil {
			return err
		}
	}
	t := db.newTxn()
	t.touchTrees()
	t.env.Context = db.upgradeContext
	t.env.Scratch.Pace = func(int) error { return db.upgradeContext.Err() } // a sorter does not watch the context
	builder := interval.NewBuilder(t.env)
	defer builder.Close()
	t.state.ScanCells(t.env, builder.Add)
	t.state.Tree.Blocks(t.env, db.Store.Free)
	t.state.Tree, t.state.recentCells = builder.Finish(), recentCells{}
	_, err := t.checkpoint(0)
	if err != nil {
		db.rollback()
	}
	return err
}

// asWrittenNow returns visit, for the cells of a state in the bytes that this release gives them.
func (s *State) asWrittenNow(visit func(cell.Cell)) func(cell.Cell) {
	if s.Format == pager.Version {
		return visit
	}
	var shape cell.Shape
	var encoded []byte
	return func(c cell.Cell) {
		encoded = cell.Reencode(encoded[:0], c, &shape)
		visit(encoded)
	}
}
