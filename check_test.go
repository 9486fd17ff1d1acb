package plumb

import (
	"errors"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// These faults have good checksums, as a fault in the code that wrote them would.
func TestCheckFindsFaultsBehindGoodChecksums(t *testing.T) {
	changeCells := func(f Feature, dead bool) func(*Batch) {
		return func(b *Batch) {
			_, _, err := new(cut.Cutter).Cut(nil, f.Geometry, f.ID.owner(), func(c cell.Cell) { b.txn.Change(c, dead) })
			must(0, err)
		}
	}
	data := image(t, modelOf(squares(20)...), false)
	for want, spoil := range map[string]func(*Batch){
		"cells 1 are missing":        changeCells(square(0, 0, 0, 1), true),
		"and 1 belong to no feature": changeCells(square(-1, 0, 0, 1), false),
		"but counts 401":             func(b *Batch) { b.txn.Features++ },
		"summary does not allow":     func(b *Batch) { b.txn.Box.Max[0]-- },
		"properties 1 are missing": func(b *Batch) {
			b.txn.Set(catalog.Record{Key: catalog.NewKey(catalog.Properties, cell.Owner{Int: 3}), Dead: true})
		},
		"neither used nor free": func(b *Batch) {
			for _, f := range squares(20) { // enough to begin writing blocks
				must(b.Put(f))
			}
			state := must(b.txn.View())
			must(state.Store().Write([]byte("a leak")))
		},
	} {
		ix := must(openDisk(simdisk.New(data), tiny(t)))
		must(ix.Update(func(b *Batch) error { spoil(b); return nil }))
		if _, err := ix.Check(t.Context()); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
