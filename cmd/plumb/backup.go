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
	old, err := os.Stat(copyPath)
	isNew := !isStdout(copyPath) && err != nil
	switch replaces := !isStdout(copyPath) && err == nil && old.Mode().IsRegular(); {
	case replaces && a.isMap(copyPath):
		return wrongCall("%s is a map, which --force does not replace", copyPath)
	case replaces && !force:
		return fmt.Errorf("%s exists; --force replaces it", copyPath)
	}
	return a.writeFile(copyPath, true, func(out io.Writer) error {
		if isNew {
			keepPrivate(out.(*os.File), path)
		}
		return a.withIndex(path, a.options(), func(ix *plumb.Index) error {
			defer a.timed("copying")()
			counted, total := &countingWriter{out: out}, ix.Info().FileBytes
			a.console.showProgress("copying", func() (int64, int64) { return counted.bytes.Load(), total })
			return ix.Backup(a.ctx, counted)
		})
	})
}

// keepPrivate takes from a copy the rights that others do not have to the original.
func keepPrivate(copy *os.File, original string) {
	from, err := os.Stat(original)
	if to, copyErr := copy.Stat(); err == nil && copyErr == nil && from.Mode().IsRegular() {
		_ = copy.Chmod(to.Mode().Perm() & (from.Mode().Perm() | 0o700)) // not every file system has modes
	}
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
