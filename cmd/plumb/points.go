package main

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/join/points"
)

// pointFlags says how to read a POINTS argument.
type pointFlags struct {
	options points.Options
	at      []string // rows of CSV
}

func (f *pointFlags) add(c *cobra.Command) {
	flags, opts := c.Flags(), &f.options
	flags.StringVar(&opts.X, "x", "", "`COLUMN` of x or longitude: its name, or its number from 1")
	flags.StringVar(&opts.Y, "y", "", "`COLUMN` of y or latitude")
	flags.BoolVar(&opts.NoHeader, "no-header", false, "the points have no header, and start with x and y")
	flags.Func("delimiter", "`CHARACTER` between the points' cells, or tab or space (default: as the header shows)", func(text string) (err error) {
		opts.Delimiter, err = points.ParseDelimiter(text)
		return err
	})
	choiceFlag(c, "decimal", points.DecimalNames, "decimal `MARK` of the points", func(choice int) { opts.Decimal = points.DecimalMarks[choice] })
	encodingFlag(c, &opts.Encoding, "points-encoding", "the points")
	flags.StringVar(&opts.Layer, "points-layer", "", "`NAME` of the layer of points, if their file has several")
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
	opts := f.options
	opts.Keep, opts.Degrees, opts.Memory, opts.TempDir, opts.Warn = keep, degrees, int64(a.memory), a.tempDir, a.console.warn
	opts.MaxLine = int(min(max(a.memory/16, 1<<20), 1<<29))
	switch path {
	case "":
		return points.NewReader(a.ctx, strings.NewReader("x,y\n"+strings.Join(f.at, "")), "--at", points.Options{})
	case "-":
		return points.NewReader(a.ctx, os.Stdin, stdinName, opts)
	}
	return points.Open(a.ctx, path, opts)
}
