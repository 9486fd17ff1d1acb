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
	flags.add("points-encoding", encodingUsage("the points"))
	flags.addText("points-layer", "`NAME` of the layer of points, if their file has several")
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

// openPoints opens a POINTS argument, or the points of --at if path is "".
func (a *app) openPoints(path string, f *pointFlags, keep points.Keep, degrees bool) (*points.Reader, error) {
	opts := f.Points
	opts.Keep, opts.Degrees, opts.Memory, opts.TempDir, opts.Warn = keep, degrees, int64(a.memory), a.tempDir, a.console.advise
	opts.MaxLine = int(min(max(a.memory/16, 1<<20), 1<<29))
	switch path {
	case "":
		return points.NewReader(a.ctx, strings.NewReader("x,y\n"+strings.Join(f.at, "")), "--at", points.Options{})
	case "-":
		return points.NewReader(a.ctx, os.Stdin, stdinName, opts)
	}
	return points.Open(a.ctx, path, opts)
}
