package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/textenc"
)

type size = decimal.Size

// choiceFlag adds a flag that takes one of a few words, and completes them in a shell.
func choiceFlag(c *cobra.Command, name string, choices []string, usage string, set func(choice int)) {
	list := strings.Join(choices, ", ")
	c.Flags().Func(name, usage+": "+list, func(text string) error {
		choice := slices.Index(choices, strings.ToLower(text))
		if choice < 0 {
			return fmt.Errorf("choose from %s", list)
		}
		set(choice)
		return nil
	})
	c.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

func encodingFlag(c *cobra.Command, label *string, name, of string) {
	c.Flags().Func(name, "code `PAGE` of "+of+", such as windows-1251, if not Unicode", func(text string) error {
		*label = text
		_, err := textenc.Lookup(text)
		return err
	})
}

func parseCRS(text string) (string, error) {
	if system := crs.Normalize(text); system != "" {
		return system, nil
	}
	return "", errors.New("give a code such as EPSG:4326, or WKT, PROJJSON or a PROJ string")
}

// arguments checks a command's arguments against their names. A name in brackets may
// be left out, and one that ends in dots may be repeated.
func arguments(names ...string) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) < len(names) && !strings.HasPrefix(names[len(args)], "[") {
			return fmt.Errorf("%s is missing: plumb %s %s", strings.TrimSuffix(names[len(args)], "..."), c.Name(), strings.Join(names, " "))
		}
		if len(args) > len(names) && !strings.Contains(names[len(names)-1], "...") {
			return fmt.Errorf("%q is one argument too many: plumb %s %s", args[len(names)], c.Name(), strings.Join(names, " "))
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
