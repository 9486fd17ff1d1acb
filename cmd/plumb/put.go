package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/ingest"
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
		files, err := findMaps(args[1:])
		if err != nil {
			return err
		}
		maps := a.newMaps(files, &flags)
		defer maps.Close()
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

func (a *app) put(ix *plumb.Index, name string, maps *ingest.Maps, batch int64) error {
	defer a.timed("putting")()
	opts := ingest.PutOptions{IndexName: name, Batch: batch, Memory: a.spareMemory()}
	if batch > 0 {
		opts.Committed = func(features int64) error {
			_, err := fmt.Fprintln(a.console.clearing(os.Stdout), "committed", features)
			return err
		}
	}
	did, err := maps.Put(a.ctx, ix, opts)
	if err != nil && did.Features > 0 {
		return fmt.Errorf("%w (committed before that: %s)", flagAdvice.Add(err), plural(did.Features, "feature"))
	} else if err != nil {
		return err
	}
	a.console.endProgress()
	a.console.note("%s: %d added, %d replaced", name, did.Added, did.Replaced)
	return nil
}
