package main

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
)

func newBackupCommand(a *app) *cobra.Command {
	var force bool
	c := &cobra.Command{
		Use:   "backup INDEX FILE",
		Short: "Write a consistent copy of an index",
		Long: `Write a consistent copy of an index, which is itself an index. The file appears whole
and durable, or not at all. A FILE of - is standard output.`,
		Example: `  plumb backup fences.plumb monday.plumb
  plumb backup fences.plumb - | zstd > monday.plumb.zst`,
		Args: arguments("INDEX", "FILE"),
		RunE: a.action(func(args []string) error { return a.backup(args[0], args[1], force) }),
	}
	c.Flags().BoolVarP(&force, "force", "f", false, "replace FILE if it exists")
	return c
}

func (a *app) backup(path, copyPath string, force bool) error {
	if err := refuseOverwrite(copyPath, path); err != nil {
		return err
	}
	if isStdout(copyPath) && isTerminal(os.Stdout) {
		return wrongCall("an index is not for a terminal; name a file")
	}
	if old, err := os.Stat(copyPath); err == nil && old.Mode().IsRegular() && !force {
		return fmt.Errorf("%s exists; --force replaces it", copyPath)
	}
	return a.writeFile(copyPath, true, func(out io.Writer) error {
		return a.withIndex(path, a.options(), func(ix *plumb.Index) error {
			defer a.timed("copying")()
			counted, total := &countingWriter{out: out}, ix.Info().FileBytes
			a.console.showProgress("copying", func() (int64, int64) { return counted.bytes.Load(), total })
			return ix.Backup(a.ctx, counted)
		})
	})
}

type countingWriter struct {
	out   io.Writer
	bytes atomic.Int64
}

func (w *countingWriter) Write(p []byte) (int, error) {
	n, err := w.out.Write(p)
	w.bytes.Add(int64(n))
	return n, err
}
