package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
)

func newCheckCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "check INDEX",
		Short:   "Verify an index",
		Long:    "Verify every checksum and invariant of an index, and its --disjoint promise. The exit status is 1 at any fault.",
		Example: "  plumb check fences.plumb",
		Args:    arguments("INDEX"),
		RunE: a.action(func(args []string) error {
			return a.withIndex(args[0], a.options(), func(ix *plumb.Index) error { return a.check(ix, nameOf(args[0])) })
		}),
	}
}

func (a *app) check(ix *plumb.Index, name string) error {
	defer a.timed("checking")()
	a.console.showProgress("checking", nil)
	report, err := ix.Check(a.ctx)
	a.console.endProgress()
	for _, note := range report.Notes {
		a.console.note("%s: %s", name, note)
	}
	if err != nil {
		return inFile(name, err)
	}
	_, err = fmt.Printf("%s: ok: %s, %s\n", name, plural(report.Features, "feature"), plural(report.Blocks, "block"))
	return err
}
