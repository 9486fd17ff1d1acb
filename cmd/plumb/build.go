package main

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"sync"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/ingest"
)

const minBlockSize, maxBlockSize = 4 << 10, 16 << 20

func newBuildCommand(a *app) *cobra.Command {
	var flags mapFlags
	var opts plumb.BuildOptions
	var blockSize size
	c := &cobra.Command{
		Use:   "build INDEX [MAP...]",
		Short: "Write a new index of one or more maps",
		Long: `Write a new index of the maps, or an empty one if there are none. The file appears
whole or not at all.

Ids come from --id, else the GeoJSON id, else a column named id, else the GeoPackage
key, else each feature's position from 0.`,
		Example: `  plumb build counties.plumb counties.shp --id GEOID
  plumb build europe.plumb parts/*.gpkg --layer parcels --memory 1GiB
  plumb build wards.plumb wards.shp --to-crs EPSG:4326
  curl -s https://example.com/zones.geojson | plumb build zones.plumb -`,
		Args: arguments("INDEX", "[MAP...]"),
	}
	c.RunE = a.action(func(args []string) error {
		switch {
		case args[0] == "-":
			return wrongCall("INDEX must be a file; it comes first, then the maps")
		case c.Flags().Changed("block-size") && (blockSize < minBlockSize || blockSize > maxBlockSize):
			return wrongCall("--block-size must be from 4KiB to 16MiB")
		case c.Flags().Changed("epsilon") && !(0 < opts.Epsilon && opts.Epsilon <= 1):
			return wrongCall("--epsilon must be above 0 and at most 1")
		case len(args) == 1 && flags.toCRS != "" && flags.crs == "":
			return wrongCall("with no MAP, --to-crs needs --crs to name the system that later maps will come in")
		}
		opts.BlockSize = int(blockSize)
		return a.runBuild(args[0], args[1:], &flags, opts)
	})
	flags.add(c)
	c.Flags().Func("to-crs", "reproject the maps to this `SYSTEM`, such as EPSG:4326, through PROJ", func(text string) (err error) {
		flags.toCRS, err = crs.Parse(text)
		return err
	})
	c.Flags().BoolVarP(&opts.Replace, "force", "f", false, "replace INDEX if it exists")
	c.Flags().BoolVar(&opts.Disjoint, "disjoint", false, "promise that features may touch, but never cross or overlap")
	c.Flags().Var(&blockSize, "block-size", "size of the index's blocks, from 4KiB to 16MiB (default 64KiB)")
	c.Flags().Float64Var(&opts.Epsilon, "epsilon", 0, "balance `E` between faster updates (near 0) and faster queries (near 1) (default 0.5)")
	return c
}

func (a *app) runBuild(path string, mapPaths []string, flags *mapFlags, opts plumb.BuildOptions) error {
	if err := refuseOverwrite(path, mapPaths...); err != nil {
		return err
	}
	if opts.Replace && a.isMap(path) {
		return wrongCall("%s is a map, which --force does not replace; INDEX comes first, then the maps", path)
	}
	files, err := findMaps(mapPaths)
	if err != nil {
		return err
	}
	features, err := a.build(path, files, flags, opts)
	if errors.Is(err, fs.ErrExist) && a.isMap(path) {
		return wrongCall("%s is a map; INDEX comes first, then the maps", path)
	} else if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists; --force replaces it", path)
	} else if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err == nil {
		bytes := size(info.Size())
		a.console.note("%s: %s, %v", path, plural(features, "feature"), &bytes)
	}
	return err
}

// isMap reports whether a file starts as a map does.
func (a *app) isMap(path string) bool {
	if isPipe(path) {
		return false
	}
	if ix, err := plumb.Open(path, nil); err == nil { // quicker to tell than any map
		ix.Close()
		return false
	}
	m, err := geofile.OpenMap(a.ctx, path, nil)
	if err != nil {
		return false
	}
	defer m.Close()
	for _, err := range m.Features() {
		return err == nil
	}
	return false
}

// build writes an index of the maps, and returns the number of features.
func (a *app) build(path string, files []ingest.File, flags *mapFlags, opts plumb.BuildOptions) (int64, error) {
	maps := a.newMaps(files, flags)
	defer maps.Close()
	return maps.Build(a.ctx, func(features iter.Seq2[plumb.Feature, error], origin *plumb.Origin) error {
		phases := buildPhases{app: a, end: a.timed("reading")}
		var counts plumb.Stats
		opts.Options, opts.Origin, opts.Progress, opts.Stats = a.options(), origin, phases.report, &counts
		opts.SourceCRS = maps.SourceCRS()
		err := plumb.Build(a.ctx, path, features, &opts)
		phases.end()
		a.console.endProgress()
		a.addCounts(counts)
		return err
	})
}

// buildPhases turns the library's reports into progress bars and times.
type buildPhases struct {
	app *app

	mu          sync.Mutex // guards the rest; it is never held while the console is called
	name        string
	done, total int64
	end         func()
}

func (p *buildPhases) report(name string, done, total int64) {
	p.mu.Lock()
	begins := name != p.name
	p.name, p.done, p.total = name, done, total
	if begins {
		p.end()
		p.end = p.app.timed(name)
	}
	p.mu.Unlock()
	if begins {
		reclaim()
		p.app.console.showProgress(name, p.progress)
	}
}

func (p *buildPhases) progress() (done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.done, p.total
}
