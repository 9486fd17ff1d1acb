package main

import "github.com/spf13/cobra"

func newTrackCommand(a *app) *cobra.Command {
	q := &query{app: a}
	c := &cobra.Command{
		Use:   "track INDEX|MAP POINTS [POINTS...] --by COLUMN",
		Short: "Tell when each mover enters or leaves a feature",
		Long: `Follow each mover, named by the column --by, through the rows in order. Write a row once
for each feature that its mover has left or entered since its last readable row, with
the event, exit or enter, and the feature's id and properties.

On a pipe, each event is written as soon as its row is read, and changes to the index
are taken up as they are committed.`,
		Example: `  plumb track fences.plumb fixes.csv --by van --time seen
  tail -f fixes.jsonl | plumb track fences.plumb - --by device --margin 25m --format jsonl`,
		Args: arguments("INDEX|MAP", "POINTS..."),
	}
	c.RunE = a.action(func(args []string) error {
		if q.Track.By == "" {
			return wrongCall("--by is missing: name the column that tells the movers apart")
		}
		return q.run(args)
	})
	c.Flags().SortFlags = false
	flags := queryFlags{c, &q.Query}
	flags.addText("by", "`COLUMN` that names the mover")
	flags.addText("time", "`COLUMN` of times, in ISO 8601 or seconds: adds dwell to each exit, and skips late rows")
	flags.add("margin", "a mover leaves only once it is more than `DIST` outside: map units, or 25m")
	flags.add("pairs", "write only row numbers, ids and events")
	c.Flags().StringSliceVar(&q.Fields, "fields", nil, "write only the properties in this `LIST`, such as name,code")
	q.addFileFlags(c)
	return c
}
