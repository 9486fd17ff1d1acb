//go:build linux

package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"syscall"
	"time"
)

// A command is a program to run and measure.
type command struct {
	args   []string
	dir    string
	stdout io.Writer // nil discards
	user   *syscall.Credential
}

// usage is what a process cost. The times are in seconds.
type usage struct {
	wall, cpu float64
	peakBytes int64
}

// run runs the command to its end. If ctx ends first, it kills the process and its children.
func (c command) run(ctx context.Context) (usage, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, c.args[0], c.args[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = c.dir, c.stdout, &stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL, Credential: c.user}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	forgetOwnPeak()
	began := time.Now()
	if err := cmd.Run(); err != nil {
		return usage{}, fmt.Errorf("%s: %w: %.500s", filepath.Base(c.args[0]), cmp.Or(ctx.Err(), err), bytes.TrimSpace(stderr.Bytes()))
	}
	state := cmd.ProcessState
	return usage{time.Since(began).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), state.SysUsage().(*syscall.Rusage).Maxrss << 10}, nil
}

// forgetOwnPeak makes this process look small, as a child's peak memory starts at its parent's.
// Where the kernel refuses, small peaks read too high.
func forgetOwnPeak() {
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
}

// decode runs a command that prints JSON.
func decode[T any](ctx context.Context, c command) (value T, used usage, err error) {
	var out bytes.Buffer
	c.stdout = &out
	if used, err = c.run(ctx); err == nil {
		err = json.Unmarshal(out.Bytes(), &value)
	}
	return value, used, err
}
