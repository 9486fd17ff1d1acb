package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/server"
)

func newInfoCommand(a *app) *cobra.Command {
	var report reportFlags
	c := &cobra.Command{
		Use:   "info INDEX",
		Short: "Describe an index",
		Long:  "Print an index's counts, bounds, fields, coordinate system, format version and the shape of its tree.",
		Example: `  plumb info counties.plumb
  plumb info counties.plumb --json | jq .features`,
		Args: arguments("INDEX"),
		RunE: a.action(func(args []string) error {
			return report.write(a, args, func(out io.Writer) error {
				return a.withIndex(args[0], a.options(), func(ix *plumb.Index) error {
					if report.json {
						return writeJSON(out, server.FactsOf(ix.Info()))
					}
					return describe(out, ix.Info())
				})
			})
		}),
	}
	report.add(c)
	return c
}

// reportFlags are those of a command whose result is a few facts.
type reportFlags struct {
	json   bool
	output string
}

func (f *reportFlags) add(c *cobra.Command) {
	c.Flags().BoolVar(&f.json, "json", false, "print JSON")
	c.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE`")
}

func (f *reportFlags) write(a *app, inputs []string, write func(io.Writer) error) error {
	if err := refuseOverwrite(f.output, inputs...); err != nil {
		return err
	}
	return a.writeOutput(f.output, write)
}

func writeJSON[Facts any](out io.Writer, facts Facts) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(facts)
}

func describe(out io.Writer, info plumb.Info) error {
	number := func(f float64) string { return string(decimal.Append(nil, f)) }
	bounds, system, disjoint := "none", "unknown", "not promised"
	if b := info.Bounds; info.Vertices > 0 {
		bounds = fmt.Sprintf("x %s to %s, y %s to %s", number(b.Min[0]), number(b.Max[0]), number(b.Min[1]), number(b.Max[1]))
	}
	if info.Origin.CRS != "" {
		system = crs.Name(info.Origin.CRS)
	}
	if info.Disjoint {
		disjoint = "promised"
	}
	fileBytes, blockSize := size(info.FileBytes), size(info.BlockSize)
	_, err := fmt.Fprintf(out, `features     %d
vertices     %d
cells        %d
bounds       %s
coordinates  %s
ids from     %s
fields       %s
disjoint     %s
file         %v, format version %d
tree         height %d, fan-out %d, blocks of %v, epsilon %v
`, info.Features, info.Vertices, info.Cells, bounds, system, cmp.Or(info.Origin.IDs, "the first map that is put"),
		cmp.Or(strings.Join(info.Fields, ", "), "none"), disjoint, &fileBytes, info.FormatVersion, info.Height, info.FanOut, &blockSize, info.Epsilon)
	return err
}
