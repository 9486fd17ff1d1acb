package plumb

import (
	"errors"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
)

// Changes counts what an update did.
type Changes struct {
	Added, Replaced int64 // puts of a new id, and of one that was there
	Deleted         int64
	Missing         int64 // deletes of an id that was not there
}

// Put adds features, or replaces those with the same ids, as one Update. Those with no id
// go last, so that no other takes the fresh id of one.
func (ix *Index) Put(features ...Feature) (Changes, error) {
	return ix.Update(func(b *Batch) error {
		for _, fresh := range [...]bool{false, true} {
			for i := 0; i < len(features) && b.err == nil; i++ {
				if features[i].ID.IsZero() == fresh {
					b.puts = int64(i)
					_, _ = b.Put(features[i]) // the batch keeps the error
				}
			}
		}
		return nil
	})
}

// Delete removes features, as one Update. An unknown id is counted, and is no error.
func (ix *Index) Delete(ids ...ID) (Changes, error) {
	ids = slices.SortedFunc(slices.Values(ids), ID.Compare) // so that each page of the catalogue is read once
	return ix.Update(func(b *Batch) error {
		for _, id := range ids {
			if err := b.Delete(id); err != nil {
				return err
			}
		}
		return nil
	})
}

// Update makes the changes of one batch, of any size, atomically. When it returns nil they
// are durable and visible. If change or a method of the batch fails, none is made.
//
// Other updates wait while change runs, as do Check, Backup and Close, so change must call
// none of those. Queries, from change too, see the index as it was before. Updates from several goroutines share their syncs.
func (ix *Index) Update(change func(*Batch) error) (Changes, error) {
	if change == nil {
		return Changes{}, base.NilArgument("plumb.Index.Update", "change")
	}
	if ix.snapshot != nil || ix.isView {
		return Changes{}, ErrReadOnly
	}
	txn, err := ix.db.Begin()
	if err != nil {
		return Changes{}, err
	}
	defer txn.Rollback()
	if ix.fields.Len() != len(txn.Fields) { // the first update, or the last was undone
		ix.fields = fields.List{}
		ix.fields.Add(-1, txn.Fields)
	}
	b := &Batch{ix: ix, txn: txn}
	defer func() { b.err = errBatchOver }()
	if err := change(b); err != nil {
		return Changes{}, ix.named(err)
	}
	if b.err != nil {
		return Changes{}, ix.named(b.err)
	}
	if ix.fields.Len() > len(txn.Fields) {
		txn.Labels = &engine.Labels{CRS: txn.CRS, IDs: txn.IDs, SourceCRS: txn.SourceCRS, Fields: ix.fields.Names()}
	}
	if err := txn.Commit(); err != nil {
		return Changes{}, ix.named(err)
	}
	return b.changes, nil
}

var errBatchOver = errors.New("the batch is used after its Update has returned")

// A Batch is the changes of one Update, in order. It reads least when their ids ascend. It is not safe
// for concurrent use.
type Batch struct {
	ix       *Index
	txn      *engine.Txn
	preparer preparer
	values   cellblock.Arena // of the records put
	puts     int64
	changes  Changes
	err      error
}

// Put adds a feature, or replaces the one with its id. If it has none it gets an integer
// that no feature of the index has had. Put returns the id, and keeps no part of f.
func (b *Batch) Put(f Feature) (ID, error) {
	id := f.ID
	if id.IsZero() {
		id = b.freshID()
	}
	replaced := b.remove(id)
	if b.err != nil {
		return ID{}, b.err
	}
	if err := b.preparer.prepare(&f, id, &b.txn.Facts, func(c cell.Cell) { b.txn.Change(c, false) }); err != nil {
		b.err = &FeatureError{b.puts, f.ID, err}
		return ID{}, b.err
	}
	for _, r := range b.preparer.records(id) {
		r.Value = b.values.Copy(r.Value)
		b.txn.Set(r)
	}
	b.ix.updates++
	b.ix.fields.Add(b.ix.updates, b.preparer.names.Names())
	if b.puts++; replaced {
		b.changes.Replaced++
	} else {
		b.changes.Added++
	}
	b.err = b.txn.Err()
	return id, b.err
}

// Feature returns a feature as the batch has left it so far, or ErrNotFound.
func (b *Batch) Feature(id ID) (Feature, error) {
	if b.err != nil {
		return Feature{}, b.err
	}
	return catalogue(b.txn.Value).feature(id)
}

// freshID is the integer after the highest so far. Once the very highest are taken, it is
// the greatest that is free now.
func (b *Batch) freshID() ID {
	for n := b.txn.NextID; b.err == nil; n-- {
		taken := false
		if b.txn.NextID == math.MaxInt64 {
			_, taken, b.err = b.txn.Value(catalog.NewKey(catalog.Properties, cell.Owner{Int: n}))
		}
		if !taken {
			return IntID(n)
		}
	}
	return ID{}
}

// Delete removes a feature, if there is one with that id.
func (b *Batch) Delete(id ID) error {
	found := b.remove(id)
	if b.err != nil {
		return b.err
	}
	if !found {
		b.changes.Missing++
		return nil
	}
	b.changes.Deleted++
	for _, shelf := range [...]catalog.Shelf{catalog.Properties, catalog.Geometry} {
		b.txn.Set(catalog.Record{Key: catalog.NewKey(shelf, id.owner()), Dead: true})
	}
	b.err = b.txn.Err()
	return b.err
}

// remove deletes a feature's cells, as its record lists them, and reports whether there was one.
func (b *Batch) remove(id ID) (found bool) {
	if b.err != nil || id.IsZero() {
		return false
	}
	var record []byte
	if record, found, b.err = b.txn.Value(catalog.NewKey(catalog.Geometry, id.owner())); !found {
		return false
	}
	gone, err := b.preparer.cutter.Replay(record, id.owner(), func(c cell.Cell) { b.txn.Change(c, true) })
	if err != nil {
		b.err = damagedFeature(id, err.Error())
	}
	b.txn.Features, b.txn.Vertices, b.txn.Cells = b.txn.Features-1, b.txn.Vertices-gone.Vertices, b.txn.Cells-gone.Cells
	return true
}

// SetOrigin replaces the index's Origin.
func (b *Batch) SetOrigin(o Origin) {
	if b.err == nil && o != (Origin{b.txn.CRS, b.txn.IDs}) {
		b.txn.Labels = &engine.Labels{CRS: o.CRS, IDs: o.IDs, SourceCRS: b.txn.SourceCRS, Fields: b.txn.Fields}
	}
}
