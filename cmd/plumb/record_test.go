package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb/internal/testkit/apirecord"
)

func TestRecordOfTheCommands(t *testing.T) {
	root := newRootCommand(&app{console: new(console)})
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpFlag()
	root.InitDefaultVersionFlag()
	if err := apirecord.Check("../../api/cli.txt", commandFeatures(root), *update); err != nil {
		t.Fatal(err)
	}
}

// commandFeatures lists a command and those below it, without what is hidden from the help.
func commandFeatures(c *cobra.Command) []string {
	if c.Hidden {
		return nil
	}
	lines := []string{c.CommandPath()}
	add := func(feature string) { lines = append(lines, c.CommandPath()+", "+feature) }
	for _, alias := range c.Aliases {
		add("alias " + alias)
	}
	// One line has all that a call must hold, since a further demand breaks scripts.
	var demands []string
	for i, name := range strings.Fields(c.Use)[1:] {
		add(fmt.Sprintf("argument %d %s", i+1, name))
		if !strings.HasPrefix(name, "[") {
			demands = append(demands, name)
		}
	}
	for _, f := range visited(c.LocalFlags().VisitAll) {
		if f.Hidden {
			continue
		}
		head := "flag --" + f.Name
		add(fmt.Sprintf("%s %s, default %q", head, f.Value.Type(), f.DefValue))
		if f.Shorthand != "" {
			add(head + ", shorthand -" + f.Shorthand)
		}
		if c.PersistentFlags().Lookup(f.Name) != nil {
			add(head + ", inherited")
		}
		if f.Annotations[cobra.BashCompOneRequiredFlag] != nil {
			demands = append(demands, "--"+f.Name)
		}
		if complete, ok := c.GetFlagCompletionFunc(f.Name); ok && f.Value.Type() == "func" {
			choices, _ := complete(c, nil, "")
			for _, choice := range choices {
				add(head + ", may be " + choice)
			}
		}
	}
	slices.Sort(demands)
	add(fmt.Sprint("requires ", demands))
	for _, below := range c.Commands() {
		lines = append(lines, commandFeatures(below)...)
	}
	return lines
}

func visited[T any](visitAll func(func(T))) (all []T) {
	visitAll(func(one T) { all = append(all, one) })
	return all
}

func TestChangedCommandsAreRefused(t *testing.T) {
	features := func(use, name, shorthand string, value int, choices ...string) []string {
		root, c := &cobra.Command{Use: "p"}, &cobra.Command{Use: use}
		root.AddCommand(c)
		c.Flags().IntP(name, shorthand, value, "")
		choiceFlag(c, "as", choices, "", nil)
		return commandFeatures(root)
	}
	path := filepath.Join(t.TempDir(), "cli.txt")
	if err := apirecord.Check(path, features("get A", "size", "s", 1, "csv"), true); err != nil {
		t.Fatal(err)
	}
	for want, changed := range map[string][]string{
		"- p get\n":                             features("fetch A", "size", "s", 1, "csv"),
		"- p get, requires [A]":                 features("get A B", "size", "s", 1, "csv"),
		"- p get, flag --size int":              features("get A", "count", "s", 1, "csv"),
		"- p get, flag --size, shorthand -s":    features("get A", "size", "", 1, "csv"),
		`- p get, flag --size int, default "1"`: features("get A", "size", "s", 2, "csv"),
		"- p get, flag --as, may be csv":        features("get A", "size", "s", 1, "tsv"),
		"-record:\n+ p get, argument 2 [B]":     features("get A [B]", "size", "s", 1, "csv"),
	} {
		if err := apirecord.Check(path, changed, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
