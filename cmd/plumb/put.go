package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/ingest"
	"github.com/plumb/plumb/remote"
)

func newPutCommand(a *app) *cobra.Command {
	var flags mapFlags
	var batch int64
	c := &cobra.Command{
		Use:   "put INDEX MAP...",
		Short: "Add or replace features, by id",
		Long: `Add the maps' features to the index, replacing those that have the same ids, as one
atomic and durable change. Of two with one id, the later wins.

Ids come from where the index's did, or from --id. A feature with none gets a fresh one.

INDEX may be the URL of a plumb serve --write, with its token in PLUMB_TOKEN.`,
		Example: `  plumb put fences.plumb new.geojson
  plumb put parcels.plumb changes.gpkg --id parcel_no
  feed | plumb put fences.plumb - --batch 100
  plumb put http://localhost:8080 depots.csv --radius metres`,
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
		if remote.IsHTTP(args[0]) {
			server, err := connect(a.ctx, args[0])
			if err != nil {
				return err
			}
			server.idField = flags.options.IDField
			return a.put(server.name, batch, func(opts ingest.PutOptions) (ingest.PutSummary, error) {
				return maps.Send(a.ctx, server, server.info, opts)
			})
		}
		return a.withWriter(args[0], func(ix *plumb.Index) error {
			return a.put(args[0], batch, func(opts ingest.PutOptions) (ingest.PutSummary, error) { return maps.Put(a.ctx, ix, opts) })
		})
	})
	flags.add(c)
	c.Flags().Int64Var(&batch, "batch", 0, "commit every `N` features, and print \"committed K\" once they are durable")
	return c
}

// withWriter is withIndex for a change.
func (a *app) withWriter(path string, work func(*plumb.Index) error) error {
	opts := a.options()
	opts.Write = true
	var open *plumb.Index
	opts.Upgrading = func(from, to int) {
		a.noteUpgrade(from, to)
		context.AfterFunc(a.ctx, func() { _ = open.Close() }) // only that ends an upgrade early
	}
	err := a.withIndex(path, opts, func(ix *plumb.Index) error {
		open = ix
		return work(ix)
	})
	if errors.Is(err, plumb.ErrLocked) {
		return fmt.Errorf("%w; if a server is writing it, put and delete take that server's URL in place of the file", err)
	}
	return err
}

func (a *app) put(name string, batch int64, put func(ingest.PutOptions) (ingest.PutSummary, error)) error {
	defer a.timed("putting")()
	opts := ingest.PutOptions{IndexName: name, Batch: batch, Memory: a.spareMemory()}
	if batch > 0 {
		opts.Committed = func(features int64) error {
			_, err := fmt.Fprintln(a.console.clearing(os.Stdout), "committed", features)
			return err
		}
	}
	did, err := put(opts)
	if err != nil && did.Features > 0 {
		return fmt.Errorf("%w (committed before that: %s)", flagAdvice.Add(err), plural(did.Features, "feature"))
	} else if err != nil {
		return err
	}
	a.console.endProgress()
	a.console.note("%s: %d added, %d replaced", name, did.Added, did.Replaced)
	return nil
}
