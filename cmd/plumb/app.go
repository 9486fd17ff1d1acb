package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/index/engine"
)

const (
	defaultMemory = engine.DefaultMemory
	minMemory     = 8 << 20
)

// An app holds what all commands share: the common flags, the console and the statistics.
type app struct {
	ctx     context.Context
	console *console
	// catchSignals must be called before any work that may be long, or may leave a file behind.
	catchSignals func()

	memory    size
	threads   int
	tempDir   string
	showStats bool

	began   bool // the call was understood
	beganAt time.Time
	phases  []phase
	counts  plumb.Stats // of every index that was built or closed
}

type phase struct {
	name string
	took time.Duration
}

func (a *app) addFlags(root *cobra.Command) {
	a.memory = defaultMemory
	flags := root.PersistentFlags()
	flags.Var(&a.memory, "memory", "memory to work in, 8MiB and up")
	flags.IntVar(&a.threads, "threads", 0, "work on `N` threads (default: one a core)")
	flags.StringVar(&a.tempDir, "temp-dir", "", "`FOLDER` for scratch files")
	flags.BoolVarP(&a.console.quiet, "quiet", "q", false, "print no progress, notes or warnings")
	flags.BoolVar(&a.showStats, "stats", false, "print blocks and bytes read and written, and time by phase")
	root.MarkPersistentFlagDirname("temp-dir")
}

// action makes a command's work into its RunE. Any error before this is one of usage.
func (a *app) action(work func(args []string) error) func(*cobra.Command, []string) error {
	return func(c *cobra.Command, args []string) error {
		switch {
		case a.memory < minMemory:
			return wrongCall("--memory is %v, and must be at least 8MiB", &a.memory)
		case a.threads < 0:
			return wrongCall("--threads cannot be negative")
		case a.threads > 0:
			runtime.GOMAXPROCS(min(a.threads, runtime.NumCPU()))
		}
		if a.tempDir != "" {
			if info, err := os.Stat(a.tempDir); err != nil || !info.IsDir() {
				return wrongCall("--temp-dir %s is not a folder", a.tempDir)
			}
		}
		a.began, a.beganAt = true, time.Now()
		brief := isBrief(c, args)
		if !brief {
			a.catchSignals()
		}
		limitMemory(int64(a.memory), args, brief)
		return work(args)
	}
}

// isBrief reports whether a call only prints the answers to --at from a local file. Catching signals
// and asking for huge pages would take a third of its time.
func isBrief(c *cobra.Command, args []string) bool {
	if !c.Flags().Changed("at") || c.Flags().Changed("output") {
		return false
	}
	info, err := os.Stat(args[0])
	return err == nil && info.Mode().IsRegular()
}

func (a *app) options() plumb.Options {
	return plumb.Options{Memory: int64(a.memory), Threads: a.threads, TempDir: a.tempDir, Upgrading: a.noteUpgrade}
}

func (a *app) noteUpgrade(from, to int) {
	a.console.note("upgrading the index from format %d to format %d, which earlier releases of plumb cannot open", from, to)
}

// spareMemory is what the library leaves of --memory for rows and batches, and a little
// of the fixed allowance.
func (a *app) spareMemory() int64 { return int64(a.memory)/4 + 2<<20 }

// timed records a phase for --stats. Call its result when the phase ends.
func (a *app) timed(name string) func() {
	began := time.Now()
	return func() { a.phases = append(a.phases, phase{name, time.Since(began)}) }
}

func (a *app) addCounts(s plumb.Stats) {
	a.counts.BlocksRead += s.BlocksRead
	a.counts.BytesRead += s.BytesRead
	a.counts.BlocksWritten += s.BlocksWritten
	a.counts.BytesWritten += s.BytesWritten
	a.counts.Commits += s.Commits
	a.counts.Syncs += s.Syncs
	a.counts.LongestWait = max(a.counts.LongestWait, s.LongestWait)
}

func (a *app) printStats() {
	if !a.showStats || !a.began {
		return
	}
	line := func(name, format string, args ...any) {
		a.console.say(fmt.Sprintf("%-16s", name) + fmt.Sprintf(format, args...))
	}
	c := a.counts
	line("blocks read", "%d (%d bytes)", c.BlocksRead, c.BytesRead)
	line("blocks written", "%d (%d bytes)", c.BlocksWritten, c.BytesWritten)
	if c.Commits > 0 {
		line("commits", "%d (%d syncs, longest wait %.3f s)", c.Commits, c.Syncs, c.LongestWait.Seconds())
	}
	for _, p := range append(a.phases, phase{"total", time.Since(a.beganAt)}) {
		line(p.name, "%.3f s", p.took.Seconds())
	}
}
