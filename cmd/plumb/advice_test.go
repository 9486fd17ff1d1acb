package main

import (
	"regexp"
	"slices"
	"testing"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb/internal/base/advice"
)

func TestEachRemedyIsWordedAsFlagsThatExist(t *testing.T) {
	commands := newRootCommand(&app{console: new(console)}).Commands()
	for remedy := advice.None + 1; remedy < advice.Remedies; remedy++ {
		named := regexp.MustCompile(`--([a-z-]+)`).FindAllStringSubmatch(flagAdvice[remedy], -1)
		if len(named) == 0 {
			t.Errorf("the advice for remedy %d names no flag: %q", remedy, flagAdvice[remedy])
		}
		for _, flag := range named {
			if !slices.ContainsFunc(commands, func(c *cobra.Command) bool { return c.Flag(flag[1]) != nil }) {
				t.Errorf("no command has %s", flag[0])
			}
		}
	}
}
