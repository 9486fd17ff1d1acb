package main

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/textenc"
	"github.com/plumb/plumb/internal/ingest"
)

// mapFlags says how to read MAP arguments.
type mapFlags struct {
	options geofile.MapOptions
	crs     string
	toCRS   string // only build sets it
	radius  string
	// linesWillDo says that the map is for a query that finds lines too.
	linesWillDo bool
}

func (f *mapFlags) add(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.options.IDField, "id", "", "take the map's ids from this `FIELD`")
	flags.StringVar(&f.options.Layer, "layer", "", "`NAME` of the layer to read, if the map has several")
	flags.StringVar(&f.radius, "radius", "", "make each Point that has this `FIELD` a circle of so many metres")
	flags.BoolVar(&f.options.CutAntimeridian, "cut-antimeridian", false, "read rings that jump across longitude 180 as crossing it")
	flags.Func("crs", "the map's coordinate `SYSTEM`, such as EPSG:25832, whatever it says itself", func(text string) (err error) {
		f.crs, err = crs.Parse(text)
		return err
	})
	flags.Func("encoding", encodingUsage("the map"), func(text string) error {
		f.options.Encoding = text
		_, err := textenc.Lookup(text)
		return err
	})
}

// shapeFeatures reports whether any flag is set that has no meaning for a finished index.
func (f *mapFlags) shapeFeatures() bool {
	o := &f.options
	return o.IDField != "" || o.Layer != "" || o.Encoding != "" || o.CutAntimeridian || f.radius != ""
}

// findMaps turns MAP arguments into files. It fails if one is missing, so that this is not
// found after hours of work.
func findMaps(paths []string) ([]ingest.File, error) {
	files := make([]ingest.File, len(paths))
	for i, path := range paths {
		files[i] = ingest.File{Name: nameOf(path), Path: path}
		if isPipe(path) {
			files[i].Stream = func(ctx context.Context) io.Reader { return openPipe(ctx, path) }
		} else if _, err := os.Stat(path); err != nil {
			return nil, inFile(path, err)
		}
	}
	return files, nil
}

func (a *app) newMaps(files []ingest.File, flags *mapFlags) *ingest.Maps {
	reading := flags.options
	reading.Memory, reading.TempDir = int64(a.memory), a.tempDir
	return ingest.NewMaps(files, ingest.Options{
		Reading: reading,
		CRS:     flags.crs,
		ToCRS:   flags.toCRS,
		Radius:  flags.radius,
		Warn: func(warning error) {
			lacking, ok := errors.AsType[ingest.NoPolygons](warning)
			if !ok || !lacking.HasLines() || !flags.linesWillDo {
				a.console.advise(warning)
			}
		},
		Opened: func(progress func() (done, total int64)) { a.console.showProgress("reading the map", progress) },
	})
}
