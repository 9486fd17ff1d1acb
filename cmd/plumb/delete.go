package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/format/textenc"
)

func newDeleteCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "delete INDEX ID...",
		Short: "Remove features, by id",
		Long: `Remove the features that have these ids, as one atomic and durable change.
A - reads one id a line from standard input.`,
		Example: `  plumb delete fences.plumb 17 depot-north
  plumb delete fences.plumb - < expired.txt
  plumb delete fences.plumb -- -5`,
		Args: arguments("INDEX", "ID..."),
		RunE: a.action(func(args []string) error {
			return a.withWriter(args[0], func(ix *plumb.Index) error { return a.delete(ix, args[0], args[1:]) })
		}),
	}
}

func (a *app) delete(ix *plumb.Index, name string, ids []string) error {
	defer a.timed("deleting")()
	changes, err := ix.Update(func(b *plumb.Batch) error {
		for _, id := range ids {
			var err error
			switch id {
			case "":
				err = wrongCall("an ID cannot be empty")
			case "-":
				err = a.deleteListed(b)
			default:
				err = b.Delete(plumb.ParseID(id))
			}
			if err := cmp.Or(err, a.ctx.Err()); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if changes.Missing > 0 {
		a.console.warn(fmt.Sprintf("%s: %s not in the index", name, plural(changes.Missing, "id")))
	}
	a.console.note("%s: %d deleted", name, changes.Deleted)
	return nil
}

func (a *app) deleteListed(b *plumb.Batch) error {
	text, err := textenc.NewReader(openPipe(a.ctx, "-"), "", nil)
	if err != nil {
		return err
	}
	lines, number := bufio.NewScanner(text), 1
	lines.Buffer(nil, base.MaxIDBytes+len("\r\n"))
	for ; lines.Scan(); number++ {
		if id := plumb.ParseID(lines.Text()); !id.IsZero() {
			if err := b.Delete(id); err != nil {
				return fmt.Errorf("%s: line %d: %w", stdinName, number, err)
			}
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("%s: line %d is longer than any id, whose limit is %d bytes", stdinName, number, base.MaxIDBytes)
	}
	return inFile(stdinName, lines.Err())
}
