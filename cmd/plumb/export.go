package main

import (
	"cmp"
	"io"
	"iter"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

var exportFormats = []string{"geojsonl", "geojson", "csv", "tsv", "parquet", "fgb", "gpkg"}

func newExportCommand(a *app) *cobra.Command {
	var opts geofile.WriteOptions
	var output string
	c := &cobra.Command{
		Use:   "export INDEX",
		Short: "Write out every feature",
		Long: `Write every feature, in the order of ids, with its properties and its geometry as it
was put. The format is GeoJSON lines, or that of the extension of -o.`,
		Example: `  plumb export fences.plumb | head -1
  plumb export fences.plumb -o fences.geojson
  plumb export parcels.plumb -o parcels.parquet
  plumb export parcels.plumb -o parcels.gpkg`,
		Args: arguments("INDEX"),
	}
	c.RunE = a.action(func(args []string) (err error) {
		if name := withoutGzip(output); opts.Format == "" && filepath.Ext(name) != "" {
			if opts.Format, err = geofile.MapFormatOf(name); err != nil {
				return usageError{err}
			}
		}
		binary := opts.Format == geofile.GeoParquet || opts.Format == geofile.FlatGeobuf || opts.Format == geofile.GeoPackage
		if opts.Layer = layerName(output); binary && isStdout(output) && isTerminal(os.Stdout) {
			return errBinaryOnTerminal
		}
		if err := refuseOverwrite(output, args...); err != nil {
			return err
		}
		return a.writeOutput(output, func(out io.Writer) error {
			return a.withIndex(args[0], a.options(), func(ix *plumb.Index) error {
				defer a.timed("exporting")()
				opts.CRS, opts.TempDir, opts.WarnError = ix.Info().Origin.CRS, a.tempDir, a.console.advise
				return geofile.WriteMap(a.console.clearing(out), a.featuresOf(ix), &opts)
			})
		})
	})
	c.Flags().StringVarP(&output, "output", "o", "", "write to `FILE`, in the format of its extension")
	choiceFlag(c, "format", exportFormats, "write this `FORMAT`", func(choice int) { opts.Format = geofile.MapFormat(exportFormats[choice]) })
	c.Flags().BoolVar(&opts.Raw, "raw", false, "leave CSV cells that a spreadsheet would run as formulas as they are")
	return c
}

// featuresOf is ix.Features, with a progress bar and an end at an interrupt.
func (a *app) featuresOf(ix *plumb.Index) iter.Seq2[plumb.Feature, error] {
	return func(yield func(plumb.Feature, error) bool) {
		var done atomic.Int64
		total := ix.Info().Features
		a.console.showProgress("exporting", func() (int64, int64) { return done.Load(), total })
		for f, err := range ix.Features() {
			if err = cmp.Or(err, a.ctx.Err()); !yield(f, err) || err != nil {
				return
			}
			done.Add(1)
		}
	}
}
