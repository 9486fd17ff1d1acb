package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
)

func newCompactCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "compact INDEX",
		Short: "Rewrite an index at its smallest and fastest",
		Long: `Rewrite an index at its smallest and fastest. The old file stays as it is until the
new one is whole, so there must be room for both.`,
		Example: "  plumb compact fences.plumb",
		Args:    arguments("INDEX"),
		RunE:    a.action(func(args []string) error { return a.compact(args[0]) }),
	}
}

func (a *app) compact(path string) error {
	if isPipe(path) {
		return errPipeIndex
	}
	defer a.timed("compacting")()
	old, err := os.Stat(path)
	if err != nil {
		return inFile(path, err)
	}
	a.console.showProgress("compacting", nil)
	opts := a.options()
	stats, err := plumb.Compact(a.ctx, path, &opts)
	if a.addCounts(stats); err != nil {
		return inFile(path, err)
	}
	a.console.endProgress()
	compacted, err := os.Stat(path)
	if err == nil {
		before, after := size(old.Size()), size(compacted.Size())
		a.console.note("%s: %v, from %v", path, &after, &before)
	}
	return inFile(path, err)
}
