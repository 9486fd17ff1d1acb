package main

import (
	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
)

func newShootCommand(a *app) *cobra.Command {
	q := &query{app: a}
	q.Shoot, q.Direction = true, plumb.Up
	c := &cobra.Command{
		Use:   "shoot INDEX|MAP POINTS [POINTS...]",
		Short: "Find the first edge straight above each point",
		Long: `Write each row of POINTS, in order, with each feature whose line or ring is the first
that a ray straight up from the point meets, and the y of the meeting. A point on an
edge meets it at its own y.`,
		Example: `  plumb shoot roads.plumb houses.csv --fields name
  plumb shoot strata.geojson --at 12.5,-40 --down`,
	}
	down := c.Flags().Bool("down", false, "shoot straight down")
	c.PreRun = func(*cobra.Command, []string) {
		if *down {
			q.Direction = plumb.Down
		}
	}
	q.attach(c)
	return c
}
