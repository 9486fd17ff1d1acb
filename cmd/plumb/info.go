package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/base/printable"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/ingest"
	"github.com/plumb/plumb/internal/server"
	"github.com/plumb/plumb/remote"
)

// An index does not store its geometry types, so info reads about so many bytes of features to count them.
const localCensusBytes, remoteCensusBytes = 32 << 20, 256 << 10

// infoFacts is what info prints as JSON.
type infoFacts struct {
	server.Facts
	GeometryTypes map[string]int64 `json:"geometry_types"`
	TypesCounted  int64            `json:"geometry_types_counted"` // features
}

func newInfoCommand(a *app) *cobra.Command {
	var report reportFlags
	var countAll bool
	c := &cobra.Command{
		Use:   "info INDEX",
		Short: "Describe an index",
		Long: `Print an index's counts, geometry types, bounds, fields, coordinate system, format version
and the shape of its tree. In a large index, types are counted among the first features only.`,
		Example: `  plumb info counties.plumb
  plumb info counties.plumb --json | jq .features`,
		Args: arguments("INDEX"),
		RunE: a.action(func(args []string) error {
			return report.write(a, args, func(out io.Writer) error {
				return a.withIndex(args[0], a.options(), func(ix *plumb.Index) error {
					census, err := ingest.TakeCensus(a.ctx, ix, censusBytes(args[0], countAll))
					if err != nil {
						return err
					} else if report.json {
						return writeJSON(out, infoFacts{server.FactsOf(ix.Info()), census.ByType(), census.Features})
					}
					return describe(out, ix.Info(), census)
				})
			})
		}),
	}
	report.add(c)
	c.Flags().BoolVar(&countAll, "count-all", false, "read every feature to count geometry types, however many there are")
	return c
}

func censusBytes(index string, countAll bool) int64 {
	switch {
	case countAll:
		return math.MaxInt64
	case remote.IsHTTP(index):
		return remoteCensusBytes
	}
	return localCensusBytes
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
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(facts); err != nil {
		return err
	}
	_, err := io.WriteString(out, printable.JSON(text.String()))
	return err
}

func describe(out io.Writer, info plumb.Info, census ingest.Census) error {
	number := func(f float64) string { return string(decimal.Append(nil, f)) }
	bounds, system, disjoint := "none", "unknown", "not promised"
	if b := info.Bounds; info.Vertices > 0 {
		bounds = fmt.Sprintf("x %s to %s, y %s to %s", number(b.Min[0]), number(b.Max[0]), number(b.Min[1]), number(b.Max[1]))
	}
	if info.Origin.CRS != "" {
		system = crs.Name(info.Origin.CRS)
	}
	if info.SourceCRS != "" {
		system += ", reprojected from " + crs.Name(info.SourceCRS)
	}
	if info.Disjoint {
		disjoint = "promised"
	}
	types := census.String()
	if census.Features < info.Features {
		types += fmt.Sprintf(" among the first %d; --count-all reads the rest", census.Features)
	}
	ids, fields := cmp.Or(info.Origin.IDs, "the first map that is put"), cmp.Or(strings.Join(info.Fields, ", "), "none")
	fileBytes, blockSize := size(info.FileBytes), size(info.BlockSize)
	_, err := fmt.Fprintf(out, `features     %d
vertices     %d
cells        %d
geometries   %s
bounds       %s
coordinates  %s
ids from     %s
fields       %s
disjoint     %s
file         %v, format version %d
tree         height %d, fan-out %d, blocks of %v, epsilon %v
`, info.Features, info.Vertices, info.Cells, types, bounds, printable.Line(system), printable.Line(ids),
		printable.Line(fields), disjoint, &fileBytes, info.FormatVersion, info.Height, info.FanOut, &blockSize, info.Epsilon)
	return err
}
