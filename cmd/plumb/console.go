package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/plumb/plumb/internal/base/printable"
)

const (
	progressDelay = 400 * time.Millisecond // quick work shows no bar
	progressTick  = 100 * time.Millisecond
	barWidth      = 24
)

// A console owns standard error, where messages and a progress bar take turns.
type console struct {
	out      io.Writer
	terminal bool
	quiet    bool
	// relay, if not nil, takes each warning in place of the screen.
	relay func(error)

	mu    sync.Mutex // guards the rest, and writes to out
	task  *task
	drawn int           // the width of the bar on the screen
	held  *heldWarnings // nil unless warnings wait for the end
}

// A task is work whose progress can be asked for from any goroutine. A total of 0 is unknown.
type task struct {
	label    string
	began    time.Time
	progress func() (done, total int64)
}

func newConsole(out *os.File) *console { return &console{out: out, terminal: isTerminal(out)} }

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// say prints lines, even under --quiet. They may quote a file, so no character of theirs acts on the terminal.
func (c *console) say(lines ...string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.draw("")
	for _, line := range lines {
		fmt.Fprintln(c.out, printable.Line(line))
	}
}

func (c *console) note(format string, args ...any) {
	if !c.quiet {
		c.say(fmt.Sprintf(format, args...))
	}
}

func (c *console) warn(message string) {
	c.mu.Lock()
	held := c.held
	c.mu.Unlock()
	if line := "plumb: warning: " + message; held == nil || !held.add(line) {
		c.note("%s", line)
	}
}

// showProgress shows a bar on a terminal, in place of the last, until endProgress.
// progress may be nil.
func (c *console) showProgress(label string, progress func() (done, total int64)) {
	if !c.terminal || c.quiet {
		return
	}
	t := &task{label, time.Now(), progress}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.task = t
	delay := progressDelay
	if c.drawn > 0 {
		delay = 0
	}
	time.AfterFunc(delay, func() { c.tick(t) })
}

func (c *console) tick(t *task) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.task == t {
		c.draw(t.bar(time.Since(t.began)))
		time.AfterFunc(progressTick, func() { c.tick(t) })
	}
}

func (c *console) endProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.task = nil
	c.draw("")
}

// draw overwrites the bar and leaves the cursor at the start of the line. It uses no
// escape codes, so any terminal will do.
func (c *console) draw(bar string) {
	if c.drawn > 0 || bar != "" {
		fmt.Fprintf(c.out, "\r%-*s\r", c.drawn, bar)
	}
	c.drawn = len(bar)
}

func (t *task) bar(elapsed time.Duration) string {
	var done, total int64
	if t.progress != nil {
		done, total = t.progress()
	}
	if total <= 0 || done <= 0 {
		return fmt.Sprintf("%s %c %v", t.label, `|/-\`[elapsed/progressTick%4], elapsed.Round(time.Second))
	}
	part := min(float64(done)/float64(total), 1)
	left := time.Duration(float64(elapsed) * (1 - part) / part)
	return fmt.Sprintf("%s [%-*s] %3d%%, %v left", t.label, barWidth, strings.Repeat("=", int(part*barWidth)), int(100*part), left.Round(time.Second))
}

// clearing returns out, made to wipe the bar before each write if they share a screen.
func (c *console) clearing(out io.Writer) io.Writer {
	if file, ok := out.(*os.File); ok && c.terminal && isTerminal(file) {
		return screenWriter{c, out}
	}
	return out
}

type screenWriter struct {
	console *console
	out     io.Writer
}

func (w screenWriter) Write(p []byte) (int, error) {
	w.console.mu.Lock()
	defer w.console.mu.Unlock()
	w.console.draw("")
	return w.out.Write(p)
}
