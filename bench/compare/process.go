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
	p := c.process(ctx)
	if err := p.start(); err != nil {
		return usage{}, err
	}
	return p.wait(ctx)
}

// A process is a command on its way.
type process struct {
	*exec.Cmd
	stderr bytes.Buffer
	began  time.Time
}

func (c command) process(ctx context.Context) *process {
	p := &process{Cmd: exec.CommandContext(ctx, c.args[0], c.args[1:]...)}
	p.Dir, p.Stdout, p.Stderr = c.dir, c.stdout, &p.stderr
	p.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL, Credential: c.user}
	p.Cancel = func() error { return syscall.Kill(-p.Process.Pid, syscall.SIGKILL) }
	return p
}

func (p *process) start() error {
	forgetOwnPeak()
	p.began = time.Now()
	return p.Start()
}

func (p *process) wait(ctx context.Context) (usage, error) {
	if err := p.Wait(); err != nil {
		return usage{}, fmt.Errorf("%s: %w: %.500s", filepath.Base(p.Path), cmp.Or(ctx.Err(), err), bytes.TrimSpace(p.stderr.Bytes()))
	}
	state := p.ProcessState
	return usage{time.Since(p.began).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), state.SysUsage().(*syscall.Rusage).Maxrss << 10}, nil
}

// traffic is the bytes that a process, and the children it has waited for, have moved so far.
type traffic struct {
	read, written    int64 // through system calls
	fromDisk, toDisk int64
}

func trafficOf(pid int) (t traffic, err error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/io", pid))
	if err != nil {
		return t, err
	}
	var calls int64
	_, err = fmt.Sscanf(string(text), "rchar: %d\nwchar: %d\nsyscr: %d\nsyscw: %d\nread_bytes: %d\nwrite_bytes: %d",
		&t.read, &t.written, &calls, &calls, &t.fromDisk, &t.toDisk)
	return t, err
}

// runWriting is run that also counts the bytes written: those of the system calls, or those
// of the pages that they dirtied if that is more. No other command may run meanwhile.
func (c command) runWriting(ctx context.Context) (used usage, written int64, err error) {
	before, beforeErr := trafficOf(os.Getpid())
	used, err = c.run(ctx)
	after, afterErr := trafficOf(os.Getpid())
	return used, max(after.written-before.written, after.toDisk-before.toDisk), cmp.Or(err, beforeErr, afterErr)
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
