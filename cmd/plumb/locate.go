package main

import "github.com/spf13/cobra"

func newLocateCommand(a *app) *cobra.Command {
	q := &query{app: a}
	c := &cobra.Command{
		Use:   "locate INDEX|MAP POINTS [POINTS...]",
		Short: "Find the features that contain each point",
		Long: `Write each row of POINTS, in order, with the id and properties of each feature that
contains it, or with blanks. A point on a boundary is inside.

Several files of POINTS, or a folder of parts, are one table, with columns matched by name.
A MAP is indexed on the fly; to ask it more than once, build an INDEX.`,
		Example: `  plumb locate countries.geojson cities.csv
  plumb locate counties.plumb --at -74.006,40.713
  plumb locate counties.plumb trips.parquet --x pickup_lon --y pickup_lat -o out.parquet
  plumb locate land.plumb ships.csv --one --nearest 2km --fields name
  plumb locate zones.plumb calls.csv --count -o calls.geojson
  plumb locate zones.plumb trips/ --where borough=Queens --sum fare --mean fare
  plumb locate roads.plumb schools.csv --within 200m --prefix road_
  tail -f fixes.jsonl | plumb locate fences.plumb - --unmatched drop --format jsonl`,
	}
	flags := queryFlags{c, &q.Query}
	flags.add("one", "give at most one feature a point: the smallest, then the lowest id")
	flags.add("nearest", "give a point in no feature the nearest within `DIST`: map units, or 500m, 2km")
	flags.add("within", "give every polygon and line within `DIST`, nearest first, with its distance")
	q.attach(c)
	return c
}
