package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/format/source"
)

func newPutCommand(a *app) *cobra.Command {
	var flags mapFlags
	var batch int64
	c := &cobra.Command{
		Use:   "put INDEX MAP...",
		Short: "Add or replace features, by id",
		Long: `Add the maps' features to the index, replacing those that have the same ids, as one
atomic and durable change. Of two with one id, the later wins.

Ids come from where the index's did, or from --id. A feature with none gets a fresh one.`,
		Example: `  plumb put fences.plumb new.geojson
  plumb put parcels.plumb changes.gpkg --id parcel_no
  feed | plumb put fences.plumb - --batch 100`,
		Args: arguments("INDEX", "MAP..."),
	}
	c.RunE = a.action(func(args []string) error {
		if c.Flags().Changed("batch") && batch < 1 {
			return wrongCall("--batch must be at least 1")
		}
		maps := a.newMapSet(&flags, args[1:]...)
		defer maps.close()
		if err := maps.findAll(); err != nil {
			return err
		}
		return a.withWriter(args[0], func(ix *plumb.Index) error { return a.put(ix, args[0], maps, batch) })
	})
	flags.add(c)
	c.Flags().Int64Var(&batch, "batch", 0, "commit every `N` features, and print \"committed K\" once they are durable")
	return c
}

// withWriter is withIndex for a change.
func (a *app) withWriter(path string, work func(*plumb.Index) error) error {
	opts := a.options()
	opts.Write = true
	return a.withIndex(path, opts, work)
}

func (a *app) put(ix *plumb.Index, name string, maps *mapSet, batch int64) error {
	defer a.timed("putting")()
	info := ix.Info()
	maps.origin, maps.crsHolder, maps.ids = info.Origin, name, geofile.IDSource(source.KnownIDs(info.Origin.IDs))
	queue := newFeatureQueue(a.ctx, a.spareMemory()/2)
	go queue.fill(maps, batch)
	defer queue.stop()

	var all plumb.Changes
	var committed int64
	for last := false; !last; {
		next, err := queue.take() // before the change begins, so that a wait on a pipe holds nothing up
		if err == nil && next.last && len(next.features) == 0 {
			break
		}
		var changes plumb.Changes
		var taken int64
		if err == nil {
			changes, err = ix.Update(func(b *plumb.Batch) (err error) {
				if taken, next, err = queue.putBatch(b, next); err == nil && info.Features == 0 {
					b.SetOrigin(originOfFirstPut(info.Origin, next.origin))
				}
				return err
			})
		}
		if err = maps.explain(err, committed); err != nil && committed > 0 {
			return fmt.Errorf("%w (committed before that: %s)", err, plural(committed, "feature"))
		} else if err != nil {
			return err
		}
		committed, last = committed+taken, next.last
		all.Added, all.Replaced = all.Added+changes.Added, all.Replaced+changes.Replaced
		if batch > 0 {
			if _, err := fmt.Fprintln(a.console.clearing(os.Stdout), "committed", committed); err != nil {
				return err
			}
		}
	}
	a.console.endProgress()
	a.console.note("%s: %d added, %d replaced", name, all.Added, all.Replaced-queue.fresh.moved)
	return nil
}

// originOfFirstPut is what an empty index learns from its first features. That they
// had no ids is no reason to ignore the ids of later ones.
func originOfFirstPut(index, maps plumb.Origin) plumb.Origin {
	if maps.IDs == string(geofile.Positions) {
		maps.IDs = index.IDs
	}
	return maps
}
