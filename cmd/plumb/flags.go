package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/join"
)

type size = decimal.Size

// wordFlag adds a flag that takes one of a few words, and completes them in a shell.
func wordFlag(c *cobra.Command, name string, words []string, usage string, set func(text string) error) {
	c.Flags().Func(name, usage+": "+strings.Join(words, ", "), set)
	c.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// choiceFlag is a wordFlag that says which of the words was given.
func choiceFlag(c *cobra.Command, name string, words []string, usage string, set func(choice int)) {
	wordFlag(c, name, words, usage, func(text string) error {
		choice, err := join.Choose(words, text)
		if err == nil {
			set(choice)
		}
		return err
	})
}

func encodingUsage(of string) string {
	return "code `PAGE` of " + of + ", such as windows-1251, if not Unicode"
}

// arguments checks a command's arguments against their names. A name in brackets may
// be left out, and one that ends in dots may be repeated.
func arguments(names ...string) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		usage := strings.Join(append([]string{c.CommandPath()}, names...), " ")
		if len(args) < len(names) && !strings.HasPrefix(names[len(args)], "[") {
			return fmt.Errorf("%s is missing: %s", strings.TrimSuffix(names[len(args)], "..."), usage)
		}
		if len(args) > len(names) && !strings.Contains(usage, "...") {
			return fmt.Errorf("%q is one argument too many: %s", args[len(names)], usage)
		}
		if first := slices.Index(args, "-"); first >= 0 && slices.Contains(args[first+1:], "-") {
			return errors.New("standard input (-) can be read only once")
		}
		return nil
	}
}

// plural returns a count with its noun.
func plural(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
