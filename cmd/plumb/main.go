// Plumb finds the polygons that contain each point, exactly, from one index file.
//
// Run "plumb help" for the commands; docs/cli.md is the reference.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb/remote"
)

// Exit statuses.
const (
	exitDone      = 0
	exitFailed    = 1
	exitWrongCall = 2
)

// version is set by a release's linker flags. Otherwise the module's version stands in.
var version string

func main() {
	os.Exit(run(os.Args[1:]))
}

// catchSignals makes the first interrupt cancel the command, so that it can undo its work. A second
// ends the process at once.
func catchSignals(cancel context.CancelFunc) {
	interrupted, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(interrupted, func() { stop(); cancel() })
	// A closed pipe becomes an error of the write, so scratch files are still removed.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
}

func run(args []string) int {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	a := &app{ctx: ctx, console: newConsole(os.Stderr), catchSignals: sync.OnceFunc(func() { catchSignals(cancel) })}
	root := newRootCommand(a, args...)
	root.SetArgs(args)
	if len(args) == 0 {
		root.SetOut(os.Stderr)
		root.Execute() // prints the help
		return exitWrongCall
	}
	command, err := root.ExecuteC()
	a.console.endProgress()
	switch {
	case err == nil:
		a.printStats()
		return exitDone
	case !a.began || errors.As(err, new(usageError)):
		lines := []string{"plumb: " + redacted(err, args)}
		if !a.began { // no file has been read, and cobra lists the commands that may be meant
			lines = strings.Split(strings.ReplaceAll(lines[0], "\t", "  "), "\n")
		}
		a.console.say(append(lines, fmt.Sprintf("Run '%s --help' for usage.", command.CommandPath()))...)
		return exitWrongCall
	case ctx.Err() != nil:
		a.console.say("plumb: interrupted")
	case !errors.Is(err, syscall.EPIPE): // a reader such as head has had enough
		a.console.say("plumb: " + redacted(flagAdvice.Add(err), args))
	}
	return exitFailed
}

// redacted returns an error's text without the signed parts of any URL among the arguments.
func redacted(err error, args []string) string {
	text := err.Error()
	for _, arg := range args {
		text = strings.ReplaceAll(text, arg, remote.Redact(arg))
	}
	return text
}

// A usageError is a fault in the call itself, found before any work is done.
type usageError struct{ error }

func wrongCall(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// newRootCommand has all the commands, unless args are a call of locate: a shell may make that in a
// loop, and would pay for defining the others' flags.
func newRootCommand(a *app, args ...string) *cobra.Command {
	root := &cobra.Command{
		Use:   "plumb",
		Short: "Exact point-in-polygon from one file",
		Long: `Plumb finds the polygons that contain each point: exactly, in bounded memory,
from one index file that takes updates.

A MAP is GeoJSON, a Shapefile, a GeoPackage, GeoParquet, FlatGeobuf, KML or KMZ,
TopoJSON, Esri JSON, or rows of JSON or CSV that hold geometry.
POINTS are CSV, TSV, JSON lines, Parquet, or a point layer in a map format.
A - in place of a file is standard input.`,
		Example: `  plumb locate countries.geojson cities.csv

  plumb build parcels.plumb parcels.shp
  plumb locate parcels.plumb --at 4.8952,52.3702`,
		Version:       versionText(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.Flags().Bool("version", false, "print the version") // so that cobra does not take -v for it
	root.SetVersionTemplate("plumb {{.Version}}\n")
	a.addFlags(root)
	cobra.EnableCommandSorting = false
	if len(args) > 0 && args[0] == "locate" {
		root.CompletionOptions.DisableDefaultCmd = true
		root.AddCommand(newLocateCommand(a))
		return root
	}
	root.AddCommand(
		newBuildCommand(a), newLocateCommand(a), newShootCommand(a), newTrackCommand(a),
		newPutCommand(a), newDeleteCommand(a), newExportCommand(a),
		newInfoCommand(a), newCheckCommand(a), newCompactCommand(a), newBackupCommand(a),
		newBenchCommand(a), newServeCommand(a), newWorkerCommand(a),
	)
	addCompletion(root)
	return root
}

// addCompletion adds cobra's own command, with plumb's messages for a wrong call.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	completion, _, _ := root.Find([]string{"completion"})
	completion.Example = "  source <(plumb completion bash)"
	var shells []string
	for _, shell := range completion.Commands() {
		shell.Args, shells = arguments(), append(shells, shell.Name())
	}
	completion.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 0 {
			return fmt.Errorf("there is no completion for %q; the shells are %s", args[0], strings.Join(shells, ", "))
		}
		return nil
	}
	completion.RunE = func(c *cobra.Command, _ []string) error { return c.Help() } // without which Args is not called
}

func versionText() string {
	var module string
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
	}
	return cmp.Or(version, module, "(devel)")
}
