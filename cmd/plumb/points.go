package main

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/points"
)

// pointFlags says how to read a POINTS argument, and what to ask of each point.
type pointFlags struct {
	join.Query
	at []string // rows of CSV
}

// add adds the flags that say how to read.
func (f *pointFlags) add(c *cobra.Command) {
	flags := queryFlags{c, &f.Query}
	flags.addText("x", "`COLUMN` of x or longitude: its name, or its number from 1")
	flags.addText("y", "`COLUMN` of y or latitude")
	flags.add("no-header", "the points have no header, and start with x and y")
	flags.add("delimiter", "`CHARACTER` between the points' cells, or tab or space (default: as the header shows)")
	flags.add("decimal", "decimal `MARK` of the points")
	flags.add("quotes", "`HOW` a quote within a cell of the points is written, if plumb cannot tell")
	flags.add("cell-order", "`ORDER` of two coordinates that share one cell")
	flags.add("points-encoding", encodingUsage("the points"))
	flags.addText("points-layer", "`NAME` of the sheet, layer, zipped file or JSON array that has the points, if there are several")
}

func (f *pointFlags) addAt(c *cobra.Command) {
	c.Flags().Func("at", "the point `X,Y`, in place of POINTS; may be repeated", func(text string) error {
		x, y, _ := strings.Cut(text, ",")
		x, y = strings.TrimSpace(x), strings.TrimSpace(y)
		_, okX := decimal.Parse([]byte(x))
		_, okY := decimal.Parse([]byte(y))
		if !okX || !okY {
			return errors.New("give two numbers, x (longitude) first, as in -74.006,40.713")
		}
		f.at = append(f.at, x+","+y+"\n")
		return nil
	})
}

// pointOptions returns opts with what the common flags say.
func (a *app) pointOptions(opts points.Options) points.Options {
	opts.Memory, opts.TempDir, opts.Warn = int64(a.memory), a.tempDir, a.console.advise
	opts.MaxLine = int(min(max(a.memory/16, 1<<20), 1<<29))
	return opts
}

// openPoints opens the POINTS arguments as one table, or the points of --at if there are none.
func (a *app) openPoints(paths []string, f *pointFlags, keep points.Keep, degrees bool) (*points.Reader, error) {
	opts := a.pointOptions(f.Points)
	opts.Keep, opts.Degrees = keep, degrees
	if len(paths) == 0 {
		return points.NewReader(a.ctx, strings.NewReader("x,y\n"+strings.Join(f.at, "")), "--at", points.Options{Measures: opts.Measures})
	}
	inputs := make([]points.Input, len(paths))
	for i, path := range paths {
		inputs[i].Name = path
		if path == "-" {
			inputs[i] = points.Input{Name: stdinName, Stream: os.Stdin}
		}
	}
	return points.OpenAll(a.ctx, inputs, opts)
}
