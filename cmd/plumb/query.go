package main

import (
	"cmp"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/printable"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/answers"
)

var errBinaryOnTerminal = wrongCall("this format is binary, and is not for a terminal; name a file with -o")

// A query is what locate, shoot and track share: the flags, and the way from files to answers.
type query struct {
	pointFlags
	app      *app
	mapFlags mapFlags
	output   string
}

func (q *query) attach(c *cobra.Command) {
	c.Args, c.RunE = arguments("INDEX|MAP", "[POINTS...]"), q.app.action(q.run)
	c.Flags().SortFlags = false
	flags := queryFlags{c, &q.Query}
	q.pointFlags.addAt(c)
	flags.add("pairs", "write only row numbers and ids, one line a match")
	flags.add("count", "write each feature with its number of points")
	flags.add("sum", "as --count, with the sum of this `COLUMN` of the points; may be repeated")
	flags.add("mean", "as --count, with the mean of this `COLUMN`")
	flags.add("min", "as --count, with the least value of this `COLUMN`")
	flags.add("max", "as --count, with the greatest value of this `COLUMN`")
	c.Flags().StringSliceVar(&q.Fields, "fields", nil, "write only the properties in this `LIST`, such as name,code")
	flags.add("unmatched", "`WHAT` to do with rows that match nothing")
	q.addFileFlags(c)
}

// addFileFlags adds the flags for the output, the points and the map.
func (q *query) addFileFlags(c *cobra.Command) {
	flags := queryFlags{c, &q.Query}
	flags.add("where", "use only the features that meet this `CONDITION`, such as kind=park or 'pop>=1000'; may be repeated")
	flags.addText("prefix", "put this `TEXT` before the name of every column that is added")
	c.Flags().StringVarP(&q.output, "output", "o", "", "write to `FILE`, in the format of its extension")
	flags.add("format", "write this `FORMAT`")
	flags.add("types", "`HOW` the cells of CSV go into JSON and Parquet; auto finds numbers and booleans")
	flags.add("raw", "leave cells that a spreadsheet would run as formulas as they are")
	q.pointFlags.add(c)
	flags.add("points-crs", "reproject the points from this `SYSTEM`, such as EPSG:4326, or auto for what their file states")
	q.mapFlags.add(c)
	c.RegisterFlagCompletionFunc("fields", completeFields)
}

func (q *query) run(args []string) error {
	if conflict, ok := errors.AsType[*join.ConflictError](q.Check()); ok {
		return wrongCall("%s", conflict.Word("--"))
	}
	a, pointsPaths := q.app, args[1:]
	switch {
	case len(pointsPaths) > 0 && len(q.at) > 0:
		return wrongCall("give POINTS or --at, not both")
	case len(pointsPaths) == 0 && len(q.at) == 0, slices.Contains(pointsPaths, ""):
		return wrongCall("POINTS is missing: give a file, - for standard input, or --at X,Y")
	}
	if err := cmp.Or(refuseOverwrite(q.output, args...), q.chooseFormat()); err != nil {
		return err
	}
	for _, path := range pointsPaths { // before a map is indexed for nothing
		if _, err := os.Stat(path); err != nil && path != "-" {
			return inFile(path, err)
		}
	}
	opts := &q.Options
	opts.MapCRS, opts.Memory, opts.Threads, opts.TempDir, opts.Warn = q.mapFlags.crs, a.spareMemory(), a.threads, a.tempDir, a.console.advise
	opts.LayerName = layerName(q.output)
	q.mapFlags.linesWillDo = opts.Shoot || opts.Nearest != nil || opts.Within != nil
	indexOptions := a.options()
	opts.Follow = slices.ContainsFunc(pointsPaths, isPipe)
	indexOptions.Follow = opts.Follow
	if opts.Track.By != "" {
		indexOptions.Memory = max(indexOptions.Memory/2, int64(minMemory))
		opts.Track.Memory = int64(a.memory) / 2
	} else if q.sweeps(args[0]) {
		indexOptions.Memory = max(indexOptions.Memory/4, int64(minMemory))
		opts.Memory += int64(a.memory) - indexOptions.Memory
	}
	defer a.console.holdWarnings(isStdout(q.output) && isTerminal(os.Stdout))()
	return a.writeOutput(q.output, func(out io.Writer) error {
		return a.withIndexOrMap(args[0], &q.mapFlags, indexOptions, func(ix *plumb.Index) error { return q.join(ix, pointsPaths, out) })
	})
}

// sweeps reports whether each batch will read through an index that the cache cannot hold.
// Memory then does more good in larger batches, which are fewer, than in the cache.
func (q *query) sweeps(index string) bool {
	info, err := os.Stat(index)
	o := &q.Options
	return err == nil && info.Size() > int64(q.app.memory)/2 && !o.Shoot && !o.One && o.Nearest == nil && o.Within == nil
}

func (q *query) chooseFormat() (err error) {
	onTerminal := isStdout(q.output) && isTerminal(os.Stdout)
	switch {
	case q.FormatGiven && q.Format.IsBinary() && onTerminal:
		return errBinaryOnTerminal
	case q.FormatGiven:
	case onTerminal && !q.Pairs:
		q.Format = answers.Table
	case !isStdout(q.output):
		if q.Format, err = answers.FormatOf(withoutGzip(q.output)); err != nil {
			return wrongCall("-o %s: %v; or name one with --format", q.output, err)
		}
	}
	return nil
}

func (q *query) join(ix *plumb.Index, pointsPaths []string, out io.Writer) error {
	a, opts := q.app, q.Options
	if _, err := ix.Where(opts.Where...); errors.Is(err, plumb.ErrNoField) {
		return wrongCall("--where: %v", err)
	}
	in, err := a.openPoints(pointsPaths, &q.pointFlags, opts.Keep(), crs.Degrees(cmp.Or(opts.PointsCRS, opts.MapCRS, ix.Info().Origin.CRS)))
	if err != nil {
		return err
	}
	defer in.Close()
	if err := refuseOverwrite(q.output, in.PartPaths()...); err != nil {
		return err
	}
	typing := slices.Contains(pointsPaths, "-") && isTerminal(os.Stdin)
	if !typing && (!isStdout(q.output) || opts.Count || !isTerminal(os.Stdout)) {
		a.console.showProgress("locating", in.Progress)
	}
	did, err := join.Join(a.ctx, ix, in, a.console.clearing(out), opts)
	a.phases = append(a.phases, phase{"reading points", did.Reading}, phase{"locating", did.Locating}, phase{"writing", did.Writing})
	a.console.endProgress()
	if err == nil && !isStdout(q.output) && opts.Track.By != "" {
		a.console.note("%s: %s in %s", q.output, plural(did.Events, "event"), plural(did.Rows, "row"))
	} else if err == nil && !isStdout(q.output) {
		a.console.note("%s: %d of %s matched", q.output, did.Matched, plural(did.Rows, "row"))
	}
	return err
}

// completeFields offers a shell the fields of the index that has been typed.
func completeFields(_ *cobra.Command, args []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
	if len(args) > 0 && !isPipe(args[0]) {
		new(app).withIndex(args[0], plumb.Options{}, func(ix *plumb.Index) error {
			for _, field := range ix.Info().Fields {
				offers = append(offers, typed[:strings.LastIndex(typed, ",")+1]+printable.Line(field))
			}
			return nil
		})
	}
	return offers, cobra.ShellCompDirectiveNoFileComp
}
