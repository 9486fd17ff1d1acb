package main

import (
	"github.com/spf13/cobra"

	"github.com/plumb/plumb/internal/join"
)

// queryFlags adds options of a query to a command, as flags of the same names.
type queryFlags struct {
	command *cobra.Command
	query   *join.Query
}

// add adds a switch, or a flag whose value the query parses.
func (f queryFlags) add(name, usage string) {
	set := func(text string) error { return f.query.Set(name, text) }
	on, words := f.query.Switch(name), join.Choices(name)
	switch {
	case on != nil:
		f.command.Flags().BoolVar(on, name, false, usage)
	case words != nil:
		wordFlag(f.command, name, words, usage, set)
	default:
		f.command.Flags().Func(name, usage, set)
	}
}

// addText adds a flag that takes any text.
func (f queryFlags) addText(name, usage string) {
	f.command.Flags().Var(&textValue{query: f.query, name: name}, name, usage)
}

type textValue struct {
	query      *join.Query
	name, text string
}

func (v *textValue) Type() string   { return "string" }
func (v *textValue) String() string { return v.text }

func (v *textValue) Set(text string) error {
	v.text = text
	return v.query.Set(v.name, text)
}
