package main

import (
	"maps"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/worker"
)

// newWorkerCommand returns the process behind the Python package. Its keywords for build and
// open are the flags of the commands here, so the two cannot drift apart.
func newWorkerCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:    "worker",
		Short:  "Serve the Python package on standard input and output",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			var arguments []string
			conn, ctx := worker.NewConn(a.ctx, os.Stdin, os.Stdout, func(err error) string { return inKeywords(c.Root(), err, arguments) })
			a.ctx, a.console.quiet, a.console.relay = ctx, true, conn.Warn
			err := conn.Begin(func(start worker.Start) error {
				arguments = start.Arguments
				command := newBuildCommand(a)
				if start.Command == "open" {
					command = newOpenCommand(a, conn)
				}
				c.AddCommand(command) // for the common flags
				return runWithSettings(command, start)
			})
			if ctx.Err() != nil { // the usual end
				return nil
			}
			return err
		},
	}
}

func runWithSettings(command *cobra.Command, start worker.Start) error {
	for _, setting := range start.Settings {
		flag := command.Flag(setting[0])
		if flag == nil || flag.Name == "quiet" || flag.Name == "stats" {
			return worker.Unknown(setting[0])
		}
		if err := flag.Value.Set(setting[1]); err != nil {
			return worker.Refused(setting, err)
		}
		flag.Changed = true
	}
	if err := command.ValidateArgs(start.Arguments); err != nil {
		return err
	}
	return command.RunE(command, start.Arguments)
}

// newOpenCommand returns the command that opens an index or a map, and answers queries about it.
func newOpenCommand(a *app, conn *worker.Conn) *cobra.Command {
	flags := mapFlags{linesWillDo: true}
	c := &cobra.Command{Use: "open INDEX|MAP", Args: arguments("INDEX|MAP")}
	c.RunE = a.action(func(args []string) error {
		var defaults join.Query
		defaults.MapCRS, defaults.Memory, defaults.Threads, defaults.TempDir = flags.crs, a.spareMemory(), a.threads, a.tempDir
		defaults.Track.Memory = int64(a.memory) / 4
		defaults.Points = a.pointOptions(defaults.Points)
		return a.withIndexOrMap(args[0], &flags, a.options(), func(ix *plumb.Index) error { return conn.Serve(a.ctx, ix, defaults) })
	})
	flags.add(c)
	return c
}

// keywordAdvice has the remedies for which it is not enough to spell each flag as a keyword.
var keywordAdvice = advice.Wording{
	advice.CutAntimeridian:  "cut_antimeridian=True reads it as crossing longitude 180",
	advice.UseLines:         "lines are fine for nearest= and within=",
	advice.NamePointsCRS:    `name the points' coordinate system, as in points_crs="EPSG:3857"`,
	advice.ReprojectDegrees: `points_crs="EPSG:4326" reprojects them`,
	advice.ReprojectStated:  `points_crs="auto" reprojects them`,
	advice.SwapCoordinates:  "exchange them: x is longitude, and y is latitude",
	advice.CheckCoordinates: "check x and y, or name the points' coordinate system with points_crs=",
	advice.StateDecimalMark: `settle it with decimal="point" or decimal="comma"`,
	advice.StateCellOrder:   `settle it with cell_order="latlon" or cell_order="lonlat"`,
}

// inKeywords words an error for a user of Python. Only a flag of some command is respelled.
func inKeywords(root *cobra.Command, err error, arguments []string) string {
	wording := maps.Clone(flagAdvice)
	maps.Copy(wording, keywordAdvice)
	text := redacted(wording.Add(err), arguments)
	if !strings.Contains(text, "--") {
		return text
	}
	flagPattern := regexp.MustCompile(`(^|[ (])--([a-z][a-z-]*)`)
	return flagPattern.ReplaceAllStringFunc(text, func(match string) string {
		parts := flagPattern.FindStringSubmatch(match)
		for _, command := range root.Commands() {
			if command.Flag(parts[2]) != nil {
				return parts[1] + worker.Keyword(parts[2])
			}
		}
		return match
	})
}
